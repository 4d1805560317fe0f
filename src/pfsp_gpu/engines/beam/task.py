"""The beam engine, as every device must run it.

A *node* is a prefix and a suffix of an order, and its *children* each add one more job to one of
those two *sides*. At each depth a beam gives every child a *key*, which estimates the makespan, and
keeps the `width` best. `tests/engines/beam/reference.py` spells that out.

Keys are float32s, in typical times. Every device makes them by the same operations in the same
sequence, so they agree to the bit. Makespans come from whole numbers, on the host.
"""

from enum import IntEnum
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.plain_shop import PlainShop

Floats = NDArray[np.float32]
Counts = NDArray[np.int32]

JOB_BITS = 15  # a child is its parent's number, followed by this many bits for its job
WIDEST = 2 ** (31 - JOB_BITS)
WORD = 32  # jobs to a word of a set
FRONT_BITS = 16  # the precision of a guide's share of the jobs for the prefix
POOL = 2  # duplicates are looked for among so many children for each that is kept
CROWDED = 2  # a pool of children is cut back once it has this many times those that it needs
SLOTS = 4  # for each child of the pool, in the table that finds them
COPY_BITS = 2  # up to 2² nodes may have the same jobs at each end: their heads and tails differ
FAR = 1e30
NODE_EFFORT = 35  # making a node is as much work as pricing so many children


class Trait(IntEnum):
    """A guide is how a beam ranks its nodes: a row of numbers, with each trait in this column.

    The first five traits change as the order fills, and have three columns: their values for the
    first jobs, for late ones, and for the very last.
    """

    SOFTNESS = 0  # a path that is shorter than the longest by this counts e times less
    IDLE = 3  # the price of idle time in the prefix and the suffix
    CROSSING = 6  # the cost of a path's step to the next machine, in those machines' mean times
    REMAINING = 9  # how much of that is the mean of the jobs that are left, and not of all
    LOAD = 12  # the weight of the work that is left
    LASTING = (
        15  # at 1 the rewards fade in step with the jobs that are left, and at 0 with its cube
    )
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
LAST_JOBS = 8  # with so many left, a trait is halfway to its value for the very last


class Status(IntEnum):
    UNFINISHED = 0
    FOUND = 1  # its row of `orders` holds the order
    DIED_OUT = 2  # every node has reached its limit


class Tables(NamedTuple):
    """What all beams on a shop read. `left` counts the jobs that a node has not placed."""

    times: Floats  # [side][job][machine, as that side meets them]
    profiles: Floats  # [job][reward]: what it has of each, from SLOPE to JAGGED
    crossing: Floats  # [side][machine, likewise]: the mean time there and on the one before
    idle: Floats  # [left][machine, as either side meets them]: the weight of idle time
    decay: Floats  # [left]: what remains of the weight that idle time had one depth earlier

    @classmethod
    def of(cls, shop: PlainShop) -> Self:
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
        return cls(*(np.array(table, np.float32) for table in tables))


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


class Batch(NamedTuple):
    """A row for each beam, which rebuilds a *window*: `length` jobs of an order, from `first`."""

    guides: Floats  # [beam][column]
    orders: NDArray[np.uint16]  # [beam][position]
    firsts: Counts
    lengths: Counts
    widths: Counts
    choices: Counts  # a node's children add one of the first so many jobs of the window it lacks
    limits: Floats  # a child is dropped if it cannot end below this
    roots: Floats  # [beam][3][machine]: the heads before the window, the tails after, and its load
    outcomes: NDArray[np.int64]  # [beam][3]: its status, and then its nodes and its children priced

    @classmethod
    def of(
        cls,
        shop: PlainShop,
        guides: Floats,
        orders: NDArray[np.integer],
        *,
        firsts: NDArray[np.integer],
        lengths: NDArray[np.integer],
        widths: NDArray[np.number],
        choices: NDArray[np.integer],
        below: NDArray[np.number],
    ) -> Self:
        """The beams are to end `below` these makespans in ticks, which may be infinite."""
        from pfsp_gpu.engines.beam.cpu_roots import roots

        counts = np.array([firsts, lengths, widths, choices], np.int32)
        jobs = orders.astype(np.uint16)
        limits = np.minimum((below - 0.5) / shop.typical, FAR).astype(np.float32)
        ends = (roots(shop.times, jobs, counts[0], counts[1]) / shop.typical).astype(np.float32)
        outcomes = np.zeros((len(jobs), 3), np.int64)
        return cls(guides, jobs, counts[0], counts[1], counts[2], counts[3], limits, ends, outcomes)

    @property
    def size(self) -> int:
        return len(self.orders)

    @property
    def is_done(self) -> bool:
        return bool(self.outcomes[:, 0].all())

    def part(self, beams: slice) -> "Batch":
        """Its arrays are views of these."""
        return Batch._make(column[beams] for column in self)


class Runner(Protocol):
    """A device that works on one batch at a time. Any call may raise `BackendError` if it fails."""

    def begin(self, batch: Batch) -> None: ...

    def launch(self, seconds: float) -> None:
        """Work for about so long, or until the batch is done. It may return before that."""

    def collect(self) -> None:
        """Wait for the launch, and bring the batch's orders and outcomes up to date."""


def finish(runner: Runner, batch: Batch, slice_seconds: float) -> None:
    runner.begin(batch)
    while not batch.is_done:
        runner.launch(slice_seconds)
        runner.collect()


def beam_cost(width: int, length: int, choices: int, machines: int) -> float:
    """Of a beam that does not die out."""
    return width * length * (NODE_EFFORT + min(choices, length / 2)) * move_cost(machines)


def cost_of(outcomes: NDArray[np.int64], machines: int) -> float:
    """Of what these beams have done."""
    _, nodes, moves = outcomes.sum(axis=0).tolist()
    return float(NODE_EFFORT * nodes + moves) * move_cost(machines)


def move_cost(machines: int) -> float:
    """Pricing one child, in seconds on a typical core."""
    return 1e-9 * (1.5 + machines / 8)
