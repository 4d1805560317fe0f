"""The values of many orders at once, on any shop."""

import math

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import kernel
from pfsp_gpu.devices.cpu.lanes import splat, store
from pfsp_gpu.search.flat_shop import FlatShop, Growth
from pfsp_gpu.search.pricing import hybrid
from pfsp_gpu.search.pricing.lane_shop import Array, LaneShop

LANES = 8


@kernel
def _price(
    shop: LaneShop,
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


def price_orders(flat: FlatShop, orders: NDArray[np.integer]) -> NDArray[np.float64]:
    """The value of each row. The rows may all leave out some jobs."""
    count, length = orders.shape
    shop, vectors = LaneShop.of(flat, wide=False), math.ceil(count / LANES)
    padded = np.resize(orders, (vectors, LANES, length)).transpose(0, 2, 1)
    prices = np.empty(vectors * LANES)
    work, by_lane = hybrid.Hybrid.of(shop, LANES), padded.astype(shop.jobs.dtype, order="C")
    _price(shop, flat.growth, work, by_lane, np.arange(length), prices)
    return prices[:count]
