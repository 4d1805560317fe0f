"""The heat-bath engine, as every device must run it.

`tests/engines/heat_bath/reference.py` spells out a step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.search.plain_shop import Solution

GROUP = 32  # this many consecutive chains share a window, a lifted position and a partner
NOISE_SIZE = 8192
SCORE_LIMIT = 2**14  # a scaled change of makespan is clamped to this, at every width
NEAREST_PARTNER = 2  # an exchange with a neighbour would repeat an insertion
PARTNER_DISTANCES = 3


@dataclass(frozen=True, eq=False)
class Task:
    times: NDArray[np.int64]  # [job][machine]
    seed: int
    ceiling: int  # no chain starts above this makespan, or ever moves above it
    free: ArrayLike = 0  # [machine]: when it can start

    @property
    def bits(self) -> int:
        """The narrowest unsigned integers that hold every trial, and whose signed twin holds
        every change. An exchange changes the makespan by at most the work of two jobs.
        """
        change = 2 * int(self.times.sum(axis=1).max())
        return next(
            bits
            for bits in (16, 32, 64)
            if self.ceiling + change < 2**bits and change < 2 ** (bits - 1)
        )


@dataclass(frozen=True, eq=False)
class Heat:
    """A temperature in integers. A candidate that changes the makespan by `change` scores

        (clamp(change >> down, ±(SCORE_LIMIT >> up)) << up) + noise

    and the lowest score wins, which is a draw from the Boltzmann distribution.
    """

    up: int
    down: int
    noise: NDArray[np.int16]  # NOISE_SIZE + GROUP entries; the last GROUP repeat the first

    @classmethod
    def of(cls, temperature: float) -> "Heat":
        """Scale the temperature, in ticks, by a power of two to between 64 and 128."""
        temperature = max(temperature, 1 / 32)  # as good as zero: no step uphill is ever drawn
        shift = 7 - int(np.frexp(temperature)[1])
        noise = np.rint(_gumbel() * np.ldexp(temperature, shift)).astype(np.int16)
        return cls(max(shift, 0), max(-shift, 0), noise)


@dataclass(frozen=True)
class Window:
    """A group works on `width` consecutive positions, and moves on at each multiple of `hold`."""

    width: int  # from 2 to the number of jobs
    hold: int


class Chains(Protocol):
    """Chain k starts from `starts[k % len(starts)]`.

    Any call may raise `BackendError` if the device fails.
    """

    count: int

    def advance(self, first_step: int, steps: int, heat: Heat, window: Window) -> int:
        """Take these steps in every chain, and return how many schedules were priced."""

    def resample(self, replaced: int) -> None:
        """Rank the chains by the sum of their makespans after each step since the last call, the
        lower index first in a tie. For k < replaced, the k-th best replaces the k-th worst.
        `replaced` is at most half of the chains.
        """

    def replace(self, chains: NDArray[np.int64], solutions: Sequence[Solution]) -> None:
        """Give these distinct chains a new order each. Called just after `resample`."""

    def mean_makespan(self) -> float:
        """Of the current orders: their exact sum, divided by the number of chains."""

    def best(self) -> Solution | None:
        """The best order after any step; None before the first step.
        In a tie the earliest step wins, and then the lowest chain.
        """


@cache
def _gumbel() -> NDArray[np.float64]:
    """Evenly spaced quantiles of the negated Gumbel distribution, in a fixed shuffled order."""
    # The legacy generator is the one whose stream NumPy promises never to change.
    ranks = np.random.RandomState(0).permutation(NOISE_SIZE)
    quantiles = np.log(-np.log((ranks + 0.5) / NOISE_SIZE))
    return np.concatenate([quantiles, quantiles[:GROUP]])
