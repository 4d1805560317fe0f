"""From a shop and an objective to a `FlatShop`."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.changeovers import Changeovers, in_blocks
from pfsp_gpu.model.decoder import decodings
from pfsp_gpu.model.deteriorating import log_times
from pfsp_gpu.model.evaluate import end_times
from pfsp_gpu.model.exact import Exact
from pfsp_gpu.model.fixed import cost_of_fixed, free_after_fixed
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import ticks_of
from pfsp_gpu.search.flat_shop import FINE_BITS, FlatShop, Floats, Growth
from pfsp_gpu.search.stops import Outlook, Stops

_LIMITS = (2**30, 2**46)  # on the horizon in ticks, for 32 and for 64 bits
_LEAST_TICKS = 1000  # in a typical time, if it has to be rounded
_EXPONENT_LIMIT = 600

Indices = NDArray[np.intp]


def flatten(shop: Shop, objective: Objective) -> FlatShop:
    exact, count, is_line = shop.exact, shop.jobs, max(shop.machines) == 1
    kept = np.array([*shop.free_jobs, *(() if is_line else shop.fixed)], np.intp)
    times = (log_times(shop) if shop.deteriorating else exact.times.floats())[kept]
    durations = [
        column[None] / speeds.floats()[:, kept] if speeds else column[None]
        for column, speeds in zip(times.T, exact.speeds, strict=True)
    ]
    setups = _Setups(shop, kept)
    free, outlook = _free(shop, is_line), Outlook.of(shop) if shop.has_stops else None
    release = _floats(exact.release, count, 0)[kept]
    real_due = release if objective.kind == "flowtime" else _floats(exact.due, count, np.inf)[kept]
    due = np.log(np.maximum(real_due, 1e-9)) if shop.deteriorating else real_due

    work = np.array([np.nanmax(stage, axis=0) for stage in durations])
    typical = float(np.median(work[work > 0])) if work.any() else 1.0
    if shop.has_setups:
        work += setups.longest()
    unhindered = max(release.max(), free.max(), float(outlook.until) if outlook else 0)
    longest = float(unhindered + min(_longest_path(shop, work), work.sum())) or 1.0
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
    span_price = share / per_time
    late_price = (1 - share) / per_weight * float(1 / unit) if counts_late else 0.0
    delay_price = 0.0 if share or counts_late else 1 / (per_weight * per_time)
    return FlatShop(
        stages=np.column_stack([shop.machines, rows.cumsum() - rows, rows > 1, setups.columns]),
        durations=np.ascontiguousarray(
            ticks(np.nan_to_num(np.concatenate(durations), nan=-1 / scale))
        ),
        setups=setups.table(scale, dtype),
        classes=setups.classes.astype(dtype),
        jobs=np.array([ticks(release), due_ticks, weights[kept]]).astype(dtype),
        ties=_ties(shop, scale, horizon).astype(dtype),
        free=ticks(free),
        stops=Stops.of(shop, outlook, scale, horizon, dtype) if outlook else None,
        fixed_count=0 if is_line else len(shop.fixed),
        early_setups=shop.setups_before_arrival,
        decodings=decodings(shop, objective),
        exact=exact_weights and not rounded and finest * horizon * float(weights.sum() + 1) < 2**48,
        horizon=horizon,
        span_price=span_price,
        late_price=late_price,
        delay_price=delay_price,
        cap=horizon,
        value_prices=(span_price, late_price, delay_price),
        growth=growth,
        ticks_per_unit=Fraction(scale),
        unit=unit,
        sunk=cost_of_fixed(shop, objective) if is_line else Fraction(0),
    )


def _longest_path(shop: Shop, work: Floats) -> float:
    """On a line, each step of a path enters a new job or a new machine. With blocking it may also
    go back a machine as it enters a new job, for no more than a setup.
    """
    if max(shop.machines) > 1 or shop.exact.max_wait:
        return math.inf
    if any(shop.blocking):
        return float((shop.jobs + shop.stages) * work.max() * (1 + shop.has_setups))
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


def _free(shop: Shop, is_line: bool) -> Floats:
    if not (is_line and shop.fixed):
        return _floats(shop.exact.free_from, shop.stages, 0)
    ticks = ticks_of(shop)
    return np.array([free / ticks.per_unit for free in free_after_fixed(ticks)])


class _Setups:
    """Those of `FlatShop`. Stages with no setups share a column of zeros."""

    def __init__(self, shop: Shop, kept: Indices) -> None:
        self._shop, self._kept, exact = shop, kept, shop.exact
        self._later = [(stage, later) for stage, later in enumerate(exact.between_jobs) if later]
        used = np.array(list(map(any, zip(exact.first_setups, exact.between_jobs, strict=True))))
        self.columns = np.where(used, used.cumsum() - 1, used.sum())  # [stage]
        # A job for each row after the first ones, and each job's class among those rows.
        self._samples, self.classes = kept if any(exact.setups) else kept[:1], kept[:0]
        if not any(exact.setups) and (by_family := next(filter(None, exact.changeovers), None)):
            _, firsts, self.classes = np.unique(
                by_family.classes[kept], return_index=True, return_inverse=True
            )
            self._samples = kept[firsts]

    def longest(self) -> Floats:
        """[stage][job]"""
        longest = np.zeros((self._shop.stages, len(self._kept)))
        for stage, rows in self._first_rows():
            longest[stage] = rows.max(axis=0)
        for stage, later in self._later:
            before = later.classes[self._samples]
            blocks = [later.rows(before[block]).max(axis=0) for block in in_blocks(len(before))]
            most = later.floats(np.max(blocks, axis=0))[later.classes[self._kept]]
            longest[stage] = np.maximum(longest[stage], most)
        return longest

    def table(self, scale: float, dtype: Any) -> NDArray[Any]:
        if not self._shop.has_setups:
            return np.zeros((0, 0, 0), dtype)
        widest, count = max(self._shop.machines), len(self._samples)
        table = np.zeros((widest + count, len(self._kept), self.columns.max() + 1), dtype)
        for stage, rows in self._first_rows():
            table[: len(rows), :, self.columns[stage]] = np.rint(rows * scale)
        for block in in_blocks(count):
            for stage, later in self._later:
                rows = self._after(later, self._samples[block])
                rows *= scale
                table[widest:][block, :, self.columns[stage]] = np.rint(rows, out=rows)
        return table

    def _first_rows(self) -> Iterator[tuple[int, Floats]]:
        shop = self._shop
        if len(self._kept) < shop.jobs:  # the first job follows the fixed ones
            return ((k, self._after(later, np.array(shop.fixed[-1:]))) for k, later in self._later)
        firsts = enumerate(shop.exact.first_setups)
        return ((k, first.floats()[:, self._kept]) for k, first in firsts if first)

    def _after(self, later: Changeovers, jobs: Indices) -> Floats:
        return later.floats(later.rows(later.classes[jobs]).take(later.classes[self._kept], axis=1))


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
