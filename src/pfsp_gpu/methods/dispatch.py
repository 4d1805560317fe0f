"""A quick order for a long shop with parallel machines and setups, which no sorting rule sees."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.flat_shop import RELEASE, FlatShop
from pfsp_gpu.search.run import Run

WINDOW = 64

Ints = NDArray[np.int64]


def least_waste(run: Run, until: float) -> list[int]:
    """Of the next few jobs in the run's order, take the one that loses the machines the least time
    to setups, idling and low speeds. If it is cut short, the rest stay in that order.

    Ties between stages, stops and fixed jobs are left for the evaluator to judge.
    """
    shop, ahead, order = run.flat, iter(run.order), []
    stages = [_Bank(shop, stage) for stage in range(len(shop.stages))]
    quickest = np.sum([stage.times.min(axis=0) for stage in stages], axis=0)
    window = list(islice(ahead, WINDOW))
    while window and run.elapsed() < until and not run.over():
        jobs = np.array(window)
        ends, waste = shop.jobs[RELEASE, jobs], -quickest[jobs]
        for stage in stages:
            ends, held = stage.try_each(jobs, ends)
            waste += held
        best = int(waste.argmin())
        order.append(window.pop(best))
        for stage in stages:
            stage.take(best, order[-1])
        window += islice(ahead, 1)
    return [*order, *window, *ahead]


class _Bank:
    """The machines of a stage, as far as the order is settled."""

    def __init__(self, shop: FlatShop, stage: int) -> None:
        count, first, step, column = shop.stages[stage]
        times = shop.durations[first : first + 1 + step * (count - 1)].astype(np.int64)
        self.times = np.where(times < 0, shop.horizon, times)
        self._setups, self._is_early = shop.setups[:, :, column], shop.early_setups
        self._rows_after = shop.setup_rows[1:]
        self._free = np.full((count, 1), shop.free[stage], np.int64)
        self._rows = np.arange(count)[:, None]  # of the setups, for each machine's next job

    def try_each(self, jobs: Ints, arrivals: Ints) -> tuple[Ints, Ints]:
        """When each job would end if it came next, and how long it would hold up its machine."""
        free, setups = self._free, self._setups[self._rows, jobs]
        if self._is_early:
            starts = np.maximum(free + setups, arrivals)
        else:
            starts = np.maximum(free, arrivals) + setups
        ends = starts + self.times.take(jobs, axis=1)
        self._machines, self._ends = ends.argmin(axis=0), ends.min(axis=0)
        return self._ends, self._ends - free[self._machines, 0]

    def take(self, tried: int, job: int) -> None:
        machine = self._machines[tried]
        self._free[machine], self._rows[machine] = self._ends[tried], self._rows_after[job]
