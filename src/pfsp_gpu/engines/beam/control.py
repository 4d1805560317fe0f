"""Which beams to run next.

There are three kinds, and a batch holds one. A *whole* beam builds an order from nothing. A *part*
keeps both ends of a good order and rebuilds the stretch between them. A *completion* keeps the ends
that a proof has found to fit under its limit. Each is sized in proportion to the work done so far,
so there is a good answer at any moment.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.elite import Elite
from pfsp_gpu.engines.beam.task import WIDEST, Batch, BeamKind, Status
from pfsp_gpu.search.plain_shop import Solution, as_arrays

Ints = NDArray[np.int64]

MEMORY = 2**28  # bytes for the nodes of all the beams on a CPU's threads
BEAM_MEMORY = 2**25  # and for each beam of a batch of a fixed size, on any device
LONGEST_DEPTH = 0.02  # of cost: a beam cannot pause within a depth
STARVED_SHARE = 0.9  # of the work, for wholes that are still too narrow
COMPLETION_SHARE = 0.12  # of the batches that are not whole
PART_SIZES = 0.25, 0.9  # as shares of the order
COMPLETION_KEEPS = 0.2  # at most this share of a proof's path
SHORTEST_PART, FEWEST_CHOICES = 50, 24  # neither is cut to less than this, to save time
WORTHWHILE = 10  # a beam costs at least so many times what it costs to start and to end
# A thread's batch is worth planning if it costs this, or this share of the work so far.
CHEAPEST_BATCH, BATCH_SHARE = 0.006, 1 / 3
LONGEST_BATCH = 0.25  # but its first beams are not to wait longer than this for the last
BEAMS_PER_FAMILY, MOST_FAMILIES = 16, 64


class Size(NamedTuple):
    """The batches that suit some hardware."""

    side_by_side: int  # beams that run at the same time
    in_a_batch: int | None  # None: a few, for one of the CPU's threads
    narrowest: int  # every width is a multiple of this
    memory: int  # bytes for a beam

    @property
    def at_once(self) -> int:
        """How many beams are planned in ignorance of each other's results."""
        return self.in_a_batch or self.side_by_side

    @classmethod
    def for_threads(cls, threads: int) -> "Size":
        return cls(threads, None, 8, MEMORY // threads)

    @classmethod
    def fixed(cls, side_by_side: int, beams: int, narrowest: int = 8) -> "Size":
        return cls(side_by_side, beams, narrowest, BEAM_MEMORY)


@dataclass(eq=False)
class Plan:
    batch: Batch
    cost: float  # what is expected, until it is absorbed
    is_whole: bool = False
    parents: Sequence[tuple[Solution, Hashable]] = ()  # of parts: their windows take turns at these
    absorbed: NDArray[np.bool_] | bool = False


class Planner:
    """Only one thread at a time may use it."""

    def __init__(self, kind: BeamKind, elite: Elite, size: Size, seed: Sequence[int]) -> None:
        self.work = 0.0  # the cost of all that it has planned
        self.spent = 0.0  # and of all that it has absorbed
        self.moves = 0
        self.size = size
        self._kind, self._elite = kind, elite
        self._jobs, self._costs, self._habits = kind.jobs, kind.costs, kind.habits
        self._random = np.random.default_rng(seed)
        self._guides = kind.guides(self._random)
        self._owed = 0.0  # the work by which whole beams are behind their share
        self._is_starved = False
        elite.size = max(elite.size, min(size.at_once // BEAMS_PER_FAMILY, MOST_FAMILIES))

    def propose(self, progress: float, most: float) -> Plan:
        """The next batch, when `progress` of the budget is spent.

        The beams that run one after another on a thread or a block may cost about `most` in all.
        """
        is_whole = self._owed >= 0 or not self._elite.members
        alone, beside = self._habits.whole_growth if is_whole else self._habits.part_growth
        cost = self.work / (alone + beside * (self.size.at_once - 1))
        cost = min(cost, most * self.size.side_by_side / self.size.at_once)
        cost = max(cost, min(WORTHWHILE * self._costs.start, most / 4))
        if is_whole:
            plan = self._wholes(cost, most)
            self._is_starved = bool(plan.batch.widths[0] < self._habits.fair_width)
        elif self._elite.leads and self._random.random() < COMPLETION_SHARE:
            plan = self._completions(cost, most)
        else:
            plan = self._parts(cost, most, progress)
        share = STARVED_SHARE if self._is_starved else self._habits.whole_shares[progress > 0.5]
        self._owed += plan.cost * (share - is_whole)
        self.work += plan.cost
        return plan

    def absorb(self, plan: Plan) -> None:
        """Learn from the beams of a batch that have ended since the last call."""
        batch, ended = plan.batch, plan.batch.outcomes[:, 0] != Status.UNFINISHED.value
        fresh, plan.absorbed = ended > plan.absorbed, ended
        outcomes = batch.outcomes[fresh]
        spent = self._costs.spent(outcomes) + len(outcomes) * self._costs.start
        rest = 0.0 if ended.all() else max(plan.cost - spent, 0)
        self.work, plan.cost = self.work + spent + rest - plan.cost, rest
        self.spent, self.moves = self.spent + spent, self.moves + sum(outcomes[:, 2].tolist())

        (found,) = (fresh & (batch.outcomes[:, 0] == Status.FOUND.value)).nonzero()
        if len(found):
            self._keep_best(plan, found)

    def _keep_best(self, plan: Plan, found: NDArray[np.intp]) -> None:
        batch = plan.batch
        values = self._kind.values(batch.orders[found])
        if plan.is_whole:
            self._guides.learn(batch.guides[found], values)
            self._kind.study(batch.orders[found])
        windows = self._kind.most_windows or batch.size
        taken: set[int] = set()  # the best child of each parent
        for k in values.argsort(kind="stable").tolist():
            beam, value = int(found[k]), values[k].item()
            origin = beam % windows % len(plan.parents) if plan.parents else beam
            if origin in taken:
                continue
            parent, family = plan.parents[origin] if plan.parents else (None, None)
            if parent is None or value <= parent.value:  # its limit was only in floats
                self._elite.add(Solution(value, batch.orders[beam].astype(np.int64)), family)
            taken.add(origin)
            if len(taken) == (len(plan.parents) or self._elite.size):
                break

    def _wholes(self, cost: float, most: float) -> Plan:
        count, choices = self._long_beams(cost, most)
        below = np.full(count, math.inf)
        if self._elite.members:
            below[self._random.random(count) < self._habits.limited] = self._elite.best.value
        if self._kind.most_windows:
            orders = np.tile(self._elite.best.order, (count, 1))
        else:
            orders = self._random.permuted(np.tile(np.arange(self._jobs), (count, 1)), axis=1)
        firsts = np.zeros(count, np.int64)
        return Plan(*self._batch(cost, orders, firsts, firsts + self._jobs, choices, below), True)

    def _completions(self, cost: float, most: float) -> Plan:
        leads, (count, choices) = tuple(self._elite.leads), self._long_beams(cost, most)
        path, limit = leads[self._random.integers(len(leads))]
        depths = (len(path.sides) * COMPLETION_KEEPS * self._random.random(count)).astype(np.int64)
        starts = map(cache(path.up_to), depths.tolist())
        orders, before, after = map(np.array, zip(*starts, strict=True))
        below = np.full(count, min(limit, self._elite.best.value))
        return Plan(*self._batch(cost, orders, before, self._jobs - before - after, choices, below))

    def _parts(self, cost: float, most: float, progress: float) -> Plan:
        members, shortest = self._elite.members, min(self._jobs, SHORTEST_PART) // 2
        count = self._count(max(cost, self._least_cost(shortest, shortest)), most)
        among = math.ceil(len(members) * min(1.5 * (1 - progress), 1))  # at last, only the best
        different = min(count, self._kind.most_windows or count)
        parents = [members[k] for k in self._random.permutation(max(among, 1))[:different].tolist()]
        orders, values = as_arrays([solution for solution, _ in parents])
        window = np.arange(count) % different
        picks = window % len(parents)
        sizes, places, chances = self._random.random((3, different))[:, window]

        longest = max(self._costs.longest(cost, self.size.narrowest), SHORTEST_PART)
        (low, high), jobs = PART_SIZES, self._jobs
        lengths = np.maximum(min(jobs, longest / high) * (low + (high - low) * sizes) + 0.5, 2)
        lengths[chances < self._habits.reworked] = min(jobs, longest)
        kept, overhang = jobs - lengths // 1, lengths / 3  # so that it often reaches an end
        firsts = np.minimum(np.maximum(places * (kept + 1 + 2 * overhang) - overhang, 0), kept)
        windows = firsts.astype(np.int64), lengths.astype(np.int64)
        batch = self._batch(cost, orders[picks], *windows, jobs, values[picks] + 1.0)
        return Plan(*batch, parents=parents)

    def _batch(
        self,
        cost: float,
        orders: Ints,
        firsts: Ints,
        lengths: Ints,
        choices: int,
        below: NDArray[np.number],
    ) -> tuple[Batch, float]:
        """Beams that are as wide as the cost, the memory and the need to pause allow."""
        narrowest, count = self.size.narrowest, len(orders)
        node = self._costs.node(lengths, choices)
        # A batch shares one layout: a trail for the longest, two layers, and a pool.
        node_bytes = 4.25 * max(lengths.tolist()) + 8 * self._kind.rows + 140
        widths = np.minimum(cost / lengths, LONGEST_DEPTH) / node
        widths = np.minimum(widths, min(self.size.memory / node_bytes, WIDEST))
        widths = np.maximum(widths // narrowest, 1) * narrowest
        guides = self._guides.draw(count)
        batch = Batch.of(
            guides, orders, firsts=firsts, lengths=lengths, widths=widths, choices=choices
        )
        return self._kind.briefed(batch, below, self._random), float(
            (widths * lengths * node).sum()
        )

    def _count(self, cost: float, most: float) -> int:
        """How many beams of this cost make a batch."""
        if beams := self.size.in_a_batch:
            return max(min(beams, int(self.size.side_by_side * most / cost)), 1)
        worthwhile = max(self.work * BATCH_SHARE / self.size.at_once, CHEAPEST_BATCH)
        return max(int(min(worthwhile, LONGEST_BATCH, most) / cost), 1)

    def _long_beams(self, cost: float, most: float) -> tuple[int, int]:
        """How many make a batch, and their choices: on a long order even the narrowest beam may be
        too slow with all of them.
        """
        choices = jobs = self._jobs
        if self._least_cost(jobs, jobs) > most / 2:
            affordable = self._costs.most_choices(most / 2, self.size.narrowest, jobs)
            choices = max(int(affordable), FEWEST_CHOICES)
        return self._count(max(cost, self._least_cost(jobs, choices)), most), choices

    def _least_cost(self, length: int, choices: int) -> float:
        return self._costs.beam(self.size.narrowest, length, choices)
