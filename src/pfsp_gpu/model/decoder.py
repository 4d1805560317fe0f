"""From an order to machines and times, by the greedy rules of Jungwattanakit et al."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from functools import partial
from operator import add
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.hours import Hours
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import Stage, TickShop, ticks_of


class Decoding(NamedTuple):
    fifo: bool  # later stages take jobs as they arrive, and not in the order
    mirrored: bool  # the reversed order is scheduled from the last stage backwards


class StagePlan(NamedTuple):
    sequence: NDArray[np.intp]  # the jobs, as they were given to machines
    machines: NDArray[np.intp]  # [job]
    setups: NDArray[Any]  # [job]
    ends: NDArray[Any]  # [job]


def decodings(shop: Shop, objective: Objective) -> tuple[Decoding, ...]:
    """The ways to read an order. Its value is the best of them."""
    if max(shop.machines) == 1 or (shop.ties and len(list(ticks_of(shop).sections())) == 1):
        return (Decoding(fifo=False, mirrored=False),)
    exact = shop.exact
    # Whatever ties an operation to the start of time, or a setup to an arrival, has no mirror.
    symmetric = (
        objective.is_makespan
        and not (exact.release or exact.free_from or shop.has_stops or shop.fixed)
        and not any(exact.first_setups)
        and not shop.ties
        and (shop.setups_before_arrival or not shop.has_setups)
    )
    directions = (False, True) if symmetric else (False,)
    return tuple(Decoding(fifo, mirrored) for mirrored in directions for fifo in (False, True))


def decode(ticks: TickShop, order: Sequence[int], decoding: Decoding) -> Iterator[StagePlan]:
    """Each stage's plan in turn. A mirrored decoding gives those of the mirrored shop."""
    sequence = np.array(order, dtype=np.intp)
    if decoding.mirrored:
        ticks, sequence = ticks.mirrored(), sequence[::-1]
    arrivals, early_setups = ticks.release, ticks.setups_before_arrival
    for section in ticks.sections():
        stage = section[0]
        if any(each.hours for each in section):
            plans = _job_by_job(section, sequence, arrivals, early_setups)
        elif len(section) == 1 and len(stage.durations) == 1:
            only = np.zeros(len(arrivals), np.intp)
            plans = [_given_machines(stage, sequence, arrivals, early_setups, only)]
        elif all(len(each.durations) == 1 for each in section):
            plans = _tied_line(section, sequence, arrivals, early_setups)
        elif len(section) == 1 and stage.interchangeable:
            plans = [_identical_machines(stage, sequence, arrivals)]
        else:
            plans = _job_by_job(section, sequence, arrivals, early_setups)
        yield from plans
        arrivals = plans[-1].ends
        if decoding.fifo:
            sequence = sequence[np.argsort(arrivals[sequence], kind="stable")]


def unmirror(ticks: TickShop, plans: Sequence[StagePlan]) -> Iterator[StagePlan]:
    """Mirrored plans in real time: each machine's jobs in reverse, as early as they can run."""
    arrivals, early_setups = ticks.release, ticks.setups_before_arrival
    for stage, plan in zip(ticks.stages, reversed(plans), strict=True):
        forward = _given_machines(stage, plan.sequence[::-1], arrivals, early_setups, plan.machines)
        yield forward
        arrivals = forward.ends


def started(hours: Hours | None, end: int, work: int) -> int:
    """When so much work began, if it ended then."""
    return hours.latest(hours.worked(end) - work) if hours and work else end - work


def queue_ends(arrivals: NDArray[Any], work: NDArray[Any]) -> NDArray[Any]:
    """When a machine that is free from 0 ends each piece of work, along the last axis."""
    total = np.cumsum(work, axis=-1)
    ends: NDArray[Any] = total + np.maximum.accumulate(arrivals - (total - work), axis=-1)
    return ends


def _given_machines(
    stage: Stage,
    sequence: NDArray[np.intp],
    arrivals: NDArray[Any],
    early_setups: bool,
    machines: NDArray[np.intp],
) -> StagePlan:
    setups, ends = np.zeros_like(arrivals), np.empty_like(arrivals)
    for machine in np.flatnonzero(np.bincount(machines)):
        queue = sequence[machines[sequence] == machine]
        setups[queue[0]] = stage.first_setups[machine, queue[0]]
        if stage.setups is not None:
            classes = stage.classes[queue]
            setups[queue[1:]] = stage.setups.between(classes[:-1], classes[1:])
        ready = arrivals[queue] - setups[queue] if early_setups else arrivals[queue]
        work = setups[queue] + stage.durations[machine, queue]
        ends[queue] = queue_ends(np.maximum(ready, stage.free_from), work)
    return StagePlan(sequence, machines, setups, ends)


