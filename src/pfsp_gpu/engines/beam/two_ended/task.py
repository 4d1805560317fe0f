"""Beams that build an order from both ends, for the makespan of a line that is plain, or has setups
that run before their jobs arrive.

A node is a prefix and a suffix, and its children add a job to one of those two *sides*. Keys are in
typical times. Makespans come from whole numbers, on the host.
"""

from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.task import QUAD, Floats
from pfsp_gpu.search.plain_shop import PlainShop

COPY_BITS = 2  # up to 2² nodes may have the same jobs: their machines are free at other times
FRONT_BITS = 16  # the precision of a guide's share of the jobs for the prefix


class Trait(IntEnum):
    """Each trait's first column in a guide.

    The first five traits change as the order fills, and have three columns: their values for the
    first jobs, for late ones, and for the very last.
    """

    SOFTNESS = 0  # a path that is shorter than the longest by this counts e times less
    IDLE = 3  # the price of idle time in the prefix and the suffix
    CROSSING = 6  # the cost of a path's step to the next machine, in those machines' mean times
    REMAINING = 9  # how much of that is the mean of the jobs that are left, and not of all
    LOAD = 12  # the weight of the work that is left
    LASTING = 15  # at 1 the rewards fade with the share of jobs left, and at 0 with its cube
    # Rewards for placing a job at one end, which are penalties at the other:
    SLOPE = 16  # its times grow along the line, so that Johnson's rule would put it first
    TWIST = 17  # they grow near both ends of the line, and fall between
    # Rewards at either end:
    BULGE = 18  # it is long on the middle machines
    SIZE = 19  # it is long
    UNEVEN = 20  # its times are far from the machines' means
    JAGGED = 21  # they differ much from each machine to the next
    FRONT = 22  # the share of the jobs that go to the prefix


COLUMNS = max(Trait) + 1
PENDING_SHARE = 0.7  # of its mean setup, which is what a machine loses in a good order
LAST_JOBS = 8  # with so many left, a trait is halfway to its value for the very last


class Tables(NamedTuple):
    """What all beams on a shop read. `left` counts the jobs that a node has not placed."""

    times: Floats  # [side][job][machine, as that side meets them]
    profiles: Floats  # [job][reward]: what it has of each, from SLOPE to JAGGED
    crossing: Floats  # [side][machine, likewise]: the mean time there and on the one before
    idle: Floats  # [left][machine, as either side meets them]: the weight of idle time
    decay: Floats  # [left]: what remains of the weight that idle time had one depth earlier
    # With no setups, these two are None. The first is flat, and padded to be read by whole quads.
    setups: Floats | None = None  # [side][1 + its newest job][1 + job][machine, as it meets them]
    pending: Floats | None = None  # [side][machine, likewise]: the setup that a job is to expect

    @classmethod
    def of(cls, shop: PlainShop, setups: NDArray[np.int64] | None) -> Self:
        """By arithmetic and square roots alone, which round alike on every CPU."""
        times = np.ascontiguousarray(shop.times) / shop.typical
        jobs, machines = times.shape
        means = times.mean(axis=0)
        crossing = [(met + np.roll(met, 1)) / 2 for met in (means, means[::-1])]

        # Idle time matters most near the ends of the order, and on the machines that come first.
        left = np.arange(jobs + 2)[:, None]
        nearness = 25 / ((jobs - left) / 2 + 2 + 3 * np.arange(machines))
        idle = left / jobs * (jobs + machines) / 25 * nearness * np.sqrt(nearness)
        level = idle.sum(axis=1)
        tables = (
            [times, times[:, ::-1]],
            _profiles(times - means),
            crossing,
            idle[:-1],
            level[:-1] / level[1:],
        )
        more = () if setups is None else _by_side((setups / shop.typical).astype(np.float32))
        return cls(*(np.array(table, np.float32) for table in tables), *more)


def _by_side(setups: Floats) -> tuple[Floats, Floats]:
    sides = setups, setups.transpose(1, 0, 2)[..., ::-1], np.zeros(QUAD, np.float32)
    expected = (PENDING_SHARE * setups[1:, 1:].mean(axis=(0, 1), dtype=float)).astype(np.float32)
    return np.concatenate(sides, axis=None), np.array([expected, expected[::-1]])


def _profiles(deviations: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each is scaled to vary about as much as the times do."""
    place = np.linspace(-1, 1, deviations.shape[1])
    square, spread = place * place, min(deviations.std(), 2)
    shapes = place, place * (square - 0.6), square.mean() - square, np.ones_like(place)
    profiles = [
        (deviations * shape).sum(axis=1) / max(np.sqrt((shape * shape).sum()), 1e-9)
        for shape in shapes
    ]
    for sizes in (deviations * deviations).sum(axis=1), abs(np.diff(deviations)).sum(axis=1):
        profiles.append((sizes - sizes.mean()) * spread / max(sizes.std(), 1e-9))
    return np.stack(profiles, axis=1).round(9)  # so that none is too small for a GPU


class Briefs(NamedTuple):
    limits: Floats  # [beam]: a child is dropped if it cannot end below this
    roots: Floats  # [beam][3][machine]: the heads before the window, the tails after, and its load
