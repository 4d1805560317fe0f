"""The arrays of a depth-first search, and the orders that it finds."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.devices.cpu.lanes import VECTOR_BYTES
from pfsp_gpu.engines.proof.cpu_kernel import EXHAUSTED, FOUND, Tree, explore
from pfsp_gpu.search.partial_order import PartialOrder
from pfsp_gpu.search.plain_shop import Solution


class DepthFirst:
    """Once it is `exhausted`, no order has a makespan below the last limit that it was given."""

    def __init__(self, times: NDArray[np.int64], free: ArrayLike = 0) -> None:
        jobs, machines = times.shape
        # Even the lanes of placed jobs stay below twice the sum, so no bound wraps around.
        dtype = np.int32 if times.sum() + np.max(free) < 2**30 else np.int64
        padded = jobs + VECTOR_BYTES // 4
        self._tree = tree = Tree(
            times=np.zeros((machines, padded), dtype),
            jobs=np.arange(jobs, dtype=np.int64),
            ends=np.zeros((jobs + 1, 3, machines), dtype),
            sides=np.zeros(jobs, np.int64),
            counts=np.full(jobs + 1, -1, np.int64),
            totals=np.ones(jobs, np.int64),
            places=np.zeros((jobs, jobs), np.int16),
            swapped=np.zeros(jobs, np.int64),
            bounds=np.zeros((2, 2, padded), dtype),
            ranks=np.zeros(jobs),
        )
        tree.times[:, :jobs] = times.T
        tree.ends[0, 0], tree.ends[0, 2] = free, times.sum(axis=0)
        self._depth = 0
        self.nodes = 0
        self.exhausted = False

    @property
    def share(self) -> float:
        """The part of the tree that is behind it, if all subtrees of a node were of one size."""
        totals = self._tree.totals[: self._depth]
        finished = totals - self._tree.counts[: self._depth] - 1
        return float(finished @ np.cumprod(1 / totals))

    def advance(self, limit: int, nodes: int) -> Solution | None:
        """Search some nodes, and return an order below the limit as soon as one turns up."""
        outcome, self._depth, unused = explore(self._tree, self._depth, limit, nodes)
        self.nodes += nodes - unused
        self.exhausted = outcome == EXHAUSTED
        if outcome != FOUND:
            return None
        heads, tails, _ = self._tree.ends[self._depth]
        return Solution(int((heads + tails).max()), self.path.up_to(self._depth)[0])

    @property
    def path(self) -> PartialOrder:
        """How the search came to the node that it is at."""
        return PartialOrder(self._tree.jobs[::-1].copy(), self._tree.sides[: self._depth].copy())


def load(times: NDArray[np.int64], free: ArrayLike) -> None:
    DepthFirst(times.sum(axis=0, keepdims=True), free).advance(0, 0)  # as wide, but tiny
