"""Metropolis chains on a GPU. `kernels/metropolis.cu` describes the layout."""

import math
from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends import metropolis as engine
from pfsp_gpu.backends import problem as arrays
from pfsp_gpu.backends.cuda.blocks import JOB, LAUNCH_SECONDS, TRIAL_SECONDS, Plan, size_population
from pfsp_gpu.backends.cuda.gpu import Gpu
from pfsp_gpu.backends.cuda.source import POPULATION, WARP, Build
from pfsp_gpu.backends.metropolis import GROUP, Kind, Pairs, Rules, Standing, State
from pfsp_gpu.backends.problem import MACHINES, ShopProblem
from pfsp_gpu.model.errors import BackendError

_ENGINE_CONSTANTS = ("NOISE_SIZE", "WORDS_PER_STEP", "LEAST_HEAT", "CLIMB")
_ARRAY_CONSTANTS = (
    "MACHINES",
    "FIRST_ROW",
    "ROW_STEP",
    "SETUP_COLUMN",
    "RELEASE",
    "DUE",
    "WEIGHT",
    "FINE_BITS",
)
_CYCLES_PER_SECOND = 2e9  # near enough for every GPU, to bound a launch
# One lane evaluates a whole order, and a launch cannot end before it has.
MOST_TRIALS_PER_ORDER = 250_000
_STEPS_PER_PAIR = 200  # of jobs, that each chain should get through


def build(bits: int, is_line: bool, is_shared: bool) -> Build:
    return Build.of(
        "metropolis.cu",
        TIME=f"int{bits}",
        IS_LINE=is_line,
        IS_SHARED=is_shared,
        **{name: getattr(engine, name) for name in _ENGINE_CONSTANTS},
        **{name: getattr(arrays, name) for name in _ARRAY_CONSTANTS},
        **{member.name: member.value for member in (*Kind, *Pairs)},
    )


def plan_for(gpu: Gpu, problem: ShopProblem, allow_shared: bool = True) -> Plan:
    if _trials_per_order(problem) > MOST_TRIALS_PER_ORDER:
        raise BackendError(
            "This shop is too large for a GPU with this method. Use the backend cpu."
        )
    builds = partial(build, 8 * problem.jobs.itemsize, problem.is_line)
    return Plan(gpu, builds, workspace_bytes(problem), allow_shared)


def workspace_bytes(problem: ShopProblem) -> int:
    jobs, time, job = problem.job_count, problem.jobs.itemsize, JOB().itemsize
    lane = len(problem.stages) * time if problem.is_line else (jobs + problem.widest) * (time + job)
    return 16 * math.ceil(2 * jobs * job / 16) + WARP * lane


def count_chains(gpu: Gpu, problem: ShopProblem, rules: Rules, seconds: float) -> int:
    jobs = problem.job_count
    cold, ends = np.zeros(2**18), np.zeros(2**18, np.bool_)  # more than a trial can get through

    def measure(count: int) -> float:
        chains = BlockChains(gpu, problem, rules, np.tile(np.arange(jobs), (count, 1)), 0)
        launches = chains.launches(0, cold, ends, TRIAL_SECONDS)
        before = next(launches)  # the first is a descent, where few lanes' work counts
        began = perf_counter()
        return float((next(launches) - before).mean()) / (perf_counter() - began)

    most = plan_for(gpu, problem).wave
    return size_population(
        most, gpu.processors, _STEPS_PER_PAIR * jobs**2 / seconds, measure
    ).chains


