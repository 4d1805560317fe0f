"""Worker processes on this machine.

`ProcessPoolExecutor` would not do: one killed worker breaks all of its runs, and its workers
outlive a killed coordinator.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from pfsp_gpu.batch.executors import RunExecutor, Watch

T = TypeVar("T")

ATTEMPTS = 3


class WorkerLost(RuntimeError):
    """A worker process ended in the middle of a call."""


class Share(NamedTuple):
    """One worker's part of the machine."""

    threads: int
    device: int | None


def share_out(workers: int, cores: int, gpus: int) -> list[Share]:
    """Every worker gets as many threads, so that their runs can be compared."""
    threads = max(1, cores // workers)
    return [Share(threads, k % gpus if gpus > 1 else None) for k in range(workers)]


class LocalWorkers(RunExecutor):
    """A process for each share, started when it is first needed and again if it is lost."""

    def __init__(self, shares: Sequence[Share], watch: Watch, notify: Callable[[str], None]):
        self._workers = [_Worker(share, watch) for share in shares]
        self._notify = notify
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(len(shares), initializer=_block_signals)

    def capacity(self) -> int:
        return len(self._workers)

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._delegate, partial(fn, *args, **kwargs))

    def interrupt(self) -> None:
        for worker in self._workers:
            worker.dismiss(kill=False)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End every process, whatever it is doing."""
        for worker in self._workers:
            worker.dismiss(kill=True)
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.bury()

    def _delegate(self, call: Callable[[], T]) -> T:
        worker = self._idle.get()
        try:
            for _ in range(ATTEMPTS - 1):
                try:
                    return worker.make(call)
                except WorkerLost as loss:
                    if worker.dismissed:
                        raise
                    self._notify(f"A run is repeated, because {loss}.")
            return worker.make(call)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self, share: Share, watch: Watch) -> None:
        self.dismissed = False
        self._share = share
        self._watch = watch
        self._process: Any = None
        self._lock = threading.Lock()  # so that no process starts after its dismissal

    def make(self, call: Callable[[], T]) -> T:
        with self._lock:
            if self.dismissed:
                raise WorkerLost("its worker was dismissed")
            process = self._process = self._process or _spawn()
        with suppress(OSError, ValueError):  # a closed pipe shows as a missing answer
            process.stdin.write(pickle.dumps((call, *self._share)))
            process.stdin.flush()
        while True:
            try:
                kind, content = pickle.load(process.stdout)
            except (EOFError, pickle.UnpicklingError):
                status = self.bury()
                how = f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
                raise WorkerLost(f"its worker {how}") from None
            if kind == "error":
                raise content
            if kind == "result":
                result: T = content
                return result
            self._watch(*content)

    def dismiss(self, *, kill: bool) -> None:
        with self._lock, suppress(OSError):
            self.dismissed = True
            if self._process and kill:
                self._process.kill()
            elif self._process:
                self._process.stdin.close()

    def bury(self) -> int:
        """Collect the process that has ended, if there is one, and return its exit status."""
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return 0
        with suppress(OSError), process:  # closes its pipes
            process.kill()
        return int(process.wait())


def _spawn() -> Any:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "pfsp_gpu.batch.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _block_signals() -> None:
    """A process inherits this from the thread that starts it, so Ctrl-C spares its start-up."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
