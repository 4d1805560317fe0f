"""Trying every order, where a shop has so few jobs that this is quicker than a search."""

import math
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.proof.exact_line import Best, best_of_each_slice
from pfsp_gpu.search.flat_shop import MACHINES, FlatShop
from pfsp_gpu.search.pricing import pricer
from pfsp_gpu.search.run import Run
from pfsp_gpu.search.stops import Outlook

MOST_JOBS = 8
MOST_CELLS = 50_000_000  # orders × jobs × machines × decodings
BATCH = 1024


def is_small(shop: FlatShop) -> bool:
    jobs = shop.job_count
    cells = jobs * int(shop.stages[:, MACHINES].sum()) * len(shop.decodings)
    return jobs <= MOST_JOBS and math.factorial(jobs) * cells <= MOST_CELLS


def try_every_order(run: Run, shop: FlatShop) -> None:
    """Offer the best, and raise the bound if that proves it."""
    if (ranked := rank_every_order(run, shop)) is None:
        return
    run.offer(ranked[0])
    # Parallel machines have schedules that the decoder builds from no order.
    if shop.is_line and shop.exact and _is_fully_seen(run, shop, ranked[0]):
        run.raise_bound(run.value)
    elif shop.is_line:
        try_every_order_exactly(run)
    run.over()


def try_every_order_exactly(run: Run) -> None:
    """On a line: offer the best by every measure, and prove it unless the run ends first."""
    found: list[Best] = []
    for best in best_of_each_slice(run.shop, run.objective):
        found.append(best)
        if best is min(found):
            run.offer(best.order)
        if run.over():
            return
    run.raise_bound(run.value)
    run.is_unbeatable = True


def rank_every_order(run: Run, shop: FlatShop) -> NDArray[np.int64] | None:
    """The best comes first. If the run ends before that is known, it gets the best so far."""
    price = pricer(run, shop)
    values: list[NDArray[np.float64]] = []
    orders = np.array(list(permutations(range(shop.job_count))))
    for first in range(0, len(orders), BATCH):
        if run.over():
            if values:
                run.offer(orders[np.concatenate(values).argmin()])
            return None
        values.append(price(orders[first : first + BATCH]))
    ranked: NDArray[np.int64] = orders[np.concatenate(values).argsort(kind="stable")]
    return ranked


def _is_fully_seen(run: Run, shop: FlatShop, order: NDArray[np.int64]) -> bool:
    """Whether it ends before the stops that kernels are not told of. Those only delay others."""
    return not shop.stops or run.evaluate(order.tolist()).makespan <= Outlook.of(run.shop).until
