"""Keeping all threads busy with turns of work that can be paused.

A turn's *cost* is what its engine expects it to take, in seconds on a typical core. Turns are sized
by it, and under a budget of steps it is their only clock. It need only be roughly right, but
results under such a budget depend on it.
"""

import threading
from collections import deque
from time import perf_counter
from typing import Protocol

from pfsp_gpu.devices import Cpu

BATCH = 8
PAUSE_EVERY = 0.004  # of cost


class Turn(Protocol):
    @property
    def done(self) -> bool: ...

    def advance(self) -> None:
        """Work for a few milliseconds at the most."""


class Planner(Protocol):
    """Only one thread at a time calls it."""

    def propose(self) -> Turn: ...

    def absorb(self, turn: Turn) -> None:
        """Learn from a turn that is done."""


class ThreadQueue:
    """Runs a planner's turns.

    Normally a thread hands in its turn and takes the next at once. If `repeatable`, turns are
    proposed and absorbed in batches of a fixed size, so that neither timing nor the number of
    threads can change what the planner sees.
    """

    def __init__(self, cpu: Cpu, planner: Planner, *, repeatable: bool) -> None:
        self._cpu, self._planner, self._repeatable = cpu, planner, repeatable
        self._lock = threading.Lock()
        self._batch: list[Turn] = []
        self._waiting: deque[Turn] = deque()

    @property
    def in_batch(self) -> bool:
        return bool(self._batch)

    def work(self, seconds: float) -> None:
        """Return after about `seconds`, or at the end of a batch."""
        if self._repeatable and not self._batch:
            self._batch = [self._planner.propose() for _ in range(BATCH)]
            self._waiting.extend(self._batch)
        self._cpu.map(self._serve, [perf_counter() + seconds] * self._cpu.threads)
        if not self._waiting:
            self.absorb_finished()

    def absorb_finished(self) -> None:
        """End the batch. If a run is cut short, that keeps what is done of it."""
        for turn in self._batch:
            if turn.done:
                self._planner.absorb(turn)
        self._batch = []

    def _serve(self, until: float) -> None:
        while perf_counter() < until:
            with self._lock:
                if self._repeatable and not self._waiting:
                    return
                turn = self._waiting.popleft() if self._waiting else self._planner.propose()
            turn.advance()
            while not turn.done and perf_counter() < until:
                turn.advance()
            with self._lock:
                if not turn.done:
                    self._waiting.appendleft(turn)
                elif not self._repeatable:
                    self._planner.absorb(turn)
