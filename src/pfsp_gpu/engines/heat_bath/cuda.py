"""A population of heat-bath chains on a GPU. `kernels/heat_bath.cu` describes the layout."""

from functools import lru_cache, partial
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends import heat_bath as engine
from pfsp_gpu.backends.base import Sizing
from pfsp_gpu.backends.cuda.blocks import JOB, TRIAL_SECONDS, Plan, size_population
from pfsp_gpu.backends.cuda.gpu import DeviceArray, Gpu
from pfsp_gpu.backends.cuda.source import POPULATION, WARP, Build
from pfsp_gpu.backends.heat_bath import Heat, Problem, Window
from pfsp_gpu.model.evaluate import end_times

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


def size(gpu: Gpu, problem: Problem, window: Window, rate: float) -> Sizing:
    jobs, machines = problem.times.shape
    listed = np.arange(jobs)[None]
    # Times so short that the listed order is a legal start, in the real problem's kernel.
    shrink = int(end_times(problem.times)[-1, -1]) // max(problem.ceiling, 1) + 1
    trial = Problem(problem.times // shrink, problem.seed, problem.ceiling)
    heat = Heat.of(float(trial.times.mean()) / 50)

    def measure(chains: int) -> float:
        population = BlockPopulation(gpu, trial, listed, chains, bits=problem.bits)

        def seconds_for(steps: int) -> float:
            began = perf_counter()
            population.advance(0, steps, heat, window)
            return perf_counter() - began

        # What a single step takes is mostly the cost of a launch, and the first has more to do.
        launch, steps = min(seconds_for(1), seconds_for(1)), 8
        while (seconds := seconds_for(1 + steps) - launch) < TRIAL_SECONDS:
            steps *= 4
        return steps / seconds

    most = _plan(gpu, window.width, machines, problem.bits).wave
    return size_population(most, gpu.processors, rate, measure)


class BlockPopulation:
    def __init__(
        self,
        gpu: Gpu,
        problem: Problem,
        orders: NDArray[np.int64],
        chains: int,
        *,
        bits: int | None = None,
        allow_shared: bool = True,
    ) -> None:
        self.chains = chains
        self._gpu, self._problem = gpu, problem
        self._bits = bits or problem.bits
        self._jobs, self._machines = jobs, machines = problem.times.shape
        self._to_beat = problem.ceiling + 1
        # Both stay the same for many launches.
        self._plan = lru_cache(1)(
            partial(_plan, gpu, machines=machines, bits=self._bits, allow_shared=allow_shared)
        )
        self._noise = lru_cache(1)(lambda heat: gpu.upload(heat.noise, np.int16))

        job_rows = np.zeros((jobs, 2 * _stride(machines)), f"uint{self._bits}")
        job_rows[:, :machines], job_rows[:, 2 * _pairs(machines)] = problem.times, np.arange(jobs)
        self._job_rows = gpu.upload(job_rows, job_rows.dtype)
        self._orders, self._spans = gpu.empty((chains, jobs), JOB), gpu.empty(chains, np.int64)
        self._sums = gpu.upload(np.zeros(chains), np.uint64)
        self._priced = gpu.empty(chains, np.int64)
        self._records = {
            "records": gpu.upload(np.full(chains, self._to_beat), np.int64),
            "record_steps": gpu.upload(np.zeros(chains), np.int64),
            "record_orders": gpu.empty((chains, jobs), JOB),
        }
        self._place(orders, np.arange(chains) % len(orders), np.arange(chains))

    def advance(self, first_step: int, steps: int, heat: Heat, window: Window) -> int:
        self._plan(window.width).launch(
            self.chains,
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
            ceiling=self._problem.ceiling,
            to_beat=self._to_beat,
            seed=self._problem.seed,
            first_step=first_step,
            last_step=first_step + steps,
        )
        return int(self._gpu.download(self._priced).sum())

    def resample(self, count: int) -> None:
        best, worst = (self._gpu.empty(self.chains, np.int32) for _ in range(2))
        threads = WARP * min(32, self.chains // WARP + 1)
        self._gpu.kernel(POPULATION, "rank_chains").launch(
            1, threads, sums=self._sums, best_first=best, worst_first=worst, chains=self.chains
        )
        self._copy(count, self._orders, self._spans, best, worst)

    def replace(self, chains: NDArray[np.int64], orders: NDArray[np.int64]) -> None:
        self._place(orders, np.arange(len(chains)), chains)

    def mean_makespan(self) -> float:
        return float(sum(self._gpu.download(self._spans).tolist()) / self.chains)

    def best(self) -> tuple[int, NDArray[np.int64]] | None:
        winner = self._gpu.empty(1 + self._jobs, np.int64)
        self._gpu.kernel(POPULATION, "pick_winner").launch(
            1, **self._records, winner=winner, chains=self.chains, jobs=self._jobs
        )
        (span,), order = np.split(self._gpu.download(winner), [1])
        if span > self._problem.ceiling:
            return None
        is_an_order = np.array_equal(np.sort(order), np.arange(self._jobs))
        if not is_an_order or span != self._makespan(order):
            raise self._gpu.failure("gave a wrong answer")
        self._to_beat = int(span)
        return int(span), order

    def _place(
        self, orders: NDArray[np.int64], sources: NDArray[np.int64], targets: NDArray[np.int64]
    ) -> None:
        upload = self._gpu.upload
        spans = upload([self._makespan(order) for order in orders], np.int64)
        indices = upload(sources, np.int32), upload(targets, np.int32)
        self._copy(len(targets), upload(orders, JOB), spans, *indices)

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

    def _makespan(self, order: NDArray[np.int64]) -> int:
        return int(end_times(self._problem.times[order])[-1, -1])


def _plan(gpu: Gpu, width: int, machines: int, bits: int, allow_shared: bool = True) -> Plan:
    return Plan(gpu, partial(build, bits), workspace_bytes(width, machines, bits), allow_shared)


def _pairs(machines: int) -> int:
    return (machines + 1) // 2


def _stride(machines: int) -> int:
    """Lanes that price read down a column, `stride` pairs apart, and a wavefront reads along a
    diagonal, one less apart. With 3 modulo 4, the first meets no bank conflict and the second few.
    """
    return (_pairs(machines) + 1) | 3
