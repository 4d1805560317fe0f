"""Which beam to run next, and the best orders so far.

There are three kinds. A *whole* beam builds an order from nothing. A *part* keeps both ends of a
good order and rebuilds the stretch between them. A *completion* keeps the ends that a proof has
found to fit under its limit. Each is sized in proportion to the work done so far, so there is a
good answer at any moment.
"""

import math
from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.guides import Guides
from pfsp_gpu.engines.beam.task import Task
from pfsp_gpu.search.partial_order import PartialOrder
from pfsp_gpu.search.plain_shop import PlainShop, Solution
from pfsp_gpu.search.thread_queue import PAUSE_EVERY

if TYPE_CHECKING:
    from pfsp_gpu.engines.beam.cpu import BeamSearch

ELITE = 8
NARROWEST = 8
WIDEST = 2**17  # a child has this many values for its parent
MEMORY = 2**28  # bytes for the nodes of all the beams that run at once
LONGEST_DEPTH = 0.02  # seconds: a beam cannot pause within a depth
WHOLE_GROWTH, PART_GROWTH = 12, 60  # a beam costs the work so far, divided by this
WHOLE_SHARES = 0.8, 0.1  # of the work, in the first and in the second half of the budget
LIMITED_SHARE = 0.6  # of the whole beams: these drop all that cannot beat the best order
COMPLETION_SHARE = 0.12  # of all beams
PART_SIZES = 0.25, 0.9  # as shares of the order
COMPLETION_KEEPS = 0.2  # at most this share of a proof's path


def _node_cost(choices: float, machines: int) -> float:
    """One node of a beam that has this many jobs to choose from."""
    return 1e-9 * (120 + 10 * machines + choices * (1 + machines / 5))


def _setup_cost(jobs: int, machines: int) -> float:
    """Starting a beam, and reading its result."""
    return 3e-4 + 2e-8 * jobs * machines


class BeamTurn:
    def __init__(self, shop: PlainShop, task: Task, parent: Solution | None = None) -> None:
        self.task, self.parent = task, parent
        jobs, machines = len(task.jobs), shop.times.shape[1]
        self._depth_cost = task.width * _node_cost(min(jobs / 2, task.choices), machines)
        self.cost = jobs * self._depth_cost + _setup_cost(*shop.times.shape)
        self.saved = 0.0  # what a beam that dies out does not spend of its cost
        self.done = False
        self.moves = 0
        self.found: Solution | None = None
        self._shop = shop
        self._search: BeamSearch | None = None

    def advance(self) -> None:
        from pfsp_gpu.engines.beam.cpu import BeamSearch

        shop = self._shop
        search = self._search = self._search or BeamSearch(shop.times, shop.typical, self.task)
        search.advance(math.ceil(PAUSE_EVERY / self._depth_cost))
        if search.done:
            result = search.result()
            self.found = result and Solution(*result)
            self.saved = (len(self.task.jobs) - search.depth) * self._depth_cost
            self.moves, self.done, self._search = search.moves, True, None


