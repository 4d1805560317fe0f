"""From an order to machines and times, by the greedy rules of Jungwattanakit et al."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.ticks import Stage, TickShop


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
    if max(shop.machines) == 1:
        return (Decoding(fifo=False, mirrored=False),)
    exact = shop.exact
    # Whatever ties an operation to the start of time, or a setup to an arrival, has no mirror.
    symmetric = (
        objective.is_makespan
        and exact.release is None
        and not any(exact.first_setups)
        and (shop.setups_before_arrival or not any(exact.setups))
    )
    directions = (False, True) if symmetric else (False,)
    return tuple(Decoding(fifo, mirrored) for mirrored in directions for fifo in (False, True))


def decode(ticks: TickShop, order: Sequence[int], decoding: Decoding) -> Iterator[StagePlan]:
    """Each stage's plan in turn. A mirrored decoding gives those of the mirrored shop."""
    sequence = np.array(order, dtype=np.intp)
    if decoding.mirrored:
        ticks, sequence = ticks.mirrored(), sequence[::-1]
    arrivals, early_setups = ticks.release, ticks.setups_before_arrival
    for stage in ticks.stages:
        if len(stage.durations) == 1:
            plan = _given_machines(stage, sequence, arrivals, early_setups, np.zeros_like(sequence))
        elif stage.interchangeable:
            plan = _identical_machines(stage, sequence, arrivals)
        else:
            plan = _unrelated_machines(stage, sequence, arrivals, early_setups)
        yield plan
        arrivals = plan.ends
        if decoding.fifo:
            sequence = sequence[np.argsort(arrivals[sequence], kind="stable")]


def unmirror(ticks: TickShop, plans: Sequence[StagePlan]) -> Iterator[StagePlan]:
    """Mirrored plans in real time: each machine's jobs in reverse, as early as they can run."""
    arrivals, early_setups = ticks.release, ticks.setups_before_arrival
    for stage, plan in zip(ticks.stages, reversed(plans), strict=True):
        forward = _given_machines(stage, plan.sequence[::-1], arrivals, early_setups, plan.machines)
        yield forward
        arrivals = forward.ends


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
            setups[queue[1:]] = stage.setups[queue[:-1], queue[1:]]
        ready = arrivals[queue] - setups[queue] if early_setups else arrivals[queue]
        work = setups[queue] + stage.durations[machine, queue]
        ends[queue] = queue_ends(np.maximum(ready, 0), work)
    return StagePlan(sequence, machines, setups, ends)


def _identical_machines(
    stage: Stage, sequence: NDArray[np.intp], arrivals: NDArray[Any]
) -> StagePlan:
    """The choices of `_unrelated_machines`, without a look at every machine."""
    count, jobs = stage.durations.shape
    by_free_time = list(range(count))  # sorted; each is free time × count + machine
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


def _unrelated_machines(
    stage: Stage, sequence: NDArray[np.intp], arrivals: NDArray[Any], early_setups: bool
) -> StagePlan:
    """Each job goes where it ends first; on a tie, where that leaves the least idle time."""
    count, jobs = stage.durations.shape
    free, last = [0] * count, [-1] * count
    machines, setups, ends = [0] * jobs, [0] * jobs, [0] * jobs
    durations = np.where(stage.eligible, stage.durations, -1).T.tolist()
    arrival_of, first_setup = arrivals.tolist(), stage.first_setups.item
    changeover = None if stage.setups is None else stage.setups.item
    for job in sequence.tolist():
        arrival, best, best_end, best_setup = arrival_of[job], -1, 0, 0
        for machine, duration in enumerate(durations[job]):
            if duration < 0:
                continue
            if last[machine] < 0:
                setup = first_setup(machine, job)
            else:
                setup = changeover(last[machine], job) if changeover else 0
            set_up, ready = free[machine] + setup, arrival if early_setups else arrival + setup
            end = (set_up if set_up > ready else ready) + duration
            if best < 0 or end < best_end or (end == best_end and free[machine] > free[best]):
                best, best_end, best_setup = machine, end, setup
        free[best], last[best] = best_end, job
        machines[job], setups[job], ends[job] = best, best_setup, best_end
    dtype = arrivals.dtype
    return StagePlan(sequence, np.array(machines), np.array(setups, dtype), np.array(ends, dtype))
