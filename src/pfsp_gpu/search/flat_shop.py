"""Any shop and objective as the flat arrays that kernels read.

Times are whole ticks, so every device builds the same timetable. They are the user's own numbers
where those fit, and are rounded to a fine grid where they do not.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.decoder import Decoding, decodings
from pfsp_gpu.model.deteriorating import log_times
from pfsp_gpu.model.evaluate import end_times
from pfsp_gpu.model.exact import Exact, Number, to_number
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import ticks_of
from pfsp_gpu.search.plain_shop import trimmed_mean

MACHINES, FIRST_ROW, ROW_STEP, SETUP_COLUMN = range(4)  # the columns of `FlatShop.stages`
RELEASE, DUE, WEIGHT = range(3)  # the rows of `FlatShop.jobs`
BLOCKING, MAX_WAIT = range(2)  # the columns of `FlatShop.ties`
FINE_BITS = 15

_LIMITS = (2**30, 2**46)  # on the horizon in ticks, for 32 and for 64 bits
_LEAST_TICKS = 1000  # in a typical time, if it has to be rounded
_EXPONENT_LIMIT = 600

Floats = NDArray[np.float64]


class Growth(NamedTuple):
    """Deteriorating jobs are timed in logarithms. Tick t stands for the real time
    `coarse[t >> FINE_BITS] * fine[t & (2**FINE_BITS - 1)]`.
    """

    coarse: Floats
    fine: Floats
    due: Floats  # [job], in real time


@dataclass(frozen=True, eq=False)
class FlatShop:
    """A timetable's energy is `span_price·makespan + late_price·late + delay_price·delay`.

    `late` is the weight of the jobs that end after they are due, and `delay` is the sum of
    weight × min(tardiness, cap). Flow time is delay, with each job due at its release.
    If `guided`, delay only steers the search: the timetable's value is its energy without it.

    `durations`, `setups`, `jobs` and `ties` share one type, int32 or int64.
    """

    stages: NDArray[np.int64]  # [stage][column]
    durations: NDArray[Any]  # [FIRST_ROW + ROW_STEP·machine][job]; -1 where it cannot take the job
    # [row][job][SETUP_COLUMN], or empty. Row k < `widest` is for the first job on machine k. After
    # job j comes row `widest` + j, or the last row if there is no such row.
    setups: NDArray[Any]
    jobs: NDArray[Any]  # [row][job]
    # [stage][column], or empty if no stage is tied to the next. A MAX_WAIT of -1 is no limit.
    ties: NDArray[Any]
    early_setups: bool  # a setup may run before its job arrives
    decodings: tuple[Decoding, ...]
    exact: bool  # values compare just as the user's own do, so a proof here holds for the shop
    horizon: int  # no operation ends later, in any order
    span_price: float
    late_price: float
    delay_price: float
    cap: int
    guided: bool
    growth: Growth | None
    ticks_per_unit: Fraction  # of the user's time
    unit: Fraction  # what an energy of 1 is to the user

    @property
    def job_count(self) -> int:
        return int(self.jobs.shape[1])

    @property
    def widest(self) -> int:
        """The most machines at a stage."""
        return int(self.stages[:, MACHINES].max())

    @cached_property
    def sections(self) -> NDArray[np.int64]:
        """The first stage of each run of stages that are tied together, and the number of all."""
        is_tied = (self.ties[:, BLOCKING] > 0) | (self.ties[:, MAX_WAIT] >= 0)
        lasts = np.flatnonzero(~is_tied) if len(self.ties) else np.arange(len(self.stages))
        return np.concatenate([[0], lasts + 1])

    @property
    def most_tied(self) -> int:
        """The most machines in a section."""
        return int(np.add.reduceat(self.stages[:, MACHINES], self.sections[:-1]).max())

    @property
    def is_line(self) -> bool:
        """Whether every stage is one machine, so that the order is the same everywhere."""
        return len(self.decodings) == 1 and self.widest == 1

    @cached_property
    def typical_time(self) -> float:
        """Of an operation with its setup, in ticks."""
        return trimmed_mean(self.durations) + trimmed_mean(self.setups[-64:]) or 1.0

    @cached_property
    def setup_share(self) -> float:
        """About how much of a machine's work they are, in a random order."""
        if not self.setups.size:
            return 0.0
        cut = np.minimum(self.setups[-64:], 4 * self.typical_time)
        setup = float(cut.sum(axis=2).mean()) / len(self.stages)
        return setup / (setup + (trimmed_mean(self.durations) or 1.0))

    @property
    def is_flow_time(self) -> bool:
        return bool(self.delay_price and (self.jobs[DUE] == self.jobs[RELEASE]).all())

    @property
    def has_deadlines(self) -> bool:
        """Whether due dates count in the value."""
        return bool(self.late_price or self.delay_price) and not self.is_flow_time

    @property
    def is_bare_makespan(self) -> bool:
        """Whether only the last end counts, in real time, and all jobs are there from the start."""
        return not (self.late_price or self.delay_price or self.growth or self.jobs[RELEASE].any())

    def rebased(self) -> "FlatShop":
        """Without the time before anything can happen. That changes all values alike."""
        origin = max(
            int(self.jobs[RELEASE].min()) - int(self.setups[: self.widest].max(initial=0)), 0
        )
        jobs = self.jobs.copy()
        jobs[[RELEASE, DUE]] = np.maximum(jobs[[RELEASE, DUE]] - origin, -1)
        return replace(self, jobs=jobs) if origin else self

    def mirrored(self) -> "FlatShop | None":
        """The line run backwards, if that gives each order's reverse the same value."""
        blocks, waits = self.ties[:-1, BLOCKING], self.ties[:, MAX_WAIT]
        if not (self.is_line and self.is_bare_makespan and blocks.all() and (waits < 0).all()):
            return None
        setups, stages = self.setups, self.stages.copy()
        if setups.size:
            if not self.early_setups or setups[0].any() or len(setups) <= self.job_count:
                return None
            setups = np.concatenate([setups[:1], setups[1:].transpose(1, 0, 2)])
        stages[:, SETUP_COLUMN] = self.stages[::-1, SETUP_COLUMN]
        return replace(self, stages=stages, durations=self.durations[::-1].copy(), setups=setups)

    def in_user_units(self, energy: float) -> Number:
        return to_number(Fraction(energy) * self.unit)

    def with_guide(self, share: float, cap: int) -> "FlatShop":
        """Break the plateaus of tardy jobs: one that is `cap` ticks late costs `share` more."""
        return replace(self, delay_price=share * self.late_price / cap, cap=cap, guided=True)


