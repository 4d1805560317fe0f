"""Fitting the beams' guide to the shop at hand, by trial."""

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.task import Floats, Trait
from pfsp_gpu.search.plain_shop import PlainShop

# The deviation of each trial from the present guide.
SPREAD = {
    Trait.SOFTNESS: 0.15,
    Trait.IDLE: 0.5,
    Trait.CROSSING: 0.06,
    Trait.LOAD: 0.04,
    Trait.SLOPE: 0.018,
    Trait.BULGE: 0.018,
    Trait.SIZE: 0.018,
    Trait.FRONT: 0.06,
}
RELATIVE = slice(Trait.CROSSING)  # these vary by a factor, and so stay above 0
LEARNING_RATE = 0.15
RECENT = 8
UNIFORM_DEVIATION = 0.6  # in mean times


def first_guide(shop: PlainShop) -> NDArray[np.float64]:
    """Fitted on generated shops with uniform times.

    Where times vary more than those, paths stray further from their estimates.
    """
    jobs, machines = shop.times.shape
    breadth = min(5 * machines / jobs, 2.5)
    deviation = np.minimum(shop.times / shop.typical, 20).std()  # one huge time must not set it
    wilder = min(max(float(deviation) / UNIFORM_DEVIATION, 1), 3)
    guide = {
        Trait.SOFTNESS: 1.25 * breadth**0.15 * (machines / 20) ** 0.35 * wilder,
        Trait.IDLE: 0.007 * breadth**0.6,
        Trait.CROSSING: 1.21 * breadth**0.15 * wilder**0.4,
        Trait.LOAD: 1.12,
        Trait.SLOPE: 0.065 * wilder,
        Trait.BULGE: 0.045 * breadth**0.5,
        Trait.SIZE: 0.0,
        Trait.FRONT: 0.5,
    }
    return np.array([guide[trait] for trait in Trait]).round(6)  # powers differ between CPUs


class Guides:
    def __init__(self, shop: PlainShop, random: np.random.Generator) -> None:
        self._guide, self._random = first_guide(shop), random
        self._spread = np.array([SPREAD[trait] for trait in Trait])
        self._recent = np.zeros(0, np.int64)

    def draw(self, count: int) -> Floats:
        steps = self._random.standard_normal((count, len(Trait))) * self._spread
        guides = self._guide + steps
        root = 1 + steps[:, RELATIVE] / 4  # of a power that stands in for the exponential
        guides[:, RELATIVE] = self._guide[RELATIVE] * np.square(root * root)
        guides[:, Trait.FRONT] = np.minimum(np.maximum(guides[:, Trait.FRONT], 0), 1)
        return guides.astype(np.float32)

    def learn(self, guides: Floats, makespans: NDArray[np.int64]) -> None:
        """Move toward guides that beat most of the last few, whose beams were about as wide."""
        recent = np.concatenate([self._recent, makespans])[-max(RECENT, len(makespans)) :]
        self._recent, ranks = recent, np.sort(recent).searchsorted(makespans, "right")
        if len(recent) > 3:
            for guide in guides[ranks <= max(len(recent) // 4, 2)]:
                self._guide += min(LEARNING_RATE, 4 / len(recent)) * (guide - self._guide)
