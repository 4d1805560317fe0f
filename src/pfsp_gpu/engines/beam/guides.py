"""Fitting the beams' guide to the shop at hand, by trial.

A *guide* is how a beam ranks its nodes: a row of numbers, in which each *trait* has some columns.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

LEARNING_RATE = 0.15
RECENT = 8


class Guides:
    """Each is drawn around a centre, which starts at `first`.

    `spread` maps each trait's first column to its deviation. A trait's columns all change by the
    same step, or the first `positive` ones by the same factor.
    """

    def __init__(
        self,
        first: NDArray[np.float64],
        spread: Mapping[Any, float],
        random: np.random.Generator,
        positive: int = 0,
    ) -> None:
        self._guide, self._random, self._positive = first, random, slice(positive)
        self._spread = np.array(list(spread.values()))
        self._columns = np.diff([*spread, len(first)])  # of each trait
        self._recent = np.zeros(0, np.int64)

    def draw(self, count: int) -> NDArray[np.float32]:
        steps = self._random.standard_normal((count, len(self._spread))) * self._spread
        steps = steps.repeat(self._columns, axis=1)
        guides: NDArray[np.float64] = self._guide + steps
        root = 1 + steps[:, self._positive] / 4  # of a power that stands in for the exponential
        guides[:, self._positive] = self._guide[self._positive] * np.square(root * root)
        return guides.astype(np.float32)

    def learn(self, guides: NDArray[np.float32], values: NDArray[Any]) -> None:
        """Move toward guides that beat most of the last few, whose beams were about as wide."""
        recent = np.concatenate([self._recent, values])[-max(RECENT, len(values)) :]
        self._recent, ranks = recent, np.sort(recent).searchsorted(values, "right")
        if len(recent) > 3:
            for guide in guides[ranks <= max(len(recent) // 4, 2)]:
                self._guide += min(LEARNING_RATE, 4 / len(recent)) * (guide - self._guide)
