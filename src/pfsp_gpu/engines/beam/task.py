"""The beam engine, as every device must run it.

A *node* is a part of an order, and its *children* each add one more job. At each depth a beam gives
every child a *key*, which estimates the value of the best order that it leads to, and keeps the
`width` best. What a node is, and how its children get their keys, depends on the `BeamKind`.

Keys are float32s. Every device makes them by the same operations in the same sequence, so they
agree to the bit. `tests/engines/beam/` spells those out.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.devices.cuda.source import Build
from pfsp_gpu.engines.beam.guides import Guides

Floats = NDArray[np.float32]
Counts = NDArray[np.int32]

JOB_BITS = 15  # a child is its parent's number, followed by this many bits for its job
WIDEST = 2 ** (31 - JOB_BITS)
WORD = 32  # jobs to a word of a set
POOL = 2  # duplicates are looked for among so many children for each that is kept
CROWDED = 2  # a pool of children is cut back once it has this many times those that it needs
SLOTS = 4  # for each child of the pool, in the table that finds them
QUAD = 4  # times are loaded so many at once
SPECIMEN_JOBS = 34  # more than a word of a set
FAR = 1e30
NODE_EFFORT = 35  # making a node is as much work as pricing so many children


class Status(IntEnum):
    UNFINISHED = 0
    FOUND = 1  # its row of `orders` holds the order
    DIED_OUT = 2  # every node has reached its limit


class Batch(NamedTuple):
    """A row for each beam, which rebuilds a *window*: `length` jobs of an order, from `first`."""

    guides: Floats  # [beam][column]
    orders: NDArray[np.uint16]  # [beam][position]
    firsts: Counts
    lengths: Counts
    widths: Counts
    choices: Counts  # a node's children add one of the first so many jobs of the window it lacks
    outcomes: NDArray[np.int64]  # [beam][3]: its status, and then its nodes and its children priced
    briefs: Any = None  # a named tuple of what else their kind of beam needs to know

    @classmethod
    def of(
        cls,
        guides: Floats,
        orders: NDArray[np.integer],
        *,
        firsts: ArrayLike,
        lengths: ArrayLike,
        widths: ArrayLike,
        choices: ArrayLike,
    ) -> Self:
        """A single number stands for all beams."""
        counts = np.empty((4, len(orders)), np.int32)
        counts[0], counts[1], counts[2], counts[3] = firsts, lengths, widths, choices
        jobs, outcomes = orders.astype(np.uint16), np.zeros((len(orders), 3), np.int64)
        return cls(guides, jobs, counts[0], counts[1], counts[2], counts[3], outcomes)

    @property
    def size(self) -> int:
        return len(self.orders)

    @property
    def is_done(self) -> bool:
        return bool(self.outcomes[:, 0].all())


class Costs(NamedTuple):
    """What beams on one shop take, in seconds on a typical core."""

    move: float  # pricing one child
    start: float  # starting and ending a beam

    def node(self, lengths: Any, choices: Any) -> Any:
        """Making a node and pricing its children, on average over a window."""
        return (NODE_EFFORT + np.minimum(lengths / 2, choices)) * self.move

    def beam(self, width: int, length: int, choices: int) -> float:
        """Of one that does not die out."""
        return float(width * length * self.node(length, choices))

    def most_choices(self, cost: float, width: int, length: int) -> float:
        return cost / (width * length * self.move) - NODE_EFFORT

    def longest(self, cost: float, width: int) -> float:
        """The window that a beam can rebuild with a free choice."""
        return math.sqrt(NODE_EFFORT**2 + 2 * cost / (width * self.move)) - NODE_EFFORT

    def spent(self, outcomes: NDArray[np.int64]) -> float:
        """On the nodes and children of these beams."""
        _, nodes, moves = outcomes.sum(axis=0).tolist()
        return float(NODE_EFFORT * nodes + moves) * self.move


class Habits(NamedTuple):
    """How the planner uses a kind of beam. `control` explains wholes and parts."""

    # A beam costs the work so far, over the first number + the second for each beam beside it.
    whole_growth: tuple[int, int]
    part_growth: tuple[int, int]
    whole_shares: tuple[float, float]  # of the work, in each half of the budget
    fair_width: int  # until wholes are so wide, they get nearly all of it
    limited: float  # the share of the wholes that drop all that cannot beat the best order
    reworked: float  # the share of the parts that are as long as their cost allows


class BeamKind(Protocol):
    """One kind of beam, on one shop."""

    jobs: int
    machines: int
    costs: Costs
    habits: Habits
    tables: Any  # a named tuple of what all its beams read
    rows: int  # of floats, in a node
    held_machines: int  # so many machines' terms stay in a GPU's registers, or none
    # If not None, its beams are guided by the orders that they are given, and a batch may hold only
    # so many different windows. Beam k then has the order and the window of beam k modulo this.
    most_windows: int | None

    def guides(self, random: np.random.Generator) -> Guides: ...

    def briefed(
        self, batch: Batch, below: NDArray[np.number], random: np.random.Generator
    ) -> Batch:
        """With its `briefs`. A beam may give up if it cannot end `below` its value there."""

    def study(self, orders: NDArray[np.uint16]) -> None:
        """Learn about the shop from what whole beams have found."""

    def values(self, orders: NDArray[np.uint16]) -> NDArray[Any]: ...

    def cpu_kernel(self) -> Callable[..., None]:
        """It takes the arguments that `cpu.LaneBeams` gives it."""

    def build(self) -> Build:
        """Its kernel for a GPU."""

    def specimen(self) -> "BeamKind":
        """The same on a small, fixed shop that needs the same build."""


def listed_batch(kind: BeamKind, beams: int, below: ArrayLike = np.inf, **columns: Any) -> Batch:
    """Beams on the listed order, with fixed guides. The columns are those of `Batch.of`."""
    guides = kind.guides(random := np.random.default_rng(0)).draw(beams)
    batch = Batch.of(guides, np.tile(np.arange(kind.jobs), (beams, 1)), **columns)
    return kind.briefed(batch, np.broadcast_to(below, beams), random)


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
