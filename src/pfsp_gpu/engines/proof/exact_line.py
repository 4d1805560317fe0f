"""Every order of a line, on the user's own numbers. Nothing is rounded or pruned, so ties are free.

Orders grow a job at a time, many at once, and those that begin alike share that work. They are
timed as in `model.decoder` and `model.deteriorating`, and ranked as in `model.costs`.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.decoder import started
from pfsp_gpu.model.fixed import free_after_fixed
from pfsp_gpu.model.hours import Hours
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import ticks_of

SLICE_OPERATIONS = 20_000  # about so many are timed between two looks at the clock

Array = NDArray[Any]


class Best(NamedTuple):
    rank: tuple[int, int, int]  # compares as a `Score` does
    order: list[int]  # of the jobs that are not fixed, numbered from 0


class _Beginnings(NamedTuple):
    """The last axis is the order. The sums are weighted, and leave out the fixed jobs."""

    orders: Array  # [position]
    free: Array  # [stage]
    sums: Array  # [ends, late jobs, lateness]


def best_of_each_slice(shop: Shop, objective: Objective) -> Iterator[Best]:
    """The slices hold all orders between them."""
    line = _GrowingLine(shop) if shop.deteriorating else _Line(shop)
    jobs, costs = shop.free_jobs, _Costs(shop, objective, line.per_unit)
    width = max(SLICE_OPERATIONS // shop.stages, 1)
    pending = [_Beginnings(np.zeros((0, 1), np.intp), line.free[:, None], np.zeros((3, 1), object))]
    while pending:
        orders, free, sums = pending.pop()
        parents, added = np.nonzero((orders[..., None] != np.arange(len(jobs))).all(axis=0))
        orders, free = np.vstack([orders[:, parents], added]), free[:, parents]
        ends = line.add(jobs[orders], free).astype(object)
        sums = sums[:, parents] + costs.of(jobs[added], ends)
        if len(orders) == len(jobs):
            rank, best = min(zip(costs.ranks(ends, sums), range(len(ends)), strict=True))
            yield Best(rank, orders[:, best].tolist())
        else:
            for first in reversed(range(0, len(ends), width)):
                part = np.s_[:, first : first + width]
                pending.append(_Beginnings(orders[part], free[part], sums[part]))


class _Line:
    def __init__(self, shop: Shop) -> None:
        self._ticks = ticks = ticks_of(shop)
        self.per_unit = ticks.per_unit
        self.free = np.array(free_after_fixed(ticks), ticks.release.dtype)
        # Many orders meet at the same moments, so each is looked up in the hours once.
        self._remembered = cache(lambda function, hours: cache(partial(function, hours)))

    def add(self, orders: Array, free: Array) -> Array:
        """When the last job of each order ends. `free` is brought up to date."""
        ticks, job, visits = self._ticks, orders[-1], []
        before = orders[-2] if len(orders) > 1 else ticks.fixed[-1] if ticks.fixed else None
        end = ticks.release[job]
        for stage, ready in zip(ticks.stages, free, strict=True):
            setup = stage.first_setups[0, job] if before is None else 0
            if before is not None and stage.setups is not None:
                setup = stage.setups.between(stage.classes[before], stage.classes[job])
            work = stage.durations[0, job] + setup
            stay = work - setup if ticks.setups_before_arrival else work
            end = self._end(stage.hours, ready, work, end, stay)
            visits.append((end, stay))
        ends: Array = end
        entry = end
        for k, stage in reversed(list(enumerate(ticks.stages))):
            end, stay = visits[k]
            if stage.max_wait is not None:
                end = np.maximum(end, entry - stage.max_wait)
            free[k] = entry if stage.blocking else end
            if k and ticks.stages[k - 1].is_tied:
                entry = self._each(started, stage.hours, end, stay) if stage.hours else end - stay
        return ends

    def _end(
        self, hours: Hours | None, ready: Array, work: Array, arrival: Array, stay: Array
    ) -> Array:
        """The machine has `work` from when it is ready, and the job must `stay` once it arrives."""
        if hours is None:
            end: Array = np.maximum(ready + work, arrival + stay)
        else:
            since, arrived = (self._each(Hours.worked, hours, at) for at in (ready, arrival))
            worked = self._end(None, since, work, arrived, stay)
            end = np.max([self._each(Hours.earliest, hours, worked), ready, arrival], axis=0)
        return end

    def _each(self, function: Callable[..., int], hours: Hours, *columns: Array) -> Array:
        found = map(self._remembered(function, hours), *(column.tolist() for column in columns))
        return np.fromiter(found, self.free.dtype)


class _GrowingLine:
    """All paths to an operation hold equally many factors, so they compare with no division."""

    def __init__(self, shop: Shop) -> None:
        self._jobs, self._unit = shop.jobs, shop.exact.times.per_unit
        self._factors = shop.exact.times.ticks.astype(object).T + self._unit
        self.per_unit: int = self._unit ** (shop.jobs + shop.stages - 1)
        self.free = np.array([1] + [0] * (shop.stages - 1), object)

    def add(self, orders: Array, free: Array) -> Array:
        end = free[0]
        for k, factors in enumerate(self._factors):
            end = free[k] = np.maximum(end, free[k]) * factors[orders[-1]]
        ends: Array = end * self._unit ** (self._jobs - len(orders))
        return ends


class _Costs:
    """In Python integers. Each measure has its own unit and origin, which all orders share."""

    def __init__(self, shop: Shop, objective: Objective, per_unit: int) -> None:
        weight, self._due = shop.exact.weight, shop.exact.due
        self._weights = (weight.ticks if weight else np.ones(shop.jobs, int)).astype(object)
        self._kind, self._per_unit = objective.kind, per_unit
        share = 0 if objective.kind == "tardy-jobs" else objective.share
        self._span_price = share.numerator * (weight.per_unit if weight else 1)
        self._late_price = (share.denominator - share.numerator) * per_unit

    def of(self, jobs: Array, ends: Array) -> Array:
        """What these jobs add to the sums."""
        sums, weights = np.zeros((3, len(jobs)), object), self._weights[jobs]
        if self._kind == "flowtime":
            sums[0] = weights * ends
        if due := self._due:
            late = ends * due.per_unit - due.ticks[jobs].astype(object) * self._per_unit
            sums[1] = np.where((late > 0) & ~due.missing[jobs], weights, 0)
            sums[2] = sums[1] * late
        return sums

    def ranks(self, spans: Array, sums: Array) -> Iterator[tuple[int, int, int]]:
        flow, late_jobs, lateness = sums
        values = {"flowtime": flow, "tardiness": lateness}.get(self._kind)
        if values is None:
            values = spans * self._span_price + late_jobs * self._late_price
        return zip(values, spans, lateness, strict=True)