def _tied_line(
    section: Sequence[Stage], sequence: NDArray[np.intp], arrivals: NDArray[Any], early_setups: bool
) -> list[StagePlan]:
    """As `_job_by_job`, but several times as fast, since there are no machines to choose."""
    only = np.zeros(len(arrivals), np.intp)
    plans = [_given_machines(stage, sequence, arrivals, early_setups, only) for stage in section]
    setups = np.transpose([plan.setups[sequence] for plan in plans])
    times = np.transpose([stage.durations[0, sequence] for stage in section])
    leads, stays = (setups, times) if early_setups else (0 * setups, setups + times)
    ties = [(k, stage.blocking, stage.max_wait) for k, stage in enumerate(section[:-1])][::-1]
    free, rows = [stage.free_from for stage in section], []
    for moment, lead, stay in zip(
        arrivals[sequence].tolist(), leads.tolist(), stays.tolist(), strict=True
    ):
        ready = zip(map(add, free, lead), stay, strict=True)
        ends = [moment := (start if start > moment else moment) + own for start, own in ready]
        free[-1], entry = moment, moment - stay[-1]
        for k, blocking, max_wait in ties:
            if max_wait is not None and ends[k] < entry - max_wait:
                ends[k] = entry - max_wait
            free[k], entry = entry if blocking else ends[k], ends[k] - stay[k]
        rows.append(ends)
    for plan, column in zip(plans, np.array(rows, arrivals.dtype).T, strict=True):
        plan.ends[sequence] = column
    return plans


def _identical_machines(
    stage: Stage, sequence: NDArray[np.intp], arrivals: NDArray[Any]
) -> StagePlan:
    """The choices of `_Machines`, without a look at every machine."""
    count, jobs = stage.durations.shape
    # Sorted; each is free time × count + machine.
    by_free_time = [stage.free_from * count + machine for machine in range(count)]
    machines, ends, durations = [0] * jobs, arrivals.tolist(), stage.durations[0].tolist()
    for job in sequence.tolist():
        start, chosen = ends[job], 0
        if idle := bisect_left(by_free_time, (start + 1) * count):
            chosen = bisect_left(by_free_time, by_free_time[idle - 1] // count * count)
        else:
            start = by_free_time[0] // count
        machines[job] = machine = by_free_time.pop(chosen) % count
        ends[job] = end = start + durations[job]
        insort(by_free_time, end * count + machine)
    no_setups = np.zeros_like(arrivals)
    return StagePlan(sequence, np.array(machines), no_setups, np.array(ends, arrivals.dtype))


class _Machines:
    """The machines of a stage, and the plan that they have been given so far."""

    def __init__(self, stage: Stage, early_setups: bool) -> None:
        count, jobs = stage.durations.shape
        self.blocking, self.max_wait = stage.blocking, stage.max_wait
        self.free, self._last = [stage.free_from] * count, [-1] * count
        self.machines, self.setups, self.ends = [0] * jobs, [0] * jobs, [0] * jobs
        self.stay = 0  # how long the latest job is on its machine until it ends
        self._durations = np.where(stage.eligible, stage.durations, -1).T.ravel().tolist()
        self._first_setup, self._early_setups = stage.first_setups.item, early_setups
        self._changeover = stage.setups.table.item if stage.setups else None
        self._factor = stage.setups.factor if stage.setups else 0
        self._classes, self._hours = stage.classes.tolist(), stage.hours

    def take(self, job: int, arrival: int) -> int:
        """It goes where it ends first; on a tie, where that leaves the least idle time."""
        free, last, count = self.free, self._last, len(self.free)
        hours, own = self._hours, self._classes[job]
        arrived = hours.worked(arrival) if hours else arrival
        best, best_end, best_setup = -1, 0, 0
        for machine in range(count):
            if (duration := self._durations[job * count + machine]) < 0:
                continue
            if last[machine] < 0:
                setup = self._first_setup(machine, job)
            else:
                setup = (
                    self._changeover(last[machine], own) * self._factor if self._changeover else 0
                )
            stay = duration if self._early_setups else setup + duration
            ready = hours.worked(free[machine]) if hours else free[machine]
            end, unhindered = ready + setup + duration, arrived + stay
            end = end if end > unhindered else unhindered
            if hours:  # all this was in the stage's working time, but no work needs none
                end = max(hours.earliest(end), free[machine], arrival)
            if best < 0 or end < best_end or (end == best_end and free[machine] > free[best]):
                best, best_end, best_setup, self.stay = machine, end, setup, stay
        free[best], last[best] = best_end, own
        self.machines[job], self.setups[job], self.ends[job] = best, best_setup, best_end
        return best_end

    def hand_over(self, job: int, entry: int) -> int:
        """The latest job enters the next stage at `entry`. Gives its own entry into this one."""
        end = self.ends[job]
        if self.max_wait is not None and end < entry - self.max_wait:
            end = self.ends[job] = entry - self.max_wait
        self.free[self.machines[job]] = entry if self.blocking else end
        return self.entry(job)

    def entry(self, job: int) -> int:
        """When the latest job comes onto its machine."""
        return started(self._hours, self.ends[job], self.stay)


def _job_by_job(
    section: Sequence[Stage], sequence: NDArray[np.intp], arrivals: NDArray[Any], early_setups: bool
) -> list[StagePlan]:
    """Each job passes all these stages, and is then put off where it would wait too long."""
    stages = [_Machines(stage, early_setups) for stage in section]
    last, earlier = stages[-1], stages[-2::-1]
    for job, moment in zip(sequence.tolist(), arrivals[sequence].tolist(), strict=True):
        for stage in stages:
            moment = stage.take(job, moment)
        moment = last.entry(job)
        for stage in earlier:
            moment = stage.hand_over(job, moment)
    times = partial(np.array, dtype=arrivals.dtype)
    return [
        StagePlan(sequence, np.array(s.machines), times(s.setups), times(s.ends)) for s in stages
    ]
