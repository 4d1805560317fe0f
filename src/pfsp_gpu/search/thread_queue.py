"""Keeping all threads busy with turns of work that can be paused.

A turn's *cost* is what its engine expects it to take, in seconds on a typical core. Turns are sized
by it, and under a budget of steps it is their only clock. It need only be roughly right, but
results under such a budget depend on it.
"""

import threading
from collections import deque
from collections.abc import Callable
from time import perf_counter
from typing import Generic, Protocol, TypeVar

from pfsp_gpu.devices import Cpu

PAUSE_EVERY = 0.004  # of cost


class Turn(Protocol):
    @property
    def done(self) -> bool: ...

    def advance(self) -> None:
        """Work for a few milliseconds at the most."""


T = TypeVar("T", bound=Turn)


class ThreadQueue(Generic[T]):
    """A thread hands a turn that is done to `absorb`, and at once asks `propose` for the next.

    Only one thread at a time calls either.
    """

    def __init__(
        self, cpu: Cpu, propose: Callable[[], T | None], absorb: Callable[[T], None]
    ) -> None:
        self.paused: deque[T] = deque()
        self._cpu, self._propose, self._absorb = cpu, propose, absorb
        self._lock = threading.Lock()

    def work(self, seconds: float) -> None:
        """Return after about `seconds`, or once there are no more turns."""
        self._cpu.map(self._serve, [perf_counter() + seconds] * self._cpu.threads)

    def _serve(self, until: float) -> None:
        while True:
            with self._lock:
                turn = self.paused.popleft() if self.paused else self._propose()
            if turn is None:
                return
            turn.advance()
            while not turn.done and perf_counter() < until:
                turn.advance()
            with self._lock:
                (self._absorb if turn.done else self.paused.appendleft)(turn)
            if perf_counter() >= until:
                return