def flatten(shop: Shop, objective: Objective) -> FlatShop:
    exact, count = shop.exact, shop.jobs
    times = log_times(shop) if shop.deteriorating else exact.times.floats()
    durations = [
        column[None] / speeds.floats() if speeds else column[None]
        for column, speeds in zip(times.T, exact.speeds, strict=True)
    ]
    setups, setup_columns = _setups(shop)
    release = _floats(exact.release, count, 0)
    real_due = release if objective.kind == "flowtime" else _floats(exact.due, count, np.inf)
    due = np.log(np.maximum(real_due, 1e-9)) if shop.deteriorating else real_due

    work = np.array([np.nanmax(stage, axis=0) for stage in durations])
    typical = float(np.median(work[work > 0])) if work.any() else 1.0
    if setups.size:
        work += setups.max(axis=1)[setup_columns]
    longest = float(release.max() + min(_longest_path(shop, work), work.sum())) or 1.0
    scale, rounded = _ticks_per_unit(shop, longest, typical)
    # A job that ends just when it is due must not be made late by the rounding of its path.
    slack = count + shop.stages if rounded and objective.kind != "flowtime" else 0
    horizon = math.ceil(longest * scale) + rounded * 2 * count * shop.stages + 1
    dtype = np.int32 if horizon < 2**31 - 2**20 else np.int64

    def ticks(values: Floats) -> NDArray[Any]:
        return np.rint(scaled := values * scale, out=scaled).astype(dtype)

    weights, per_weight = _weights(exact.weight, count)
    due_ticks = np.clip(np.rint(due * scale) + slack, -1, horizon)
    share = float(objective.share) if objective.kind in ("makespan", "mix") else 0.0
    counts_late = objective.kind in ("tardy-jobs", "mix")
    grows = shop.deteriorating and bool(share or not counts_late)
    growth, unit = _growth(times, real_due, horizon, scale) if grows else (None, Fraction(1))
    per_time = 1.0 if grows else scale
    exact_weights = exact.weight is None or per_weight == exact.weight.per_unit
    # A mix adds terms in different units, so two of its values can lie this much closer together.
    finest = objective.share.denominator * per_weight * scale if objective.kind == "mix" else 1
    rows = np.array([len(stage) for stage in durations])
    return FlatShop(
        stages=np.column_stack([shop.machines, rows.cumsum() - rows, rows > 1, setup_columns]),
        durations=np.ascontiguousarray(
            ticks(np.nan_to_num(np.concatenate(durations), nan=-1 / scale))
        ),
        setups=np.ascontiguousarray(ticks(setups).transpose(1, 2, 0)),
        jobs=np.array([ticks(release), due_ticks, weights]).astype(dtype),
        ties=_ties(shop, scale, horizon).astype(dtype),
        early_setups=shop.setups_before_arrival,
        decodings=decodings(shop, objective),
        exact=exact_weights and not rounded and finest * horizon * float(weights.sum() + 1) < 2**48,
        horizon=horizon,
        span_price=share / per_time,
        late_price=(1 - share) / per_weight * float(1 / unit) if counts_late else 0.0,
        delay_price=0.0 if share or counts_late else 1 / (per_weight * per_time),
        cap=horizon,
        guided=False,
        growth=growth,
        ticks_per_unit=Fraction(scale),
        unit=unit,
    )


