"""Metropolis chains on a GPU. `kernels/metropolis.cu` describes the layout."""

import math
from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cuda.blocks import Blocks
from pfsp_gpu.devices.cuda.gpu import Gpu, cycles
from pfsp_gpu.devices.cuda.source import WARP, Build
from pfsp_gpu.engines.metropolis import task as engine
from pfsp_gpu.engines.metropolis.task import Kind, Pairs, Rules, Standing, State
from pfsp_gpu.model.errors import BackendError
from pfsp_gpu.search import flat_shop as arrays
from pfsp_gpu.search.flat_shop import MACHINES, FlatShop
from pfsp_gpu.search.placement import Speed
from pfsp_gpu.search.populations import JOB, POPULATION, TRIAL_SECONDS, in_waves, size_population
from pfsp_gpu.search.stops import BUCKET_BITS

_ENGINE_CONSTANTS = ("NOISE_SIZE", "WORDS_PER_STEP", "LEAST_HEAT", "CLIMB")
_ARRAY_CONSTANTS = (
    "MACHINES",
    "FIRST_ROW",
    "ROW_STEP",
    "SETUP_COLUMN",
    "RELEASE",
    "DUE",
    "WEIGHT",
    "BLOCKING",
    "MAX_WAIT",
    "FINE_BITS",
)
# One lane evaluates a whole order, and a launch cannot end before it has.
MOST_TRIALS_PER_ORDER = 250_000


def build(bits: int, is_line: bool, is_shared: bool) -> Build:
    return Build.of(
        "metropolis.cu",
        TIME=f"int{bits}",
        IS_LINE=is_line,
        IS_SHARED=is_shared,
        BUCKET_BITS=BUCKET_BITS,
        **{name: getattr(engine, name) for name in _ENGINE_CONSTANTS},
        **{name: getattr(arrays, name) for name in _ARRAY_CONSTANTS},
        **{member.name: member.value for member in (*Kind, *Pairs)},
    )


def blocks_for(gpu: Gpu, shop: FlatShop, allow_shared: bool = True) -> Blocks:
    if _trials_per_order(shop) > MOST_TRIALS_PER_ORDER:
        raise BackendError(
            "This shop is too large for a GPU with this method; it needs the backend cpu."
        )
    builds = partial(build, 8 * shop.jobs.itemsize, shop.is_line)
    return Blocks(gpu, builds, workspace_bytes(shop), allow_shared)


def workspace_bytes(shop: FlatShop) -> int:
    jobs, time, job = shop.job_count, shop.jobs.itemsize, JOB().itemsize
    pairs = jobs + shop.fixed_count + shop.most_tied + len(shop.ties)
    lane = len(shop.stages) * time if shop.is_line else pairs * (time + job)
    return 16 * math.ceil(2 * jobs * job / 16) + WARP * lane


def speed(gpu: Gpu, shop: FlatShop, rules: Rules, chains: int | None, wanted_rate: float) -> Speed:
    """Of so many chains, or else of the most that can each take `wanted_rate` steps a second."""
    jobs = shop.job_count
    cold, ends = np.zeros(2**18), np.zeros(2**18, np.bool_)  # more than a trial can get through

    def measure(count: int) -> float:
        trial = BlockChains(gpu, shop, rules, np.tile(np.arange(jobs), (count, 1)), 0)
        launches = trial.launches(0, cold, ends, TRIAL_SECONDS)
        before = next(launches)  # the first is a descent, where few lanes' work counts
        began = perf_counter()
        return float((next(launches) - before).mean()) / (perf_counter() - began)

    wave = blocks_for(gpu, shop).wave
    if chains:
        return in_waves(chains, wave, measure)
    return size_population(wave, gpu.processors, wanted_rate, measure)


