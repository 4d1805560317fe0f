"""A population of heat-bath chains on a GPU. `kernels/heat_bath.cu` describes the layout."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cuda.blocks import Blocks
from pfsp_gpu.devices.cuda.gpu import DeviceArray, Gpu
from pfsp_gpu.devices.cuda.source import WARP, Build
from pfsp_gpu.engines.heat_bath import task as engine
from pfsp_gpu.engines.heat_bath.task import Heat, Task, Window
from pfsp_gpu.search.placement import Speed
from pfsp_gpu.search.plain_shop import Solution, as_arrays, makespan
from pfsp_gpu.search.populations import JOB, POPULATION, in_waves, size_population, steps_per_second

_CONSTANTS = ("GROUP", "NOISE_SIZE", "SCORE_LIMIT", "NEAREST_PARTNER", "PARTNER_DISTANCES")


def build(bits: int, is_shared: bool) -> Build:
    wide = max(bits, 32)
    return Build.of(
        "heat_bath.cu",
        CELL=f"uint{bits}",
        TIME=f"uint{wide}",
        CHANGE=f"int{wide}",
        IS_SHARED=is_shared,
        **{name: getattr(engine, name) for name in _CONSTANTS},
    )


def workspace_bytes(width: int, machines: int, bits: int) -> int:
    return 3 * (width + 1) * _stride(machines) * 2 * bits // 8


def blocks_for(gpu: Gpu, width: int, machines: int, bits: int, allow_shared: bool = True) -> Blocks:
    return Blocks(gpu, partial(build, bits), workspace_bytes(width, machines, bits), allow_shared)


def speed(gpu: Gpu, task: Task, window: Window, chains: int | None, wanted_rate: float) -> Speed:
    """Of so many chains, or else of the most that can each take `wanted_rate` steps a second."""
    jobs, machines = task.times.shape
    # Times so short that the listed order is a legal start, in the real task's kernel.
    shrink = makespan(task.times) // max(task.ceiling, 1) + 1
    trial = Task(task.times // shrink, task.seed, task.ceiling)
    listed = Solution(makespan(trial.times), np.arange(jobs))
    heat = Heat.of(float(trial.times.mean()) / 50)

    def measure(count: int) -> float:
        population = BlockChains(gpu, trial, [listed], count, bits=task.bits)
        return steps_per_second(lambda steps: population.advance(0, steps, heat, window))

    wave = blocks_for(gpu, window.width, machines, task.bits).wave
    if chains:
        return in_waves(chains, wave, measure)
    return size_population(wave, gpu.processors, wanted_rate, measure)


class BlockChains:
    def __init__(
        self,
        gpu: Gpu,
        task: Task,
        starts: Sequence[Solution],
        chains: int,
        *,
        bits: int | None = None,
        allow_shared: bool = True,
    ) -> None:
        self.count = chains
        self._gpu, self._task = gpu, task
        self._bits = bits or task.bits
        self._jobs, self._machines = jobs, machines = task.times.shape
        self._to_beat = task.ceiling + 1
        # Both stay the same for many launches.
        self._blocks = lru_cache(1)(
            partial(blocks_for, gpu, machines=machines, bits=self._bits, allow_shared=allow_shared)
        )
        self._noise = lru_cache(1)(lambda heat: gpu.upload(heat.noise, np.int16))

        job_rows = np.zeros((jobs + 1, 2 * _stride(machines)), f"uint{self._bits}")
        job_rows[:-1, :machines], job_rows[:-1, 2 * _pairs(machines)] = task.times, np.arange(jobs)
        job_rows[-1, :machines] = task.free
        self._job_rows = gpu.upload(job_rows, job_rows.dtype)
        self._orders, self._spans = gpu.empty((chains, jobs), JOB), gpu.empty(chains, np.int64)
        self._sums = gpu.upload(np.zeros(chains), np.uint64)
        self._priced = gpu.empty(chains, np.int64)
        self._records = {
            "records": gpu.upload(np.full(chains, self._to_beat), np.int64),
            "record_steps": gpu.upload(np.zeros(chains), np.int64),
            "record_orders": gpu.empty((chains, jobs), JOB),
        }
        self._place(starts, np.arange(chains) % len(starts), np.arange(chains))

    def advance(self, first_step: int, steps: int, heat: Heat, window: Window) -> int:
        self._blocks(window.width).launch(
            self.count,
            job_rows=self._job_rows,
            noise=self._noise(heat),
            orders=self._orders,
            spans=self._spans,
            sums=self._sums,
            priced=self._priced,
            **self._records,
            jobs=self._jobs,
            pairs=_pairs(self._machines),
            stride=_stride(self._machines),
            width=window.width,
            hold=window.hold,
            up=heat.up,
            down=min(heat.down, self._bits - 1),  # C++ leaves a longer shift undefined
            ceiling=self._task.ceiling,
            to_beat=self._to_beat,
            seed=self._task.seed,
            first_step=first_step,
            last_step=first_step + steps,
        )
        return int(self._gpu.download(self._priced).sum())

    def resample(self, replaced: int) -> None:
        best, worst = (self._gpu.empty(self.count, np.int32) for _ in range(2))
        threads = WARP * min(32, self.count // WARP + 1)
        self._gpu.kernel(POPULATION, "rank_chains").launch(
            1, threads, sums=self._sums, best_first=best, worst_first=worst, chains=self.count
        )
        self._copy(replaced, self._orders, self._spans, best, worst)

    def replace(self, chains: NDArray[np.int64], solutions: Sequence[Solution]) -> None:
        self._place(solutions, np.arange(len(chains)), chains)

    def mean_makespan(self) -> float:
        return float(sum(self._gpu.download(self._spans).tolist()) / self.count)

    def best(self) -> Solution | None:
        winner = self._gpu.empty(1 + self._jobs, np.int64)
        self._gpu.kernel(POPULATION, "pick_winner").launch(
            1, **self._records, winner=winner, chains=self.count, jobs=self._jobs
        )
        (span,), order = np.split(self._gpu.download(winner), [1])
        if span > self._task.ceiling:
            return None
        is_an_order = np.array_equal(np.sort(order), np.arange(self._jobs))
        if not is_an_order or span != makespan(self._task.times[order], self._task.free):
            raise self._gpu.failure("gave a wrong answer")
        self._to_beat = int(span)
        return Solution(int(span), order)

    def _place(
        self, solutions: Sequence[Solution], sources: NDArray[np.int64], targets: NDArray[np.int64]
    ) -> None:
        upload, (orders, spans) = self._gpu.upload, as_arrays(solutions)
        indices = upload(sources, np.int32), upload(targets, np.int32)
        self._copy(len(targets), upload(orders, JOB), upload(spans, np.int64), *indices)

    def _copy(
        self,
        count: int,
        orders: DeviceArray,
        spans: DeviceArray,
        sources: DeviceArray,
        targets: DeviceArray,
    ) -> None:
        self._gpu.kernel(POPULATION, "copy_chains").launch(
            count,
            source_orders=orders,
            source_spans=spans,
            sources=sources,
            orders=self._orders,
            spans=self._spans,
            targets=targets,
            jobs=self._jobs,
        )


def _pairs(machines: int) -> int:
    return (machines + 1) // 2


def _stride(machines: int) -> int:
    """Lanes that price read down a column, `stride` pairs apart, and a wavefront reads along a
    diagonal, one less apart. With 3 modulo 4, the first meets no bank conflict and the second few.
    """
    return (_pairs(machines) + 1) | 3
