"""Raising the lower bound, and proving the best order optimal."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pfsp_gpu.search.plain_shop import PlainShop, Solution

if TYPE_CHECKING:
    from pfsp_gpu.engines.proof.cpu import DepthFirst

MAX_JOBS = 5000  # the search's stack grows with the square of this
HOPEFUL_SHARE, HOPELESS_SHARE = 0.5, 0.03
GROWTH = 50  # a turn costs the work so far, divided by this
OPTIMISM = 100  # the search tries the largest subtrees first, so it is further on than it seems


class ProofTurn:
    """Some nodes of a search for an order below `limit`. It ends early if it finds one."""

    def __init__(self, search: "DepthFirst", limit: int, nodes: int, node_cost: float) -> None:
        self.search, self.limit = search, limit
        self.found: Solution | None = None
        self._first, self._last = search.nodes, search.nodes + nodes
        self._node_cost = node_cost

    @property
    def done(self) -> bool:
        return self.search.exhausted or self.found is not None or self.search.nodes >= self._last

    @property
    def cost(self) -> float:
        return (self.search.nodes - self._first) * self._node_cost + 1e-4

    def advance(self, cost: float) -> None:
        nodes = min(self._last - self.search.nodes, max(int(cost / self._node_cost), 1))
        self.found = self.search.advance(self.limit, nodes)


class Prover:
    """One search tries to exhaust all orders below the best. Between its turns, short probes at
    lower limits bisect for the highest bound that is cheap to prove.
    """

    def __init__(self, shop: PlainShop, bound: int) -> None:
        self.bound = bound  # no order in ticks is below this
        self.work = 0.0
        self._is_busy = self._goes_first = False
        self._is_exact = shop.exact
        self._times, self._free = shop.times, shop.free
        self._node_cost = _node_cost(*shop.times.shape)
        self._main: ProofTurn | None = None
        self._progress = 0.0, 0.0  # the main search's cost so far, and its share of the tree
        self._too_hard = math.inf  # the lowest limit that a probe of `_probe_nodes` gave up on
        self._probe_nodes = 0

    def load(self) -> None:
        from pfsp_gpu.engines.proof import cpu

        cpu.load(self._times, self._free)

    def is_hopeful(self, work_left: float) -> bool:
        """Whether a proof looks within reach of so much work."""
        return self._is_exact and self._share(work_left) == HOPEFUL_SHARE

    @contextmanager
    def first(self) -> Iterator[None]:
        """Meanwhile take every turn that can be used, and not just a share of them."""
        self._goes_first = True
        try:
            yield
        finally:
            self._goes_first = False

    def propose(self, best: int, work_done: float, work_left: float) -> ProofTurn | None:
        """A turn, if one is due. The work is that of all who share the threads with the prover."""
        if self._is_busy or not self._is_exact or self.bound >= best:
            return None
        if not self._goes_first and self.work >= self._share(work_left) * work_done:
            return None
        self._is_busy = True
        return self._turn(best, max(work_done / GROWTH, 3e-4))

    def absorb(self, turn: ProofTurn) -> None:
        self._is_busy = False
        self.work += turn.cost
        if turn is self._main:
            self._progress = turn.search.nodes * self._node_cost, turn.search.share
        if turn.search.exhausted:
            self.bound = max(self.bound, turn.limit)
        elif turn is not self._main and turn.found is None:
            self._too_hard = turn.limit

    def _share(self, work_left: float) -> float:
        """How much of the work proofs deserve, from how far the main search has come."""
        if len(self._times) > MAX_JOBS:
            return 0
        spent, done = self._progress
        return HOPELESS_SHARE if spent > OPTIMISM * done * work_left else HOPEFUL_SHARE

    def _turn(self, best: int, cost: float) -> ProofTurn:
        from pfsp_gpu.engines.proof.cpu import DepthFirst

        nodes = max(int(cost / self._node_cost), 4)
        if nodes > 16 * self._probe_nodes:
            self._probe_nodes, self._too_hard = nodes, math.inf
        unproved = int(min(best, self._too_hard))
        if self._main is None or self._main.limit > best:
            # A fresh start picks the ends to branch on for the new limit, which matters far more
            # than the nodes that are lost.
            search = DepthFirst(self._times, self._free)
        elif self.bound + 1 < unproved:
            limit = (self.bound + unproved) // 2
            return ProofTurn(
                DepthFirst(self._times, self._free), limit, self._probe_nodes, self._node_cost
            )
        else:
            search = self._main.search
        self._main = ProofTurn(search, best, nodes, self._node_cost)
        return self._main


def _node_cost(jobs: int, machines: int) -> float:
    return 1e-9 * (60 + 8 * machines + jobs * (machines / 4 + min(jobs / 20, 30)))
