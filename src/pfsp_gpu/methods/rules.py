"""Rules that sort the jobs by a formula. Ties keep the listed order."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.changeovers import Changeovers, in_blocks, possible_pairs
from pfsp_gpu.model.deteriorating import log_times
from pfsp_gpu.model.exact import Exact
from pfsp_gpu.model.shop import Shop

Floats = NDArray[np.float64]
Orders = Iterator[NDArray[np.intp]]

_SUMMARIES: tuple[Callable[..., Any], ...] = (np.nanmean, np.nanmin, np.nanmax)


class Outline(NamedTuple):
    """A shop as a rule sees it: one time for each operation, whatever its machine and setup."""

    times: Floats  # [job][stage]
    release: Floats
    due: Floats  # infinite where there is none

    @property
    def totals(self) -> Floats:
        totals: Floats = self.times.sum(axis=1)
        return totals


def outlines(shop: Shop) -> Iterator[Outline]:
    """The representative times of Jungwattanakit et al.: each job's mean, least and greatest
    speed with its mean, least and greatest setup. A shop with neither has one outline, not nine.

    They hold only the jobs that are not fixed.
    """
    free = shop.free_jobs
    return (Outline(*(part[free] for part in whole)) for whole in _whole_outlines(shop))


def _whole_outlines(shop: Shop) -> Iterator[Outline]:
    exact = shop.exact
    release = exact.release.floats() if exact.release else np.zeros(shop.jobs)
    due = np.full(shop.jobs, np.inf)
    if exact.due:
        due = np.where(exact.due.missing, np.inf, exact.due.floats())
    if shop.deteriorating:
        yield Outline(log_times(shop), release, np.log(np.maximum(due, 1e-300)))
        return
    # In whole ticks, sums of decimals that are equal stay equal.
    whole = exact.times.per_unit <= 10**9
    unit = exact.times.per_unit if whole else 1
    times = exact.times.ticks.astype(np.float64) if whole else exact.times.floats()
    speeds = [np.ones((1, shop.jobs)) if s is None else s.floats() for s in exact.speeds]
    tables = zip(exact.first_setups, exact.between_jobs, speeds, strict=True)
    summaries = np.array([_setup_summaries(*each) for each in tables]).transpose(1, 2, 0)
    for setups in summaries if shop.has_setups else summaries[:1]:
        for speed_summary in _SUMMARIES if "speeds" in shop.features else _SUMMARIES[:1]:
            speed = np.transpose([speed_summary(table, axis=0) for table in speeds])
            yield Outline(times / speed + setups * unit, release, due * unit)


def _setup_summaries(first: Exact | None, later: Changeovers | None, speeds: Floats) -> Floats:
    """[mean, least, greatest][job], of the setups that it can get."""
    jobs = speeds.shape[1]
    parts = [_first_summary(first.floats(), ~np.isnan(speeds))] if first else []
    if later and jobs > 1:
        parts.append(_changeover_summary(later)[:, later.classes])
    if not parts:
        return np.zeros((3, jobs))
    total, ways, least, greatest = np.swapaxes(parts, 0, 1)
    return np.array([total.sum(axis=0) / ways.sum(axis=0), least.min(axis=0), greatest.max(axis=0)])


def _changeover_summary(later: Changeovers) -> Floats:
    """[total, count, least, greatest][class], over all the jobs that can come before."""
    sizes, possible = np.bincount(later.classes), possible_pairs(later.classes)
    ticks, total = later.table.ticks, np.zeros(len(sizes))
    for block in in_blocks(len(sizes)):
        before = np.arange(len(sizes))[block]
        rows = later.floats(later.rows(before))
        total[block] -= rows[:, block].diagonal()  # no job follows itself
        total += np.einsum("a,ab->b", sizes[block].astype(float), rows)
    greatest = ticks.max(axis=0, where=possible, initial=0)
    least = ticks.min(axis=0, where=possible, initial=greatest.max())
    ways = np.full(len(sizes), sizes.sum() - 1)
    return np.array([total, ways, later.floats(least), later.floats(greatest)])


def _first_summary(setups: Floats, possible: NDArray[np.bool_]) -> Floats:
    """[total, count, least, greatest][job]"""
    own = np.where(possible, setups, np.nan)
    return np.array([np.nansum(own, 0), possible.sum(axis=0), np.nanmin(own, 0), np.nanmax(own, 0)])


def johnson_order(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.intp]:
    """The best order for two machines with these times."""
    return _rise_then_fall(first < second, first, second)


def palmer(shop: Outline) -> Orders:
    stages = shop.times.shape[1]
    yield _ascending(-(shop.times * (2 * np.arange(1, stages + 1) - stages - 1)).sum(axis=1))


def cds(shop: Outline) -> Orders:
    leading, trailing = shop.times.cumsum(axis=1), shop.times[:, ::-1].cumsum(axis=1)
    for k in range(max(shop.times.shape[1] - 1, 1)):
        yield johnson_order(leading[:, k], trailing[:, k])


def gupta(shop: Outline) -> Orders:
    """Gupta sorts by ±1 / the least sum of two adjacent times. This needs no division by zero."""
    times = shop.times
    least = (times[:, :-1] + times[:, 1:]).min(axis=1, initial=np.inf)
    yield _rise_then_fall(times[:, 0] < times[:, -1], least, least)


def dannenbring(shop: Outline) -> Orders:
    rising = np.arange(1, shop.times.shape[1] + 1)
    yield johnson_order((shop.times * rising[::-1]).sum(axis=1), (shop.times * rising).sum(axis=1))


def pcdsd(shop: Outline) -> Orders:
    for rule in (palmer, cds, dannenbring):
        yield from rule(shop)


def spt(shop: Outline) -> Orders:
    yield _ascending(shop.totals)


def lpt(shop: Outline) -> Orders:
    yield _ascending(-shop.totals)


def erd(shop: Outline) -> Orders:
    yield _ascending(shop.release)


def edd(shop: Outline) -> Orders:
    yield _ascending(shop.due)


def mst(shop: Outline) -> Orders:
    yield _ascending(shop.due - shop.totals)


def slack_ratio(shop: Outline) -> Orders:
    with np.errstate(all="ignore"):  # a job with no work gets an infinity, or 0 if it has no slack
        ratios = np.nan_to_num((shop.due - shop.totals) / shop.totals)
    yield _ascending(ratios)


def _ascending(keys: NDArray[Any]) -> NDArray[np.intp]:
    return np.argsort(keys, kind="stable")


def _rise_then_fall(
    leads: NDArray[np.bool_], rising: NDArray[Any], falling: NDArray[Any]
) -> NDArray[np.intp]:
    front, back = np.flatnonzero(leads), np.flatnonzero(~leads)
    return np.concatenate((front[_ascending(rising[front])], back[_ascending(-falling[back])]))
