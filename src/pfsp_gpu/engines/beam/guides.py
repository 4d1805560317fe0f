"""Fitting the beams' guide to the shop at hand, by trial."""

import math
from collections import deque

import numpy as np

from pfsp_gpu.engines.beam.task import Guide
from pfsp_gpu.search.plain_shop import PlainShop

# The deviation of each trial from the present guide; relative for softness and idle.
SPREAD = Guide(
    softness=0.15,
    crossing=0.06,
    load=0.04,
    idle=0.5,
    slope=0.018,
    bulge=0.018,
    size=0.018,
    front=0.06,
)
LEARNING_RATE = 0.15
UNIFORM_DEVIATION = 0.6  # in mean times


def first_guide(shop: PlainShop) -> Guide:
    """Where times vary more than uniform ones, paths stray further from their estimates."""
    guide = Guide.for_shape(*shop.times.shape)
    deviation = np.minimum(shop.times / shop.typical, 20).std()  # one huge time must not set it
    wilder = min(max(float(deviation) / UNIFORM_DEVIATION, 1), 3)
    return guide._replace(
        softness=guide.softness * wilder,
        crossing=guide.crossing * wilder**0.4,
        slope=guide.slope * wilder,
    )


class Guides:
    def __init__(self, shop: PlainShop, random: np.random.Generator) -> None:
        self._guide, self._random = first_guide(shop), random
        self._recent: deque[int] = deque(maxlen=8)

    def draw(self) -> Guide:
        guide, step = self._guide, Guide(*self._random.normal(0, SPREAD))
        varied = Guide(*np.add(guide, step))
        return varied._replace(
            softness=guide.softness * math.exp(step.softness),
            idle=guide.idle * math.exp(step.idle),
            front=min(max(varied.front, 0), 1),
        )

    def learn(self, guide: Guide, makespan: int) -> None:
        """Move toward a guide that beat most of the last few, whose beams were about as wide."""
        self._recent.append(makespan)
        if len(self._recent) > 3 and sum(other <= makespan for other in self._recent) <= 2:
            step = LEARNING_RATE * np.subtract(guide, self._guide)
            self._guide = Guide(*np.add(self._guide, step))
