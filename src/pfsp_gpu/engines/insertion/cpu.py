"""The arrays of an order that grows by insertion, and of a chain of the iterated greedy."""

from collections.abc import Callable, Sequence

import numpy as np

from pfsp_gpu.engines.insertion.cpu_kernel import (
    BEFORE_PASS,
    BEST,
    CURRENT,
    DRAWS,
    STEPS,
    TRIAL,
    VISITED,
    VISITS,
    advance,
    insert_jobs,
)
from pfsp_gpu.search.heads_and_tails import Ints, heads_and_tails
from pfsp_gpu.search.plain_shop import PlainShop


def inserter(shop: PlainShop, order: Ints) -> Callable[[int, int], None]:
    """A function that inserts each of `order[first:stop]` among the jobs before it, in place."""
    times, (heads, tails) = shop.times, heads_and_tails(shop)
    insert_jobs(times, order, 0, 0, heads, tails)  # compile
    return lambda first, stop: insert_jobs(times, order, first, stop, heads, tails)


class GreedyChain:
    def __init__(
        self, shop: PlainShop, start: Sequence[int], makespan: int, seed: int, number: int
    ) -> None:
        self._shop, self._stream = shop, (np.uint64(seed), number)
        self._orders = np.tile(np.array(start, dtype=np.int64), (VISITS + 1, 1))
        self._state = np.zeros(DRAWS + 1, dtype=np.int64)
        self._state[[CURRENT, TRIAL, BEST]] = makespan
        # As if a pass had just improved the order, so that the chain begins with a descent.
        self._state[[BEFORE_PASS, VISITED]] = makespan + 1, len(start)
        self.best_order = self._orders[BEST]
        self.makespan, self.best_makespan, self.steps = makespan, makespan, 0

    def advance(self, removals: int, temperature: float, last_step: int, insertions: int) -> int:
        """Make about this many insertions, or finish `last_step`. Returns the positions priced."""
        heads, tails = heads_and_tails(self._shop)
        arrays = self._shop.times, self._orders, self._state, heads, tails
        priced = advance(*arrays, *self._stream, removals, temperature, last_step, insertions)
        self.makespan, self.best_makespan, self.steps = self._state[[CURRENT, BEST, STEPS]].tolist()
        return priced
