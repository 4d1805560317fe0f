"""Insertion and descent for any shop and objective: each candidate is evaluated in full."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.evaluate import lateness
from pfsp_gpu.model.order import Order
from pfsp_gpu.search.effort import kernel_seconds
from pfsp_gpu.search.pricing import pricer
from pfsp_gpu.search.run import Run

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

CELLS_PER_BATCH = 2_000_000
BATCH_SIZES = (16, 256)  # the least fills a vector; past the most, a descent wastes evaluations


def shifted(order: Ints, sources: Ints, targets: Ints) -> Ints:
    """A row for each pair of positions: the job at the source is moved to the target."""
    at, source, target = np.arange(len(order)), sources[:, None], targets[:, None]
    others = at + ((source <= at) & (at < target)) - ((target < at) & (at <= source))
    moved: Ints = order[np.where(at == target, source, others)]
    return moved


def interchanged(order: Ints, firsts: Ints, seconds: Ints) -> Ints:
    """A row for each pair of positions: their jobs change places."""
    orders, rows = np.tile(order, (len(firsts), 1)), np.arange(len(firsts))
    orders[rows, firsts], orders[rows, seconds] = order[seconds], order[firsts]
    return orders


class Neighbours:
    """Every method returns a complete order, also when the run ends or its clock passes `until`."""

    def __init__(self, run: Run, until: float = math.inf) -> None:
        self._run, self._until = run, until
        self._price = pricer(run, run.flat)
        fitting = CELLS_PER_BATCH // (run.shop.jobs * sum(run.shop.machines))
        self._batch = min(max(fitting, BATCH_SIZES[0]), BATCH_SIZES[1])
        self._seconds_per_job = kernel_seconds(run.flat) * self._batch / BATCH_SIZES[0] / run.jobs

    def insert_each(self, jobs: Order) -> Ints:
        """NEH: each job in turn takes the first best place among those before it."""
        order = np.array(jobs, dtype=np.int64)
        for last in range(1, len(order)):
            if (values := self._price_shifts(order[: last + 1], last)) is None:
                break
            target = int(values.argmin())
            order[target : last + 1] = np.roll(order[target : last + 1], 1)
        return order

    def all_shift(self, start: Order) -> Order:
        """From left to right, move each job that is late to its best place.

        With no due dates there would be nothing to do, so then every job is moved.
        """
        run, order = self._run, list(start)
        late = self._late(order)
        for job in start:
            if run.shop.exact.due and job not in late:
                continue
            source = order.index(job)
            if (values := self._price_shifts(np.array(order, dtype=np.int64), source)) is None:
                break
            if values.min() < values[source]:
                order.insert(int(values.argmin()), order.pop(source))
                run.offer(order)
                late = self._late(order)
        return tuple(order)

    def descend(self, start: Order, takes_steps: bool = True) -> Ints:
        """Osman and Potts: interchanges until none improves, then shifts.

        If it `takes_steps`, each neighbour is one of the run's.
        """
        order = self._descend(np.array(start, dtype=np.int64), interchanged, np.less, takes_steps)
        return self._descend(order, shifted, np.not_equal, takes_steps)

    def _descend(
        self,
        order: Ints,
        move: Callable[[Ints, Ints, Ints], Ints],
        is_move: np.ufunc,
        takes_steps: bool,
    ) -> Ints:
        """Cycle through the pairs of positions, taking each improvement as it comes."""
        run, jobs = self._run, len(order)
        if self._over(jobs):
            return order
        value = self._price(order[None])[0]
        pair, cycle_end = 0, jobs * jobs
        steps = run.steps if takes_steps else None
        while pair < cycle_end and run.steps_done != steps and not self._over(jobs):
            steps_left = self._batch if steps is None else steps - run.steps_done
            pairs = np.arange(pair, min(pair + min(self._batch, steps_left), cycle_end))
            pair = int(pairs[-1]) + 1
            pairs = pairs[is_move(pairs // jobs % jobs, pairs % jobs)]
            if not pairs.size:
                continue
            orders = move(order, pairs // jobs % jobs, pairs % jobs)
            values = self._price(orders)
            if (values < value).any():
                taken = int((values < value).argmax())
                order, value, pairs = orders[taken], values[taken], pairs[: taken + 1]
                pair = int(pairs[-1]) + 1
                cycle_end = pair + jobs * jobs
                run.offer(order)
            run.steps_done += takes_steps * len(pairs)
        return order

    def _price_shifts(self, order: Ints, source: int) -> Floats | None:
        """The value with one job at each position; None if the time ran out."""
        values = []
        for first in range(0, len(order), self._batch):
            if self._over(len(order)):
                return None
            targets = np.arange(first, min(first + self._batch, len(order)))
            values.append(self._price(shifted(order, np.array([source]), targets)))
        return np.concatenate(values)

    def _late(self, order: list[int]) -> set[int]:
        run = self._run
        late = lateness(run.shop, run.whole(order), run.objective)
        return {job for job, own in enumerate(run.free_jobs) if own in late}

    def _over(self, jobs: int) -> bool:
        """Whether there is no time for a batch of orders of so many jobs."""
        return self._run.over(jobs * self._seconds_per_job) or self._run.elapsed() > self._until
