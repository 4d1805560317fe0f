"""Which beam to run next, and the best orders so far.

There are three kinds. A *whole* beam builds an order from nothing. A *part* keeps both ends of a
good order and rebuilds the stretch between them. A *completion* keeps the ends that a proof has
found to fit under its limit. Each is sized in proportion to the work done so far, so there is a
good answer at any moment.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.beam import Path, Task
from pfsp_gpu.search import effort
from pfsp_gpu.search.grid import Grid
from pfsp_gpu.search.guides import Guides

if TYPE_CHECKING:
    from pfsp_gpu.backends.cpu.beam import BeamSearch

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


@dataclass(eq=False)
class Elite:
    makespan: int
    order: NDArray[np.int64]


class BeamJob:
    def __init__(self, grid: Grid, task: Task, parent: Elite | None = None) -> None:
        self.task, self.parent = task, parent
        jobs, machines = len(task.jobs), grid.times.shape[1]
        self._depth_cost = task.width * effort.beam_node(min(jobs / 2, task.choices), machines)
        self.cost = jobs * self._depth_cost + effort.setup(*grid.times.shape)
        self.saved = 0.0  # what a beam that dies out does not spend of its cost
        self.done = False
        self.moves = 0
        self.found: Elite | None = None
        self._grid = grid
        self._search: BeamSearch | None = None

    def advance(self) -> None:
        from pfsp_gpu.backends.cpu.beam import BeamSearch

        grid = self._grid
        search = self._search = self._search or BeamSearch(grid.times, grid.typical, self.task)
        search.advance(math.ceil(effort.PAUSE_EVERY / self._depth_cost))
        if search.done:
            result = search.result()
            self.found = result and Elite(*result)
            self.saved = (len(self.task.jobs) - search.depth) * self._depth_cost
            self.moves, self.done, self._search = search.moves, True, None


class Beams:
    def __init__(self, grid: Grid, seed: int, at_once: int) -> None:
        self.elite: list[Elite] = []  # the best first
        self.leads: deque[tuple[Path, int]] = deque(maxlen=4)  # from proofs, with their limits
        self.work = 0.0
        self._grid, self._at_once = grid, at_once
        self._jobs, self._machines = grid.times.shape
        self._random = np.random.default_rng(seed)
        self._guides = Guides(grid, self._random)
        self._owed = 0.0  # the work by which whole beams are behind their share

    def add(self, found: Elite) -> None:
        if not any(np.array_equal(found.order, other.order) for other in self.elite):
            # The newcomer goes before its equals, so that the search drifts along plateaus.
            self.elite = sorted([found, *self.elite], key=lambda each: each.makespan)[:ELITE]

    def propose(self, progress: float, most: float) -> BeamJob:
        """The next beam, when `progress` of the budget is spent. It costs about `most` at most."""
        whole = self._owed >= 0 or not self.elite
        growth = max(WHOLE_GROWTH if whole else PART_GROWTH, 2 * self._at_once)
        cost = min(self.work / growth, most)
        if whole:
            job = self._whole(cost, most)
        elif self.leads and self._random.random() < COMPLETION_SHARE:
            job = self._completion(cost, most)
        else:
            job = self._part(cost, progress)
        self._owed += job.cost * (WHOLE_SHARES[progress > 0.5] - whole)
        self.work += job.cost
        return job

    def absorb(self, job: BeamJob) -> None:
        self.work -= job.saved
        if job.found is None:
            return
        if job.parent is None:
            if len(job.task.jobs) == self._jobs:
                self._guides.learn(job.task.guide, job.found.makespan)
        elif job.found.makespan > job.parent.makespan:  # its limit is in floats
            return
        elif job.parent in self.elite:
            self.elite.remove(job.parent)
        self.add(job.found)

    def _whole(self, cost: float, most: float) -> BeamJob:
        limited = self.elite and self._random.random() < LIMITED_SHARE
        limit = self.elite[0].makespan if limited else None
        order = self._random.permutation(self._jobs)
        return BeamJob(self._grid, self._within(most, self._task(cost, order, 0, 0, limit)))

    def _completion(self, cost: float, most: float) -> BeamJob:
        path, limit = self.leads[self._random.integers(len(self.leads))]
        depth = int(len(path.sides) * COMPLETION_KEEPS * self._random.random())
        task = self._task(cost, *path.up_to(depth), min(limit, self.elite[0].makespan))
        return BeamJob(self._grid, self._within(most, task))

    def _part(self, cost: float, progress: float) -> BeamJob:
        among = math.ceil(len(self.elite) * min(1.5 * (1 - progress), 1))  # at last, only the best
        parent = self.elite[self._random.integers(max(among, 1))]
        jobs = max(2, round(self._jobs * self._random.uniform(*PART_SIZES)))
        while jobs > 50 and self._narrowest(jobs, jobs / 2) > cost:
            jobs = jobs * 2 // 3
        kept, overhang = self._jobs - jobs, jobs // 3  # so that it often reaches an end
        before = min(max(int(self._random.integers(-overhang, kept + overhang + 1)), 0), kept)
        task = self._task(cost, parent.order, before, kept - before, parent.makespan + 1)
        return BeamJob(self._grid, task, parent)

    def _task(
        self, cost: float, order: NDArray[np.int64], before: int, after: int, limit: int | None
    ) -> Task:
        """As wide as the cost, the memory and the need to pause allow."""
        jobs = self._jobs - before - after
        node = effort.beam_node(jobs / 2, self._machines)
        node_bytes = 4 * jobs + 24 * self._machines + jobs // 4 + 200
        cost = max(cost, 2 * effort.setup(self._jobs, self._machines))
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
        return NARROWEST * jobs * effort.beam_node(choices, self._machines)
