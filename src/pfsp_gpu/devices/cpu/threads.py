"""The CPU, as threads that drive kernels."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from threading import Event
from typing import Self, TypeVar

from pfsp_gpu.devices.cpu.hardware import processor_name, usable_cores

T = TypeVar("T")
R = TypeVar("R")


class Cpu:
    """Lives for one run, so that no thread is shared between callers or lost in a fork."""

    backend = "cpu"
    slice_seconds = 0.04  # how long a piece of work goes on before the run looks at its clock

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self.pool = ThreadPoolExecutor(self.threads, thread_name_prefix="pfsp-gpu")

    @property
    def name(self) -> str:
        return processor_name()

    def map(self, work: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Do `work` on each item, with this thread as one of the `threads`."""
        if self.threads == 1:
            return [work(item) for item in items]
        queue = list(enumerate(items))[::-1]
        results: dict[int, R] = {}

        def drain() -> None:
            while True:
                try:
                    index, item = queue.pop()
                except IndexError:
                    return
                results[index] = work(item)

        helpers = [self.pool.submit(drain) for _ in range(min(self.threads, len(queue)) - 1)]
        try:
            drain()
        finally:
            queue.clear()
            wait(helpers)
        for helper in helpers:
            helper.result()
        return [results[index] for index in range(len(results))]

    @contextmanager
    def beside(self, work: Callable[[Event], object]) -> Iterator[None]:
        """Let the threads work while this one drives a GPU. The event tells them to stop."""
        stop = Event()
        future = self.pool.submit(work, stop)
        try:
            yield
        finally:
            stop.set()
            future.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.pool.shutdown(cancel_futures=True)
