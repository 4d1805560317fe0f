"""A population of heat-bath chains in vector lanes. Threads take whole vectors."""

import math
from collections.abc import Sequence
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices import Cpu
from pfsp_gpu.devices.cpu.lanes import VECTOR_BYTES, aligned_zeros
from pfsp_gpu.engines.heat_bath.cpu_kernel import FREE, TAILS, advance
from pfsp_gpu.engines.heat_bath.task import Heat, Task, Window
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.search.placement import Speed
from pfsp_gpu.search.plain_shop import Solution, as_arrays
from pfsp_gpu.search.populations import in_waves

MAX_VECTORS_PER_THREAD = 8
DEFAULT_MEMORY = 2**28  # bytes for a population whose size is left to us
MAX_MEMORY = 2**33


def load(cpu: Cpu, task: Task) -> None:
    as_wide = Task(np.zeros((2, 1), np.int64), 0, ceiling=2 ** (task.bits // 2))
    _one_vector(cpu, as_wide).advance(0, 0, Heat.of(1), Window(2, 1))


def speed(cpu: Cpu, task: Task, window: Window, chains: int | None, wanted_rate: float) -> Speed:
    """Of so many chains, or else of the most that can each take `wanted_rate` steps a second."""
    trial, heat = _one_vector(cpu, task), Heat.of(1)
    steps = max(2, 200_000 // (window.width * task.times.shape[1]))
    began = perf_counter()
    trial.advance(0, steps, heat, window)
    alone, lanes = steps / (perf_counter() - began), 8 * VECTOR_BYTES // task.bits
    if chains:
        return in_waves(chains, cpu.threads * lanes, lambda _: alone)
    room = max(1, DEFAULT_MEMORY // (task.times.size * VECTOR_BYTES))
    each = max(1, min(int(alone / wanted_rate), MAX_VECTORS_PER_THREAD, room // cpu.threads))
    return Speed(min(each * cpu.threads, room) * lanes, alone / each)


def _one_vector(cpu: Cpu, task: Task) -> "LaneChains":
    """To be timed or compiled, so that its makespan need not be the true one."""
    return LaneChains(cpu, task, [Solution(task.ceiling, np.arange(len(task.times)))], 1)


class LaneChains:
    def __init__(self, cpu: Cpu, task: Task, starts: Sequence[Solution], chains: int) -> None:
        jobs, machines = task.times.shape
        dtype = np.dtype(f"uint{task.bits}")
        self.count = chains
        self._cpu, self._task = cpu, task
        self._lanes = lanes = VECTOR_BYTES // dtype.itemsize
        vectors = math.ceil(chains / lanes)
        if vectors * jobs * (machines + 1) * VECTOR_BYTES > MAX_MEMORY:
            raise InputError(
                f"chains: {chains:,} on this shop are past the limit of {MAX_MEMORY >> 30} GiB."
            )
        self._job_rows = np.column_stack([task.times, np.arange(jobs)]).astype(dtype)
        self._rows = aligned_zeros((vectors, jobs, machines + 1, lanes), dtype)
        self._scratch = [
            aligned_zeros((TAILS + jobs + 1, machines + 1, lanes), dtype)
            for _ in range(min(cpu.threads, vectors))
        ]
        for scratch in self._scratch:
            scratch[FREE, :-1] = np.reshape(task.free, (-1, 1))
        self._signed = np.zeros(0, f"int{task.bits}")
        # Each vector has cache lines of its own in these, since threads write them at every step.
        self._spans = aligned_zeros((vectors, 128), dtype)[:, :lanes]
        self._sums = aligned_zeros((vectors, lanes + 16), np.uint64)[:, :lanes]
        self._records = np.full((vectors, 3 + jobs), task.ceiling + 1, dtype=np.int64)

        orders, spans = as_arrays(starts)
        taken = np.arange(vectors * lanes).reshape(vectors, lanes) % len(starts)
        self._spans[:] = spans[taken]
        period = len(orders) // math.gcd(len(orders), lanes)  # after which the vectors repeat
        for k, lane_starts in enumerate(taken[:period]):
            self._rows[k::period] = self._job_rows[orders[lane_starts].T].transpose(0, 2, 1).copy()

    def advance(self, first_step: int, steps: int, heat: Heat, window: Window) -> int:
        task, lanes, workers = self._task, self._lanes, len(self._scratch)
        shared = task.ceiling, first_step, steps, heat.up, heat.down, window.width, window.hold

        def work(worker: int) -> int:
            moves = 0
            for vector in range(worker, len(self._rows), workers):
                live = min(lanes, self.count - vector * lanes)
                moves += live * advance(
                    self._rows[vector],
                    self._scratch[worker],
                    self._spans[vector],
                    self._sums[vector],
                    self._records[vector],
                    heat.noise,
                    self._signed,
                    (task.seed, vector * lanes, live, *shared),
                )
            return moves

        return sum(self._cpu.map(work, range(workers)))

    def resample(self, replaced: int) -> None:
        ranked = np.argsort(self._sums.ravel()[: self.count], kind="stable")
        vector, lane = np.divmod(ranked[:replaced], self._lanes)
        self._put(
            ranked[::-1][:replaced], self._rows[vector, :, :, lane], self._spans[vector, lane]
        )
        self._sums[:] = 0

    def replace(self, chains: NDArray[np.int64], solutions: Sequence[Solution]) -> None:
        orders, spans = as_arrays(solutions)
        self._put(chains, self._job_rows[orders], spans)

    def mean_makespan(self) -> float:
        return float(sum(self._spans.ravel()[: self.count].tolist()) / self.count)

    def best(self) -> Solution | None:
        record = self._records[np.lexsort(self._records[:, 2::-1].T)[0]]
        if record[0] > self._task.ceiling:
            return None
        return Solution(int(record[0]), record[3:].copy())

    def _put(self, chains: NDArray[Any], rows: NDArray[Any], spans: NDArray[Any]) -> None:
        vector, lane = np.divmod(chains, self._lanes)
        self._rows[vector, :, :, lane] = rows
        self._spans[vector, lane] = spans
