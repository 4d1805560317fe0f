"""Each stage alone, as identical machines with heads and tails, and what that proves."""

import heapq
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.changeovers import possible_pairs
from pfsp_gpu.model.fixed import fixed_plans
from pfsp_gpu.model.ticks import Stage, TickShop


class Relaxation(NamedTuple):
    """In any schedule, a job holds one machine for at least `work`, not before its head, and
    ends at least its tail later. The work takes in a setup, so a head may be below zero."""

    machines: int
    heads: NDArray[Any]
    work: NDArray[Any]
    tails: NDArray[Any]

    def only(self, jobs: NDArray[Any]) -> "Relaxation":
        """The same for some jobs, in Python integers, which cannot overflow."""
        return Relaxation(self.machines, *(part[jobs].astype(object) for part in self[1:]))

    def makespan(self) -> int:
        backwards = self._replace(heads=self.tails, tails=self.heads)
        return max(self._late_arrivals(), backwards._late_arrivals())

    def ranked_ends(self) -> NDArray[Any]:
        """For each k, a time before which no k jobs can have ended."""
        busy = -(-np.cumsum(np.sort(self.work)) // self.machines)
        ends: NDArray[Any] = self.heads.min() + busy + self.tails.min()
        return ends

    def weighted_ends(self, weights: NDArray[Any]) -> int:
        """Smith's rule, spread over the machines as Eastman, Even and Isaacs (1964) show."""
        # With this many extra bits, the quotients sort exactly as the ratios do.
        smith = np.argsort((self.work << 2 * weights.max().bit_length()) // weights)
        alone = weights[smith] @ np.cumsum(self.work[smith])
        doubled = 2 * alone + (self.machines - 1) * (weights @ self.work)
        return int(-(-doubled // (2 * self.machines)) + weights @ (self.heads.min() + self.tails))

    def late_jobs(self, due: NDArray[Any]) -> int:
        """The rule of Moore (1968), on one machine that is as fast as all of them together."""
        room = (due - self.tails - self.heads.min()) * self.machines
        on_time: list[int] = []
        busy = 0
        for deadline, work in sorted(zip(room, self.work, strict=True)):
            heapq.heappush(on_time, -work)
            busy += work
            if busy > deadline:
                busy += heapq.heappop(on_time)
        return len(due) - len(on_time)

    def _late_arrivals(self) -> int:
        """For each k, the k jobs that come last: their work, and a head and a tail a machine."""
        count = min(self.machines, len(self.work))
        latest_first = np.argsort(self.heads)[::-1]
        heads, work, tails = (part[latest_first] for part in self[1:])
        summed = np.concatenate(([0], np.cumsum(heads)))
        lead_in = summed[count:] - summed[:-count]
        lead_out = np.maximum(
            count * np.minimum.accumulate(tails), np.sort(tails)[:count].sum(keepdims=True)
        )
        total = (lead_in + (np.cumsum(work) + lead_out)[count - 1 :]).max()
        return int(-(-total // count))


def relax(ticks: TickShop) -> tuple[list[Relaxation], NDArray[Any]]:
    """Each stage's relaxation, and the earliest that each job can end."""
    ready, passed = ticks.release, np.zeros_like(ticks.release)
    found = []
    for stage, free in zip(ticks.stages, _free_times(ticks), strict=True):
        duration = _least(stage.durations, stage.eligible)
        changeover = _least_changeover(stage)
        setup = np.minimum(changeover, _least(stage.first_setups, stage.eligible))
        if ticks.setups_before_arrival:
            start = np.maximum(ready, free + setup)
        else:
            start = np.maximum(ready, free) + setup
        ready = start + duration
        if hours := stage.hours:
            pairs = zip(start.tolist(), duration.tolist(), strict=True)
            ready[:] = [max(hours.earliest(hours.worked(at) + work), at) for at, work in pairs]
        passed = passed + duration + (0 if ticks.setups_before_arrival else setup)
        # A machine's first job has no changeover, but before it the machine is idle anyway.
        heads, work = start - changeover, changeover + duration
        found.append(Relaxation(len(stage.durations), heads, work, tails=-passed))
    # A tail is the whole passage, which is known only now, less the part up to its stage.
    return [each._replace(tails=each.tails + passed) for each in found], ready


def with_stops(ticks: TickShop, relaxed: list[Relaxation]) -> Iterator[int]:
    """A makespan bound for each stage that stops: its load must fit into its hours."""
    for stage, (machines, heads, work, tails) in zip(ticks.stages, relaxed, strict=True):
        if hours := stage.hours:
            changeover = _least_changeover(stage)
            load = max(int(work.sum()) - machines * int(changeover.max()), 0) // machines
            first_start = hours.worked(int((heads + changeover).min()))
            yield hours.earliest(first_start + load) + int(tails.min())


def in_lockstep(ticks: TickShop, relaxed: list[Relaxation]) -> Iterator[int]:
    """A makespan bound for each machine that is tied to a single next one.

    From one job's entry into the next machine to the following job's, the first must be processed
    there, and the second here, less any time that the first may wait in between. Pairing short
    times with short ones makes the sum least (Ronconi and Armentano, 2001). The first job's time
    here and the last one's there have no partner, so at best they are the shortest.
    """
    for k, (stage, following) in enumerate(pairwise(ticks.stages)):
        if not stage.is_tied or len(stage.durations) > 1 or len(following.durations) > 1:
            continue
        here, there = stage.durations[0], following.durations[0]
        slack = 0 if stage.blocking else min(stage.max_wait or 0, here.max())
        steps = np.maximum(np.sort(here)[1:] - slack, np.sort(there)[1:]).sum()
        lead_in = (relaxed[k].heads + relaxed[k].work - here).min() + here.min()
        yield int(lead_in + steps + there.min() + relaxed[k + 1].tails.min())


def _free_times(ticks: TickShop) -> Iterator[NDArray[Any]]:
    """For each stage and job, a time before which no machine can turn to that job."""
    frees = (np.full_like(ticks.release, stage.free_from) for stage in ticks.stages)
    if not ticks.fixed or any(len(stage.durations) > 1 for stage in ticks.stages):
        yield from frees
        return
    fixed = list(ticks.fixed)
    for free, plan in zip(frees, fixed_plans(ticks), strict=True):
        ahead = np.concatenate([free[:1], plan.ends[fixed]])
        free[:], free[fixed] = ahead[-1], ahead[:-1]
        yield free


def _least(table: NDArray[Any], allowed: NDArray[np.bool_]) -> NDArray[Any]:
    least: NDArray[Any] = table[0]
    if table.strides[0]:  # or else one row stands for all
        least = table.min(axis=0, where=allowed, initial=table.max())
    return least


def _least_changeover(stage: Stage) -> NDArray[Any]:
    if stage.setups is None:
        return np.zeros(stage.durations.shape[1], stage.durations.dtype)
    return stage.setups.scaled(_least(stage.setups.table, possible_pairs(stage.classes)))[
        stage.classes
    ]