class BlockChains:
    def __init__(
        self,
        gpu: Gpu,
        shop: FlatShop,
        rules: Rules,
        orders: NDArray[np.integer],
        seed: int,
        *,
        allow_shared: bool = True,
    ) -> None:
        self._gpu, self._count, self._jobs = gpu, len(orders), shop.job_count
        self._blocks = blocks_for(gpu, shop, allow_shared)
        self._state = {
            name: gpu.upload(array, JOB if array.ndim == 2 else array.dtype)
            for name, array in State.of(orders)._asdict().items()
        }
        self._fixed = {
            **_shop_arguments(gpu, shop),
            **_rules_arguments(gpu, rules),
            "seed": seed,
        }

    def advance(
        self, first_step: int, temperatures: NDArray[np.float64], ends: NDArray[np.bool_]
    ) -> None:
        for next_steps in self.launches(first_step, temperatures, ends, self._gpu.slice_seconds):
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
        gpu, waves = self._gpu, math.ceil(self._count / self._blocks.wave)
        arguments = {
            "temperatures": gpu.upload(temperatures, np.float64),
            "ends": gpu.upload(ends, np.uint8),
            "next_steps": gpu.upload(np.full(self._count, first_step), np.int64),
            "first_step": first_step,
            "last_step": first_step + len(temperatures),
            "cycles": cycles(seconds / waves),
        }
        while True:
            self._blocks.launch(self._count, **self._fixed, **self._state, **arguments)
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


def _trials_per_order(shop: FlatShop) -> int:
    """How often the decoders try a job on a machine, or move one in a queue."""
    jobs, stages = shop.job_count + shop.fixed_count, len(shop.stages)
    trials = jobs * int(shop.stages[:, MACHINES].sum()) * len(shop.decodings)
    if shop.durations.min() < 0:  # jobs that are tied to machines can overtake wholesale
        trials += jobs**2 // 8 * (stages - 1) * sum(way.fifo for way in shop.decodings)
    return trials


def _shop_arguments(gpu: Gpu, shop: FlatShop) -> dict[str, Any]:
    time = shop.jobs.dtype
    growth = [gpu.upload(table, np.float64) for table in shop.growth or ()] or [None] * 3
    return {
        "stages": gpu.upload(shop.stages, np.int32),
        "durations": gpu.upload(shop.durations.T if shop.is_line else shop.durations, time),
        "setups": gpu.upload(shop.setups, time) if shop.setups.size else None,
        "job_table": gpu.upload(shop.jobs, time),
        "ties": gpu.upload(shop.ties, time) if shop.ties.size else None,
        "classes": gpu.upload(shop.classes, time) if shop.classes.size else None,
        "free_from": gpu.upload(shop.free, time),
        "stops": gpu.upload(shop.stops.spans, time) if shop.stops else None,
        "first_stops": gpu.upload(shop.stops.firsts, np.int32) if shop.stops else None,
        "stop_shift": shop.stops.shift if shop.stops else 0,
        "fixed": shop.fixed_count,
        **dict(zip(("coarse", "fine", "real_due"), growth, strict=True)),
        "decodings": gpu.upload([(way.fifo, way.mirrored) for way in shop.decodings], np.uint8),
        "jobs": shop.job_count,
        "stage_count": len(shop.stages),
        "decoding_count": len(shop.decodings),
        "widest": shop.widest,
        "most_tied": shop.most_tied,
        "setup_rows": shop.setups.shape[0],
        "setup_columns": shop.setups.shape[2],
        "early_setups": shop.early_setups,
        "cap": shop.cap,
        "span_price": shop.span_price,
        "late_price": shop.late_price,
        "delay_price": shop.delay_price,
        **dict(zip(("span_value", "late_value", "delay_value"), shop.value_prices, strict=True)),
    }


def _rules_arguments(gpu: Gpu, rules: Rules) -> dict[str, Any]:
    return {
        **vars(rules),
        "moves": gpu.upload(rules.moves, np.int32),
        "move_count": len(rules.moves),
        "group_size": rules.group_size,
        "noise": gpu.upload(engine.noise(), np.float64),
    }