class BlockChains:
    def __init__(
        self,
        gpu: Gpu,
        problem: ShopProblem,
        rules: Rules,
        orders: NDArray[np.integer],
        seed: int,
        *,
        allow_shared: bool = True,
    ) -> None:
        self._gpu, self._count, self._jobs = gpu, len(orders), problem.job_count
        self._plan = plan_for(gpu, problem, allow_shared)
        self._state = {
            name: gpu.upload(array, JOB if array.ndim == 2 else array.dtype)
            for name, array in State.of(orders)._asdict().items()
        }
        self._fixed = {
            **_problem_arguments(gpu, problem),
            **_rules_arguments(gpu, rules),
            "seed": seed,
        }

    def advance(
        self, first_step: int, temperatures: NDArray[np.float64], ends: NDArray[np.bool_]
    ) -> None:
        for next_steps in self.launches(first_step, temperatures, ends, LAUNCH_SECONDS):
            if next_steps.min() >= first_step + len(temperatures):
                return

    def launches(
        self,
        first_step: int,
        temperatures: NDArray[np.float64],
        ends: NDArray[np.bool_],
        seconds: float,
    ) -> Iterator[NDArray[np.int64]]:
        """Run for at most `seconds` at a time, and tell how far each chain has come."""
        gpu, waves = self._gpu, math.ceil(self._count / self._plan.wave)
        arguments = {
            "temperatures": gpu.upload(temperatures, np.float64),
            "ends": gpu.upload(ends, np.uint8),
            "next_steps": gpu.upload(np.full(self._count, first_step), np.int64),
            "first_step": first_step,
            "last_step": first_step + len(temperatures),
            "cycles": int(seconds * _CYCLES_PER_SECOND / waves),
        }
        while True:
            self._plan.launch(self._count, **self._fixed, **self._state, **arguments)
            yield gpu.download(arguments["next_steps"])

    def standing(self) -> Standing:
        return Standing(*(self._gpu.download(self._state[name]) for name in Standing._fields))

    def best_order(self, chain: int) -> NDArray[np.int32]:
        order = self._gpu.download(self._state["best_orders"], int(chain))
        if not np.array_equal(np.sort(order), np.arange(self._jobs)):
            raise self._gpu.failure("gave a wrong answer")
        return order.astype(np.int32)

    def copy(self, sources: NDArray[np.int64], targets: NDArray[np.int64]) -> None:
        gpu, orders = self._gpu, self._state["orders"]
        gpu.kernel(POPULATION, "copy_chains").launch(
            len(targets),
            source_orders=orders,
            source_spans=None,
            sources=gpu.upload(sources, np.int32),
            orders=orders,
            spans=None,
            targets=gpu.upload(targets, np.int32),
            jobs=self._jobs,
        )


def _trials_per_order(problem: ShopProblem) -> int:
    """How often the decoders try a job on a machine, or move one in a queue."""
    jobs, stages = problem.job_count, len(problem.stages)
    trials = jobs * int(problem.stages[:, MACHINES].sum()) * len(problem.decodings)
    if problem.durations.min() < 0:  # jobs that are tied to machines can overtake wholesale
        trials += jobs**2 // 8 * (stages - 1) * sum(way.fifo for way in problem.decodings)
    return trials


def _problem_arguments(gpu: Gpu, problem: ShopProblem) -> dict[str, Any]:
    time = problem.jobs.dtype
    growth = [gpu.upload(table, np.float64) for table in problem.growth or ()] or [None] * 3
    return {
        "stages": gpu.upload(problem.stages, np.int32),
        "durations": gpu.upload(
            problem.durations.T if problem.is_line else problem.durations, time
        ),
        "setups": gpu.upload(problem.setups, time) if problem.setups.size else None,
        "job_table": gpu.upload(problem.jobs, time),
        **dict(zip(("coarse", "fine", "real_due"), growth, strict=True)),
        "decodings": gpu.upload([(way.fifo, way.mirrored) for way in problem.decodings], np.uint8),
        "jobs": problem.job_count,
        "stage_count": len(problem.stages),
        "decoding_count": len(problem.decodings),
        "widest": problem.widest,
        "setup_rows": problem.setups.shape[0],
        "setup_columns": problem.setups.shape[2],
        "early_setups": problem.early_setups,
        "guided": problem.guided,
        "cap": problem.cap,
        "span_price": problem.span_price,
        "late_price": problem.late_price,
        "delay_price": problem.delay_price,
    }


def _rules_arguments(gpu: Gpu, rules: Rules) -> dict[str, Any]:
    return {
        **vars(rules),
        "moves": gpu.upload(rules.moves, np.int32),
        "move_count": len(rules.moves),
        "group_size": GROUP if rules.grouped else 1,
        "noise": gpu.upload(engine.noise(), np.float64),
    }
