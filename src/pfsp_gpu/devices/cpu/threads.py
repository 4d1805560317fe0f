"""The CPU backend: Numba kernels, and the threads that drive them.

Importing this package does not import Numba. Its kernel modules do, so they are loaded on use.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.base import Sizing
from pfsp_gpu.backends.cpu.hardware import processor_name, usable_cores
from pfsp_gpu.backends.heat_bath import Population, Problem, Window
from pfsp_gpu.backends.metropolis import GROUP, Chains, Rules
from pfsp_gpu.backends.problem import ShopProblem

T = TypeVar("T")
R = TypeVar("R")


class CpuBackend:
    """Lives for one run, so that no thread is shared between callers or lost in a fork."""

    name = "cpu"
    slice_seconds = 0.025

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self.pool = ThreadPoolExecutor(self.threads, thread_name_prefix="pfsp-gpu")

    @property
    def device(self) -> str:
        return processor_name()

    def load_heat_bath(self, problem: Problem) -> None:
        from pfsp_gpu.backends.cpu import heat_bath

        heat_bath.load(self, problem)

    def size_heat_bath(self, problem: Problem, window: Window, rate: float) -> Sizing:
        from pfsp_gpu.backends.cpu import heat_bath

        return heat_bath.size(self, problem, window, rate)

    def heat_bath(self, problem: Problem, orders: NDArray[np.int64], chains: int) -> Population:
        from pfsp_gpu.backends.cpu import heat_bath

        return heat_bath.LanePopulation(self, problem, orders, chains)

    def metropolis_chains(self, problem: ShopProblem, rules: Rules, seconds: float) -> int:
        return self.threads * (GROUP if rules.grouped else 1)

    def metropolis(
        self, problem: ShopProblem, rules: Rules, orders: NDArray[np.integer], seed: int
    ) -> Chains:
        from pfsp_gpu.backends.cpu.general.chains import LaneChains

        return LaneChains(self, problem, rules, orders, seed)

    def load_portfolio(self, times: NDArray[np.int64]) -> None:
        """Compile the beam and the depth-first search, which run on the CPU with any backend."""
        from pfsp_gpu.backends.cpu import beam, proof

        beam.load()
        proof.DepthFirst(times.sum(axis=0, keepdims=True)).advance(0, 0)  # as wide, but tiny

    def map(self, work: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Do `work` on each item, with this thread as one of the `threads`."""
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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.pool.shutdown(cancel_futures=True)
