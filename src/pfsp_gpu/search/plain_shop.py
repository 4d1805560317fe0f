"""A shop's times as the small whole numbers that kernels work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.model.deteriorating import log_times
from pfsp_gpu.model.evaluate import end_times
from pfsp_gpu.model.exact import Exact, Number, to_number
from pfsp_gpu.model.fixed import free_after_fixed
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import ticks_of

EXACT_LIMIT = 2**48  # times are kept exactly if no makespan can pass this
ROUNDED_LIMIT = 2**30  # else they are rounded so that every makespan fits 32 bits


@dataclass(frozen=True, eq=False)
class Solution:
    """An order with its value, so that nobody has to evaluate it again."""

    value: Any  # a plain shop's makespan in ticks, or else a float
    order: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class PlainShop:
    """The makespan problem of a plain or deteriorating shop, in ticks.

    Its jobs are those that are not fixed, numbered from 0.
    """

    times: NDArray[np.int64]  # [job][machine]
    free: NDArray[np.int64]  # [machine]: when it can start, after any fixed jobs
    tick: Fraction  # in the user's units
    exact: bool  # only then does a proof in ticks hold for the shop
    logarithmic: bool = False

    @classmethod
    def of(cls, shop: Shop) -> "PlainShop":
        if shop.deteriorating:
            # An operation multiplies the time by 1 + rate, so its logarithm adds.
            ticks, tick = _rounded(log_times(shop))
            return cls(ticks, 0 * ticks[0], tick, exact=False, logarithmic=True)
        times = _with_opening_job(shop)
        common = int(np.gcd.reduce(times.ticks, axis=None)) or 1
        ticks, tick = times.ticks // common, Fraction(common, times.per_unit)
        if not (exact := bool(longest_path(ticks) < EXACT_LIMIT)):
            ticks, tick = _near_multiples(times) or _rounded(times.floats())
        ticks = ticks.astype(np.int64)
        return cls(ticks[1:], ticks[0].cumsum(), tick, exact)

    @property
    def longest(self) -> int:
        """No order's makespan is above this."""
        return int(longest_path(self.times) + self.free.max())

    @cached_property
    def typical(self) -> float:
        """The mean time in ticks, zeros included."""
        return trimmed_mean(self.times) * np.count_nonzero(self.times) / self.times.size or 1.0

    def makespan(self, order: Any) -> int:
        return makespan(self.times[np.asarray(order)], self.free)

    def solution(self, order: Any) -> Solution:
        return Solution(self.makespan(order), np.asarray(order, dtype=np.int64))

    def in_user_units(self, makespan: float) -> Number:
        value = Fraction(makespan) * self.tick
        if self.logarithmic:
            doublings, rest = divmod(float(value) / math.log(2), 1)
            value = Fraction(2**rest) * 2 ** int(doublings)
        return to_number(value)


def makespan(times: NDArray[np.int64], free: ArrayLike = 0) -> int:
    """Of rows in the order that they run."""
    opening = np.diff(np.maximum.accumulate(np.broadcast_to(free, times.shape[1])), prepend=0)
    return int(end_times(np.vstack([opening, times]))[-1, -1])


def as_arrays(solutions: Sequence[Solution]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Their orders, a row for each, and their values."""
    orders = np.array([each.order for each in solutions])
    return orders, np.array([each.value for each in solutions])


def trimmed_mean(times: NDArray[Any]) -> float:
    """Of the times above 0, with outliers cut down so that one huge time cannot set it."""
    if not (busy := times[times > 0]).size:
        return 0.0
    return float(np.minimum(busy, 2.0 * np.quantile(busy, 0.9, method="lower")).mean())


def longest_path(times: NDArray[Any]) -> Any:
    """No order's makespan is above this: each step of a path enters a new job or a new machine."""
    return min(times.max(axis=1).sum() + times.max(axis=0).sum(), times.sum())


def _with_opening_job(shop: Shop) -> Exact:
    """The times of the free jobs, after those of a job that leaves each machine just when they
    can first use it.
    """
    times, free, per_unit = shop.exact.times.ticks, [0] * shop.stages, shop.exact.times.per_unit
    if shop.features:
        ticks = ticks_of(shop)
        times = np.transpose([stage.durations[0, shop.free_jobs] for stage in ticks.stages])
        free, per_unit = free_after_fixed(ticks), ticks.per_unit
    opening = np.diff(np.maximum.accumulate(np.array(free, times.dtype)), prepend=0)
    table = np.ascontiguousarray(np.vstack([opening, times]))
    return Exact(table, per_unit, np.zeros(table.shape, np.bool_))


def _near_multiples(times: Exact) -> tuple[NDArray[np.int64], Fraction] | None:
    """Recover whole numbers from floats such as minutes / 60, which miss them by a rounding."""
    values = times.floats()
    smallest = values[values > 0].min()
    ratios, parts = values / smallest, 1
    while parts < 2**16 and longest_path(ratios) * parts < ROUNDED_LIMIT:
        ticks = np.rint(ratios * parts)
        errors = abs(ratios * parts - ticks) / np.maximum(ticks, 1)
        if errors.max() < 1e-13:
            return ticks.astype(np.int64), Fraction(smallest) / parts
        worst = Fraction(ratios.flat[errors.argmax()] * parts)
        parts *= max(2, worst.limit_denominator(2**16).denominator)
    return None


def _rounded(values: NDArray[np.float64]) -> tuple[NDArray[np.int64], Fraction]:
    """Round to 32 bits, or to 64 if a few huge times would flatten the others."""
    longest = float(longest_path(values)) or 1.0
    tick = longest / ROUNDED_LIMIT
    if values.any() and np.median(values[values > 0]) < 1000 * tick:
        tick = longest / EXACT_LIMIT
    return np.rint(values / tick).astype(np.int64), Fraction(tick)
