"""Temperatures in proportion to what moves cost in the shop at hand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.grid import Grid
from pfsp_gpu.search.run import Run


class Cooling(NamedTuple):
    """The first and last temperature of a geometric fall, as shares of `temperature_unit`."""

    hot: float
    cold: float

    def at(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)


def temperature_unit(run: Run, grid: Grid, order: NDArray[np.int64]) -> float:
    """In ticks. A long order has more ways to go wrong at once, so it is kept cooler."""
    return float(_uphill_cost(run, grid, order) * min(60 / len(order), 1) ** 0.4)


def _uphill_cost(run: Run, grid: Grid, order: NDArray[np.int64]) -> float:
    """By how many ticks a typical move lengthens this order, among the moves that do.

    Medians keep a few huge times from setting it.
    """
    from pfsp_gpu.backends.cpu.insertion import ends

    run.prepare(lambda: ends(grid.times[:1], np.zeros(1, np.int64)))
    samples = min(max(1_000_000 // grid.times.size, 3), 24, len(order))
    costs = []
    for lifted in (np.arange(samples) * 2 + 1) * len(order) // (2 * samples):
        heads, tails = ends(grid.times, np.delete(order, lifted))
        times = grid.times[order[lifted], :, None]
        through = times.cumsum(axis=0)
        makespans = (through + np.maximum.accumulate(heads - through + times) + tails).max(axis=0)
        if (uphill := makespans > makespans[lifted]).any():
            costs.append(np.median(makespans[uphill] - makespans[lifted]))
    return min(float(np.median(costs)), 4 * grid.typical) if costs else grid.typical
