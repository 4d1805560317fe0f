"""Trying every order, where a shop has so few jobs that this is quicker than a search."""

import math
from itertools import islice, permutations

import numpy as np

from pfsp_gpu.search.flat_shop import MACHINES, FlatShop
from pfsp_gpu.search.pricing import pricer
from pfsp_gpu.search.run import Run

MOST_JOBS = 8
MOST_CELLS = 50_000_000  # orders × jobs × machines × decodings
BATCH = 1024


def is_small(shop: FlatShop) -> bool:
    jobs = shop.job_count
    cells = jobs * int(shop.stages[:, MACHINES].sum()) * len(shop.decodings)
    return jobs <= MOST_JOBS and math.factorial(jobs) * cells <= MOST_CELLS


def try_every_order(run: Run, shop: FlatShop) -> None:
    price = pricer(run, shop)
    orders, best = permutations(range(shop.job_count)), math.inf
    while batch := list(islice(orders, BATCH)):
        if run.over():
            return
        values = price(np.array(batch))
        if values.min() < best:
            best = values.min()
            run.offer(batch[values.argmin()])
    # Parallel machines have schedules that the decoder builds from no order.
    if shop.is_line and shop.exact:
        run.raise_bound(run.value)
    run.over()