class Beams:
    def __init__(self, shop: PlainShop, seed: int, at_once: int) -> None:
        self.elite: list[Solution] = []  # the best first
        self.leads: deque[tuple[PartialOrder, int]] = deque(
            maxlen=4
        )  # from proofs, with their limits
        self.work = 0.0
        self._shop, self._at_once = shop, at_once
        self._jobs, self._machines = shop.times.shape
        self._random = np.random.default_rng(seed)
        self._guides = Guides(shop, self._random)
        self._owed = 0.0  # the work by which whole beams are behind their share

    def load(self) -> None:
        from pfsp_gpu.engines.beam import cpu

        cpu.load()

    def add(self, found: Solution) -> None:
        if not any(np.array_equal(found.order, other.order) for other in self.elite):
            # The newcomer goes before its equals, so that the search drifts along plateaus.
            self.elite = sorted([found, *self.elite], key=lambda each: each.makespan)[:ELITE]

    def propose(self, progress: float, most: float) -> BeamTurn:
        """The next beam, when `progress` of the budget is spent. It costs about `most` at most."""
        whole = self._owed >= 0 or not self.elite
        growth = max(WHOLE_GROWTH if whole else PART_GROWTH, 2 * self._at_once)
        cost = min(self.work / growth, most)
        if whole:
            turn = self._whole(cost, most)
        elif self.leads and self._random.random() < COMPLETION_SHARE:
            turn = self._completion(cost, most)
        else:
            turn = self._part(cost, progress)
        self._owed += turn.cost * (WHOLE_SHARES[progress > 0.5] - whole)
        self.work += turn.cost
        return turn

    def absorb(self, turn: BeamTurn) -> None:
        self.work -= turn.saved
        if turn.found is None:
            return
        if turn.parent is None:
            if len(turn.task.jobs) == self._jobs:
                self._guides.learn(turn.task.guide, turn.found.makespan)
        elif turn.found.makespan > turn.parent.makespan:  # its limit is in floats
            return
        elif turn.parent in self.elite:
            self.elite.remove(turn.parent)
        self.add(turn.found)

    def _whole(self, cost: float, most: float) -> BeamTurn:
        limited = self.elite and self._random.random() < LIMITED_SHARE
        limit = self.elite[0].makespan if limited else None
        order = self._random.permutation(self._jobs)
        return BeamTurn(self._shop, self._within(most, self._task(cost, order, 0, 0, limit)))

    def _completion(self, cost: float, most: float) -> BeamTurn:
        path, limit = self.leads[self._random.integers(len(self.leads))]
        depth = int(len(path.sides) * COMPLETION_KEEPS * self._random.random())
        task = self._task(cost, *path.up_to(depth), min(limit, self.elite[0].makespan))
        return BeamTurn(self._shop, self._within(most, task))

    def _part(self, cost: float, progress: float) -> BeamTurn:
        among = math.ceil(len(self.elite) * min(1.5 * (1 - progress), 1))  # at last, only the best
        parent = self.elite[self._random.integers(max(among, 1))]
        jobs = max(2, round(self._jobs * self._random.uniform(*PART_SIZES)))
        while jobs > 50 and self._narrowest(jobs, jobs / 2) > cost:
            jobs = jobs * 2 // 3
        kept, overhang = self._jobs - jobs, jobs // 3  # so that it often reaches an end
        before = min(max(int(self._random.integers(-overhang, kept + overhang + 1)), 0), kept)
        task = self._task(cost, parent.order, before, kept - before, parent.makespan + 1)
        return BeamTurn(self._shop, task, parent)

    def _task(
        self, cost: float, order: NDArray[np.int64], before: int, after: int, limit: int | None
    ) -> Task:
        """As wide as the cost, the memory and the need to pause allow."""
        jobs = self._jobs - before - after
        node = _node_cost(jobs / 2, self._machines)
        node_bytes = 4 * jobs + 24 * self._machines + jobs // 4 + 200
        cost = max(cost, 2 * _setup_cost(self._jobs, self._machines))
        limits = LONGEST_DEPTH / node, MEMORY / self._at_once / node_bytes, WIDEST
        width = max(int(min(cost / (jobs * node), *limits)) // NARROWEST, 1) * NARROWEST
        return Task(self._guides.draw(), width, order, before, after, limit)

    def _within(self, most: float, task: Task) -> Task:
        """On a long order even the narrowest beam may be too slow. It then gets less choice."""
        choices = jobs = len(task.jobs)
        while choices > 24 and self._narrowest(jobs, min(choices, jobs / 2)) > most / 2:
            choices = choices * 2 // 3
        return replace(task, choices=choices)

    def _narrowest(self, jobs: int, choices: float) -> float:
        return NARROWEST * jobs * _node_cost(choices, self._machines)
