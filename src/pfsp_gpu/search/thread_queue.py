"""Keeping all threads busy with turns of work that can be paused.

A turn's *cost* is what its engine expects it to take, in seconds on a typical core. Turns are sized
by it, and under a budget of steps it is their only clock. It need only be roughly right, but
results under such a budget depend on it.
"""

import math
import threading
from collections import deque
from collections.abc import Callable
from time import perf_counter
from typing import Generic, Protocol, TypeVar

from pfsp_gpu.devices import Cpu

LONGEST_ADVANCE = 0.012  # of cost


class Turn(Protocol):
    @property
    def done(self) -> bool: ...

    def advance(self, cost: float) -> None:
        """Do about so much work, and some even for 0 or less. Where it pauses changes no result."""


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
        until = perf_counter() + seconds
        self._cpu.map(self._serve, [lambda: until - perf_counter()] * self._cpu.threads)

    def work_until(self, stop: threading.Event) -> None:
        self._cpu.map(self._serve, [lambda: 0 if stop.is_set() else math.inf] * self._cpu.threads)

    def _serve(self, seconds_left: Callable[[], float]) -> None:
        while True:
            with self._lock:
                turn = self.paused.popleft() if self.paused else self._propose()
            if turn is None:
                return
            while True:
                turn.advance(min(seconds_left(), LONGEST_ADVANCE))
                if (is_late := seconds_left() <= 0) or turn.done:
                    break
            with self._lock:
                (self._absorb if turn.done else self.paused.appendleft)(turn)
            if is_late:
                return
