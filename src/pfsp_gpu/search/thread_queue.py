"""Keeping all threads busy with jobs that can be paused."""

import threading
from collections import deque
from time import perf_counter
from typing import Protocol

from pfsp_gpu.backends.cpu import CpuBackend

BATCH = 8


class Job(Protocol):
    @property
    def done(self) -> bool: ...

    def advance(self) -> None:
        """Work for a few milliseconds at the most."""


class Planner(Protocol):
    """Only one thread at a time calls it."""

    def propose(self) -> Job: ...

    def absorb(self, job: Job) -> None:
        """Learn from a job that is done."""


class Shifts:
    """Runs a planner's jobs.

    Normally a thread hands in its job and takes the next at once. If `repeatable`, jobs are
    proposed and absorbed in batches of a fixed size, so that neither timing nor the number of
    threads can change what the planner sees.
    """

    def __init__(self, cpu: CpuBackend, planner: Planner, *, repeatable: bool) -> None:
        self._cpu, self._planner, self._repeatable = cpu, planner, repeatable
        self._lock = threading.Lock()
        self._batch: list[Job] = []
        self._waiting: deque[Job] = deque()

    @property
    def in_batch(self) -> bool:
        return bool(self._batch)

    def work(self, seconds: float) -> None:
        """Return after about `seconds`, or at the end of a batch."""
        if self._repeatable and not self._batch:
            self._batch = [self._planner.propose() for _ in range(BATCH)]
            self._waiting.extend(self._batch)
        self._cpu.map(self._shift, [perf_counter() + seconds] * self._cpu.threads)
        if not self._waiting:
            self.absorb_finished()

    def absorb_finished(self) -> None:
        """End the batch. If a run is cut short, that keeps what is done of it."""
        for job in self._batch:
            if job.done:
                self._planner.absorb(job)
        self._batch = []

    def _shift(self, until: float) -> None:
        while perf_counter() < until:
            with self._lock:
                if self._repeatable and not self._waiting:
                    return
                job = self._waiting.popleft() if self._waiting else self._planner.propose()
            job.advance()
            while not job.done and perf_counter() < until:
                job.advance()
            with self._lock:
                if not job.done:
                    self._waiting.appendleft(job)
                elif not self._repeatable:
                    self._planner.absorb(job)
