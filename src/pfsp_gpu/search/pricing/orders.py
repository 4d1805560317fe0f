"""The values of many orders at once, on any shop."""

import math

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.cpu.general import hybrid
from pfsp_gpu.backends.cpu.general.tables import Array, Tables
from pfsp_gpu.backends.cpu.jit import kernel
from pfsp_gpu.backends.cpu.lanes import splat, store
from pfsp_gpu.backends.problem import Growth, ShopProblem

LANES = 8


@kernel
def _price(
    shop: Tables,
    growth: Growth | None,
    work: hybrid.Hybrid,
    orders: Array,
    source: Array,
    prices: Array,
) -> None:
    """`orders` is [vector][position][lane]."""
    zero = splat(orders, LANES, 0)
    for vector in range(len(orders)):
        _, value = hybrid.evaluate(shop, growth, work, orders[vector], source, zero)
        store(prices, vector * LANES, value)


def price_orders(problem: ShopProblem, orders: NDArray[np.integer]) -> NDArray[np.float64]:
    """The value of each row. The rows may all leave out some jobs."""
    count, length = orders.shape
    shop, vectors = Tables.of(problem, wide=False), math.ceil(count / LANES)
    padded = np.resize(orders, (vectors, LANES, length)).transpose(0, 2, 1)
    prices = np.empty(vectors * LANES)
    work, by_lane = hybrid.Hybrid.of(shop, LANES), padded.astype(shop.jobs.dtype, order="C")
    _price(shop, problem.growth, work, by_lane, np.arange(length), prices)
    return prices[:count]
