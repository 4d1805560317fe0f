"""The guide that two-ended beams start from, and how far their trials stray from it."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.two_ended.task import Tables, Trait
from pfsp_gpu.search.plain_shop import PlainShop

POSITIVE = slice(Trait.CROSSING)  # these are fitted as logarithms, and varied by a factor
USUAL_SETUP = 0.1  # that a job is to expect in the shops that were fitted on, in typical times
UNIFORM_DEVIATION = 0.6  # of the times that it was fitted on, in mean times

# The deviation of each trial from the present guide.
SPREAD = {
    Trait.SOFTNESS: 0.15,
    Trait.IDLE: 0.5,
    Trait.CROSSING: 0.06,
    Trait.REMAINING: 0.2,
    Trait.LOAD: 0.04,
    Trait.LASTING: 0.0,
    Trait.SLOPE: 0.018,
    Trait.TWIST: 0.012,
    Trait.BULGE: 0.018,
    Trait.SIZE: 0.018,
    Trait.UNEVEN: 0.012,
    Trait.JAGGED: 0.0,
    Trait.FRONT: 0.06,
}


@cache
def fitted() -> NDArray[np.float64]:
    """Guides for a grid of shapes, fitted on generated shops with uniform times."""
    return np.loadtxt(Path(__file__).with_suffix(".csv"), delimiter=",", encoding="utf-8")


def weights(jobs: int, machines: int) -> NDArray[np.float64]:
    """Of the fitted guides, for a shape between theirs. Beyond them, the nearest serves."""
    shares = np.ones(len(fitted()))
    for size, sizes in zip(np.log([jobs, machines]), np.log(fitted()[:, :2].T), strict=True):
        grid = np.unique(sizes)
        shares *= [np.interp(size, grid, grid == own) for own in sizes]
    return shares


@cache
def fitted_for_setups() -> NDArray[np.float64]:
    """What is added to those guides for a shop with setups: each row, times its `setup_weights`."""
    return np.loadtxt(Path(__file__).with_name("setup_guides.csv"), delimiter=",", encoding="utf-8")


def setup_weights(tables: Tables) -> NDArray[np.float64]:
    if tables.pending is None:
        return np.zeros(4)
    _, jobs, machines = tables.times.shape
    size = min(float(tables.pending.mean(dtype=float)) / USUAL_SETUP, 4)
    shape = np.log(np.clip([jobs / 100, machines / 10], 0.4, 3))
    return np.array([1, np.log(max(size, 0.5)), *shape], np.float64) * min(2 * size, 1)


def first_guide(shop: PlainShop, tables: Tables) -> NDArray[np.float64]:
    """Paths stray further from their estimates where times vary more than uniform ones, and on a
    line that is longer than any that was fitted.
    """
    guide: NDArray[np.float64] = weights(*shop.times.shape) @ fitted()[:, 2:]
    guide += setup_weights(tables) @ fitted_for_setups()
    guide[POSITIVE] = np.exp(guide[POSITIVE])
    deviation = np.minimum(shop.times / shop.typical, 20).std()  # one huge time must not set it
    wilder = min(max(float(deviation) / UNIFORM_DEVIATION, 1), 3)
    longer = max(shop.times.shape[1] / fitted()[:, 1].max(), 1)
    guide[Trait.SOFTNESS : Trait.IDLE] *= wilder * longer**0.7
    guide[Trait.CROSSING : Trait.REMAINING] *= wilder**0.4
    guide[Trait.SLOPE] *= wilder
    return guide.round(6)  # the last digits of logarithms and powers differ between CPUs
