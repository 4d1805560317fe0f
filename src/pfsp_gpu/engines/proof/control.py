"""Raising the lower bound, and proving the best order optimal."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search import effort
from pfsp_gpu.search.grid import Grid

if TYPE_CHECKING:
    from pfsp_gpu.backends.cpu.proof import DepthFirst

MAX_JOBS = 5000  # the search's stack grows with the square of this
HOPEFUL_SHARE, HOPELESS_SHARE = 0.5, 0.03
OPTIMISM = 100  # the search tries the largest subtrees first, so it is further on than it seems


class ProofJob:
    """Some nodes of a search for an order below `limit`. It ends early if it finds one."""

    def __init__(self, search: "DepthFirst", limit: int, nodes: int, node_cost: float) -> None:
        self.search, self.limit = search, limit
        self.found: NDArray[np.int64] | None = None
        self._first, self._last = search.nodes, search.nodes + nodes
        self._node_cost = node_cost

    @property
    def done(self) -> bool:
        return self.search.exhausted or self.found is not None or self.search.nodes >= self._last

    @property
    def cost(self) -> float:
        return (self.search.nodes - self._first) * self._node_cost + 1e-4

    def advance(self) -> None:
        nodes = min(self._last - self.search.nodes, math.ceil(effort.PAUSE_EVERY / self._node_cost))
        self.found = self.search.advance(self.limit, nodes)


class Prover:
    """One search tries to exhaust all orders below the best. Between its turns, short probes at
    lower limits bisect for the highest bound that is cheap to prove.
    """

    def __init__(self, grid: Grid, bound: int) -> None:
        self.bound = bound  # no order on the grid is below this
        self.work = 0.0
        self.busy = False
        self._times = grid.times
        self._node_cost = effort.proof_node(*grid.times.shape)
        self._main: ProofJob | None = None
        self._too_hard = math.inf  # the lowest limit that a probe of `_probe_nodes` gave up on
        self._probe_nodes = 0

    def share(self, work_left: float) -> float:
        """How much of the work proofs deserve, from how far the main search has come."""
        if len(self._times) > MAX_JOBS:
            return 0
        search = self._main and self._main.search
        hopeless = search and search.nodes * self._node_cost > OPTIMISM * search.share * work_left
        return HOPELESS_SHARE if hopeless else HOPEFUL_SHARE

    def propose(self, best: int, cost: float) -> ProofJob:
        from pfsp_gpu.backends.cpu.proof import DepthFirst

        self.busy = True
        nodes = max(int(cost / self._node_cost), 4)
        if nodes > 16 * self._probe_nodes:
            self._probe_nodes, self._too_hard = nodes, math.inf
        unproved = int(min(best, self._too_hard))
        if self._main is None or self._main.limit > best:
            # A fresh start picks the ends to branch on for the new limit, which matters far more
            # than the nodes that are lost.
            search = DepthFirst(self._times)
        elif self.bound + 1 < unproved:
            limit = (self.bound + unproved) // 2
            return ProofJob(DepthFirst(self._times), limit, self._probe_nodes, self._node_cost)
        else:
            search = self._main.search
        self._main = ProofJob(search, best, nodes, self._node_cost)
        return self._main

    def absorb(self, job: ProofJob) -> None:
        self.busy = False
        self.work += job.cost
        if job.search.exhausted:
            self.bound = max(self.bound, job.limit)
        elif job is not self._main and job.found is None:
            self._too_hard = job.limit
