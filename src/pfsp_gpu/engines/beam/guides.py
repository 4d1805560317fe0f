"""Fitting the beams' guide to the shop at hand, by trial."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.task import COLUMNS, Floats, Trait
from pfsp_gpu.search.plain_shop import PlainShop

POSITIVE = slice(Trait.CROSSING)  # these are fitted as logarithms, and varied by a factor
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
LEARNING_RATE = 0.15
RECENT = 8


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


def first_guide(shop: PlainShop) -> NDArray[np.float64]:
    """Paths stray further from their estimates where times vary more than uniform ones, and on a
    line that is longer than any that was fitted.
    """
    guide: NDArray[np.float64] = weights(*shop.times.shape) @ fitted()[:, 2:]
    guide[POSITIVE] = np.exp(guide[POSITIVE])
    deviation = np.minimum(shop.times / shop.typical, 20).std()  # one huge time must not set it
    wilder = min(max(float(deviation) / UNIFORM_DEVIATION, 1), 3)
    longer = max(shop.times.shape[1] / fitted()[:, 1].max(), 1)
    guide[Trait.SOFTNESS : Trait.IDLE] *= wilder * longer**0.7
    guide[Trait.CROSSING : Trait.REMAINING] *= wilder**0.4
    guide[Trait.SLOPE] *= wilder
    return guide.round(6)  # the last digits of logarithms and powers differ between CPUs


class Guides:
    def __init__(self, shop: PlainShop, random: np.random.Generator) -> None:
        self._guide, self._random = first_guide(shop), random
        self._spread = np.array([SPREAD[trait] for trait in Trait])
        self._columns = np.diff([*Trait, COLUMNS])  # of each trait
        self._recent = np.zeros(0, np.int64)

    def draw(self, count: int) -> Floats:
        steps = self._random.standard_normal((count, len(Trait))) * self._spread
        steps = steps.repeat(self._columns, axis=1)
        guides: NDArray[np.float64] = self._guide + steps
        root = 1 + steps[:, POSITIVE] / 4  # of a power that stands in for the exponential
        guides[:, POSITIVE] = self._guide[POSITIVE] * np.square(root * root)
        guides[:, Trait.FRONT] = np.minimum(np.maximum(guides[:, Trait.FRONT], 0), 1)
        return guides.astype(np.float32)

    def learn(self, guides: Floats, makespans: NDArray[np.int64]) -> None:
        """Move toward guides that beat most of the last few, whose beams were about as wide."""
        recent = np.concatenate([self._recent, makespans])[-max(RECENT, len(makespans)) :]
        self._recent, ranks = recent, np.sort(recent).searchsorted(makespans, "right")
        if len(recent) > 3:
            for guide in guides[ranks <= max(len(recent) // 4, 2)]:
                self._guide += min(LEARNING_RATE, 4 / len(recent)) * (guide - self._guide)