def _longest_path(shop: Shop, work: Floats) -> float:
    """On a line, each step of a path enters a new job or a new machine. With blocking it may also
    go back a machine as it enters a new job, for no more than a setup.
    """
    if max(shop.machines) > 1 or shop.exact.max_wait:
        return math.inf
    if any(shop.blocking):
        return float((shop.jobs + shop.stages) * work.max() * (1 + ("setups" in shop.features)))
    return float(work.max(axis=0).sum() + work.max(axis=1).sum())


def _ties(shop: Shop, scale: float, horizon: int) -> Floats:
    if not shop.ties:
        return np.zeros((0, 2))
    waits = np.rint(_floats(shop.exact.max_wait, shop.stages, -np.inf) * scale)
    return np.column_stack([shop.blocking, np.clip(waits, -1, horizon)])


def _floats(table: Exact | None, count: int, absent: float) -> Floats:
    if table is None:
        return np.full(count, absent, dtype=np.float64)
    return np.where(table.missing, absent, table.floats())


def _setups(shop: Shop) -> tuple[Floats, NDArray[np.int64]]:
    """[column][row][job], and each stage's column. Stages with no setups share one of zeros."""
    exact, widest = shop.exact, max(shop.machines)
    tables = list(zip(exact.first_setups, exact.setups, strict=True))
    used = np.array([any(pair) for pair in tables])
    columns = np.where(used, used.cumsum() - 1, used.sum())
    if not used.any():
        return np.zeros((0, 0, 0)), columns
    rows = widest + (shop.jobs if any(exact.setups) else 1)
    setups = np.zeros((columns.max() + 1, rows, shop.jobs))
    for column, (first, later) in zip(columns, tables, strict=True):
        if first:
            setups[column, : len(first.ticks)] = first.floats()
        if later:
            setups[column, widest:] = later.floats()
            np.fill_diagonal(setups[column, widest:], 0)  # unused, and often a huge number
    return setups, columns


def _ticks_per_unit(shop: Shop, longest: float, typical: float) -> tuple[float, bool]:
    """How finely to cut the user's unit of time, and whether that rounds any number."""
    if shop.deteriorating:
        return _LIMITS[0] / longest, True
    exact = shop.exact
    whole = math.lcm(ticks_of(shop).per_unit, exact.due.per_unit if exact.due else 1)
    for limit in _LIMITS:
        scale = limit / longest
        if whole <= scale:
            return float(whole), False
        if typical * scale >= _LEAST_TICKS:
            break
    # Whole numbers stay whole, and with them the ties that decide a decoder's choices.
    return (scale // 1 if scale > 2 else scale), True


def _weights(table: Exact | None, count: int) -> tuple[Floats, float]:
    """Whole weights, and how many of them make a weight of 1."""
    weights = _floats(table, count, 1)
    most = _LIMITS[0] / (float(weights.max()) or 1.0)
    scale = float(min(table.per_unit if table else 1, most))
    return np.rint(weights * scale), scale


def _growth(logs: Floats, due: Floats, horizon: int, scale: float) -> tuple[Growth, Fraction]:
    """Real times, in a unit that keeps those near the end within the range of a float."""
    doublings = max(0, int((end_times(logs)[-1, -1] - _EXPONENT_LIMIT / 2) / math.log(2)))
    coarse = np.arange(0, horizon + 1, 2**FINE_BITS) / scale - doublings * math.log(2)
    growth = Growth(
        coarse=np.exp(np.clip(coarse, -_EXPONENT_LIMIT, _EXPONENT_LIMIT)),
        fine=np.exp(np.arange(2**FINE_BITS) / scale),
        due=np.ldexp(due, -doublings),
    )
    return growth, Fraction(2**doublings)
