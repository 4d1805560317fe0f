"""A population of heat-bath chains in vector lanes. Threads take whole vectors."""

import math
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.base import Sizing
from pfsp_gpu.backends.cpu.heat_bath_kernel import TAILS, advance
from pfsp_gpu.backends.cpu.lanes import VECTOR_BYTES, aligned_zeros
from pfsp_gpu.backends.heat_bath import Heat, Problem, Window
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.model.evaluate import end_times

if TYPE_CHECKING:
    from pfsp_gpu.backends.cpu import CpuBackend

MAX_VECTORS_PER_THREAD = 8
DEFAULT_MEMORY = 2**28  # bytes for a population whose size is left to us
MAX_MEMORY = 2**33


def load(cpu: "CpuBackend", problem: Problem) -> None:
    as_wide = Problem(np.zeros((2, 1), np.int64), 0, ceiling=2 ** (problem.bits // 2))
    _one_vector(cpu, as_wide).advance(0, 0, Heat.of(1), Window(2, 1))


def size(cpu: "CpuBackend", problem: Problem, window: Window, rate: float) -> Sizing:
    trial, heat = _one_vector(cpu, problem), Heat.of(1)
    steps = max(2, 200_000 // (window.width * problem.times.shape[1]))
    began = perf_counter()
    trial.advance(0, steps, heat, window)
    alone = steps / (perf_counter() - began)
    room = max(1, DEFAULT_MEMORY // (problem.times.size * VECTOR_BYTES))
    each = max(1, min(int(alone / rate), MAX_VECTORS_PER_THREAD, room // cpu.threads))
    return Sizing(min(each * cpu.threads, room) * 8 * VECTOR_BYTES // problem.bits, alone / each)


def _one_vector(cpu: "CpuBackend", problem: Problem) -> "LanePopulation":
    return LanePopulation(cpu, problem, np.arange(len(problem.times))[None], 1)


class LanePopulation:
    def __init__(
        self, cpu: "CpuBackend", problem: Problem, orders: NDArray[np.int64], chains: int
    ) -> None:
        jobs, machines = problem.times.shape
        dtype = np.dtype(f"uint{problem.bits}")
        self.chains = chains
        self._cpu, self._problem = cpu, problem
        self._lanes = lanes = VECTOR_BYTES // dtype.itemsize
        vectors = math.ceil(chains / lanes)
        if vectors * jobs * (machines + 1) * VECTOR_BYTES > MAX_MEMORY:
            raise InputError(
                f"chains: {chains:,} on this shop are past the limit of {MAX_MEMORY >> 30} GiB."
            )
        self._job_rows = np.column_stack([problem.times, np.arange(jobs)]).astype(dtype)
        self._rows = aligned_zeros((vectors, jobs, machines + 1, lanes), dtype)
        self._scratch = [
            aligned_zeros((TAILS + jobs + 1, machines + 1, lanes), dtype)
            for _ in range(min(cpu.threads, vectors))
        ]
        self._signed = np.zeros(0, f"int{problem.bits}")
        # Each vector has cache lines of its own in these, since threads write them at every step.
        self._spans = aligned_zeros((vectors, 128), dtype)[:, :lanes]
        self._sums = aligned_zeros((vectors, lanes + 16), np.uint64)[:, :lanes]
        self._records = np.full((vectors, 3 + jobs), problem.ceiling + 1, dtype=np.int64)

        starts = np.arange(vectors * lanes).reshape(vectors, lanes) % len(orders)
        self._spans[:] = self._makespans(orders)[starts]
        period = len(orders) // math.gcd(len(orders), lanes)  # after which the vectors repeat
        for k, lane_starts in enumerate(starts[:period]):
            self._rows[k::period] = self._job_rows[orders[lane_starts].T].transpose(0, 2, 1).copy()

    def advance(self, first_step: int, steps: int, heat: Heat, window: Window) -> int:
        problem, lanes, workers = self._problem, self._lanes, len(self._scratch)
        shared = problem.ceiling, first_step, steps, heat.up, heat.down, window.width, window.hold

        def work(worker: int) -> int:
            moves = 0
            for vector in range(worker, len(self._rows), workers):
                live = min(lanes, self.chains - vector * lanes)
                moves += live * advance(
                    self._rows[vector],
                    self._scratch[worker],
                    self._spans[vector],
                    self._sums[vector],
                    self._records[vector],
                    heat.noise,
                    self._signed,
                    (problem.seed, vector * lanes, live, *shared),
                )
            return moves

        return sum(self._cpu.map(work, range(workers)))

    def resample(self, count: int) -> None:
        ranked = np.argsort(self._sums.ravel()[: self.chains], kind="stable")
        vector, lane = np.divmod(ranked[:count], self._lanes)
        self._put(ranked[::-1][:count], self._rows[vector, :, :, lane], self._spans[vector, lane])
        self._sums[:] = 0

    def replace(self, chains: NDArray[np.int64], orders: NDArray[np.int64]) -> None:
        self._put(chains, self._job_rows[orders], self._makespans(orders))

    def mean_makespan(self) -> float:
        return float(sum(self._spans.ravel()[: self.chains].tolist()) / self.chains)

    def best(self) -> tuple[int, NDArray[np.int64]] | None:
        record = self._records[np.lexsort(self._records[:, 2::-1].T)[0]]
        return (int(record[0]), record[3:].copy()) if record[0] <= self._problem.ceiling else None

    def _put(self, chains: NDArray[Any], rows: NDArray[Any], spans: NDArray[Any]) -> None:
        vector, lane = np.divmod(chains, self._lanes)
        self._rows[vector, :, :, lane] = rows
        self._spans[vector, lane] = spans

    def _makespans(self, orders: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.array([end_times(self._problem.times[order])[-1, -1] for order in orders])
