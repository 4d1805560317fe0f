"""The insertion heuristic of Nawaz, Enscore and Ham (1983), for the makespan of a plain shop."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run

CELLS_PER_SLICE = 1_000_000


def neh(run: Run, shop: PlainShop, until: float = math.inf) -> NDArray[np.int64]:
    """Insert the jobs, longest first, each where it is best.

    If the run ends, or its clock passes `until`, the jobs that are left go at the end.
    """
    times, jobs = shop.times, len(shop.times)
    order = np.argsort(-times.sum(axis=1), kind="stable").astype(np.int64)

    def load() -> Callable[[int, int], None]:
        from pfsp_gpu.engines.insertion.cpu import inserter

        return inserter(shop, order)

    insert = run.prepare(load)
    per_slice = max(1, CELLS_PER_SLICE // times.size)
    for first in range(0, jobs, per_slice):
        if first and (run.over() or run.elapsed() > until):
            break
        stop = min(first + per_slice, jobs)
        insert(first, stop)
        run.moves += sum(range(first + 1, stop + 1))
    return order
