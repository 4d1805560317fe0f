"""Trying every order, where a shop has so few jobs that this is quicker than a search."""

import math
from collections.abc import Callable
from itertools import islice, permutations

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.problem import MACHINES, ShopProblem
from pfsp_gpu.search.run import Run

MOST_JOBS = 8
MOST_CELLS = 50_000_000  # orders × jobs × machines × decodings
BATCH = 1024


def is_small(problem: ShopProblem) -> bool:
    jobs = problem.job_count
    cells = jobs * int(problem.stages[:, MACHINES].sum()) * len(problem.decodings)
    return jobs <= MOST_JOBS and math.factorial(jobs) * cells <= MOST_CELLS


def pricer(run: Run, problem: ShopProblem) -> Callable[[NDArray[np.integer]], NDArray[np.float64]]:
    """A function from orders to their values on the grid, which counts them as the run's moves."""

    def load() -> Callable[..., NDArray[np.float64]]:
        from pfsp_gpu.backends.cpu.pricing import price_orders

        price_orders(problem, np.zeros((1, 1), dtype=np.int64))
        return price_orders

    def price(orders: NDArray[np.integer]) -> NDArray[np.float64]:
        run.moves += len(orders)
        return price_orders(problem, orders)

    price_orders = run.prepare(load)
    return price


def try_every_order(run: Run, problem: ShopProblem) -> None:
    price = pricer(run, problem)
    orders, best = permutations(range(problem.job_count)), math.inf
    while batch := list(islice(orders, BATCH)):
        if run.over():
            return
        values = price(np.array(batch))
        if values.min() < best:
            best = values.min()
            run.offer(batch[values.argmin()])
    # Parallel machines have schedules that the decoder builds from no order.
    if problem.is_line and problem.exact:
        run.raise_bound(run.value)
    run.over()
