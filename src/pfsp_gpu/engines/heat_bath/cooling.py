"""Temperatures in proportion to what moves cost in the shop at hand."""

from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run


class Cooling(NamedTuple):
    """The first and last temperature of a geometric fall, as shares of `temperature_unit`."""

    hot: float
    cold: float
    rounds: int = 60  # at the most. Each has one temperature, and ends in a resampling

    def at(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)


def temperature_unit(run: Run, shop: PlainShop, order: NDArray[np.int64]) -> float:
    """In ticks. A long order has more ways to go wrong at once, so it is kept cooler."""
    return float(_uphill_cost(run, shop, order) * min(60 / len(order), 1) ** 0.4)


def _uphill_cost(run: Run, shop: PlainShop, order: NDArray[np.int64]) -> float:
    """By how many ticks a typical move lengthens this order, among the moves that do.

    Medians keep a few huge times from setting it.
    """
    from pfsp_gpu.search.heads_and_tails import ends

    run.prepare(lambda: ends(shop, np.zeros(1, np.int64)))
    samples = min(max(1_000_000 // shop.times.size, 3), 24, len(order))
    costs = []
    for lifted in (np.arange(samples) * 2 + 1) * len(order) // (2 * samples):
        heads, tails = ends(shop, np.delete(order, lifted))
        times = shop.times[order[lifted], :, None]
        through = times.cumsum(axis=0)
        makespans = (through + np.maximum.accumulate(heads - through + times) + tails).max(axis=0)
        if (uphill := makespans > makespans[lifted]).any():
            costs.append(median((makespans[uphill] - makespans[lifted]).tolist()))
    return min(float(median(costs)), 4 * shop.typical) if costs else shop.typical
