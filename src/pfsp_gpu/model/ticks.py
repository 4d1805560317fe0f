"""All of a shop's times as integers in one unit, so that timetables need no fractions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.exact import Exact
from pfsp_gpu.model.hours import Hours
from pfsp_gpu.model.shop import Shop

# Dividing by thousands of unrelated speeds calls for a unit with millions of digits. Past this
# one, time / speed is rounded down instead, some 600 places after the decimal point.
FINEST_DIVISION = 2**2048


class Setups(NamedTuple):
    """The shop's own table, which can be too large to copy. It is scaled as it is read."""

    table: NDArray[Any]  # [previous job's class][next job's class]
    factor: int
    dtype: Any

    def scaled(self, cells: NDArray[Any]) -> NDArray[Any]:
        ticks: NDArray[Any] = cells.astype(self.dtype) * self.factor
        return ticks

    def between(self, before: Any, after: NDArray[np.intp]) -> NDArray[Any]:
        return self.scaled(self.table[before, after])

    def mirrored(self) -> "Setups":
        return self._replace(table=self.table.T)


@dataclass(frozen=True, eq=False)
class Stage:
    durations: NDArray[Any]  # [machine][job]; meaningless where not eligible
    eligible: NDArray[np.bool_]  # [machine][job]
    first_setups: NDArray[Any]  # [machine][job]
    setups: Setups | None
    classes: NDArray[np.intp]  # [job]
    interchangeable: bool = False  # no speeds and no setups: only free times tell machines apart
    blocking: bool = False
    max_wait: int | None = None
    free_from: int = 0
    hours: Hours | None = None  # if it stops while other stages work

    @property
    def is_tied(self) -> bool:
        """Whether a job's times at the next stage bear on this one."""
        return self.blocking or self.max_wait is not None


@dataclass(frozen=True, eq=False)
class TickShop:
    """The arrays hold int64 if a sum over all jobs' ends fits, and Python integers if not."""

    per_unit: int
    release: NDArray[Any]  # [job]
    stages: tuple[Stage, ...]
    setups_before_arrival: bool
    fixed: tuple[int, ...]

    def sections(self) -> Iterator[tuple[Stage, ...]]:
        """The stages, cut wherever jobs can wait freely."""
        first = 0
        for after, stage in enumerate(self.stages, start=1):
            if not stage.is_tied:
                yield self.stages[first:after]
                first = after

    def mirrored(self) -> "TickShop":
        """The same shop with time running backwards. No stage may be tied, or ever be off."""
        stages = (
            replace(stage, setups=stage.setups and stage.setups.mirrored())
            for stage in reversed(self.stages)
        )
        return replace(self, stages=tuple(stages))


_known: WeakKeyDictionary[Shop, TickShop] = WeakKeyDictionary()


def ticks_of(shop: Shop) -> TickShop:
    if shop not in _known:
        _known[shop] = _convert(shop)
    return _known[shop]


def _convert(shop: Shop) -> TickShop:
    exact = shop.exact
    between = [each and each.table for each in exact.between_jobs]
    dates = (exact.release, exact.free_from)
    tables = [t for t in (exact.times, *dates, *exact.first_setups, *between) if t]
    units = (table.per_unit for table in (*tables, exact.max_wait) if table)
    per_unit = math.lcm(*units, _clock_division(shop)) * _division(exact.speeds)
    hours = _hours(shop, per_unit)
    slowest = max((speeds.per_unit for speeds in exact.speeds if speeds), default=1)
    longest = sum(int(table.ticks.max()) * per_unit // table.per_unit for table in tables)
    longest = max(longest, per_unit) * slowest
    longest = max([longest, *(each.latest(longest) + each.repeats_from for each in hours if each)])
    longest += max((each.period for each in hours if each), default=0)
    horizon = longest * (shop.jobs + 1) * (shop.stages + 1)
    dtype = np.int64 if horizon * shop.jobs < 2**61 else object

    def scaled(table: Exact | None) -> NDArray[Any]:
        if table is None:
            return np.zeros(shop.jobs, dtype)
        ticks = table.ticks.astype(dtype, copy=False)
        return ticks if table.per_unit == per_unit else ticks * (per_unit // table.per_unit)

    stages = []
    waits = exact.max_wait.fractions() if exact.max_wait else [None] * shop.stages
    frees = scaled(exact.free_from).tolist() if exact.free_from else [0] * shop.stages
    for k, times in enumerate(scaled(exact.times).T):
        speeds, first_setups, setups = exact.speeds[k], exact.first_setups[k], exact.between_jobs[k]
        if speeds:
            divisors = np.where(speeds.missing, 1, speeds.ticks).astype(object)
            times = (times * speeds.per_unit // divisors).astype(dtype)
        shape, table = (shop.machines[k], shop.jobs), between[k]
        stages.append(
            Stage(
                durations=np.broadcast_to(times, shape),
                eligible=np.broadcast_to(~speeds.missing if speeds else True, shape),
                first_setups=np.broadcast_to(scaled(first_setups), shape),
                setups=Setups(table.ticks, per_unit // table.per_unit, dtype) if table else None,
                classes=setups.classes if setups else np.broadcast_to(np.intp(0), shop.jobs),
                interchangeable=not (speeds or first_setups or setups),
                blocking=shop.blocking[k],
                max_wait=None if (wait := waits[k]) is None else int(wait * per_unit),
                free_from=frees[k],
                hours=hours[k],
            )
        )
    release = scaled(exact.release)
    return TickShop(per_unit, release, tuple(stages), shop.setups_before_arrival, shop.fixed)


def _clock_division(shop: Shop) -> int:
    """Into how many parts the unit must be cut, for every stop to start and end on a tick."""
    if not (calendar := shop.calendar):
        return 1
    grains = (hours.grain for hours in set(calendar.hours) if hours)
    return calendar.unit_seconds // math.gcd(calendar.unit_seconds, *grains)


def _hours(shop: Shop, per_unit: int) -> list[Hours | None]:
    if not (calendar := shop.calendar):
        return [None] * shop.stages
    in_ticks = {
        hours: hours and hours.along(lambda second: second * per_unit // calendar.unit_seconds)
        for hours in set(calendar.hours)
    }
    return [in_ticks[hours] for hours in calendar.hours]


def _division(tables: tuple[Exact | None, ...]) -> int:
    """Into how many parts a tick must be cut, for every time / speed to be whole."""
    parts = 1
    for speeds in filter(None, tables):
        for speed in set(speeds.ticks[~speeds.missing].tolist()):
            parts = math.lcm(parts, speed // math.gcd(speed, speeds.per_unit))
            if parts > FINEST_DIVISION:
                return FINEST_DIVISION
    return parts
