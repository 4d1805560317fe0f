"""Pricing orders of any shop on the CPU: their values in ticks, as opposed to exact ones.

The kernels are written for a vector of orders, an order to a lane. The last axis of a workspace
array is the lane, and no two threads share a workspace.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.run import Run


def pricer(run: Run, shop: FlatShop) -> Callable[[NDArray[np.integer]], NDArray[np.float64]]:
    """A function from orders to their values in ticks, which counts them as the run's moves."""

    def load() -> Callable[..., NDArray[np.float64]]:
        from pfsp_gpu.search.pricing.orders import price_orders

        price_orders(shop, np.zeros((1, 1), dtype=np.int64))
        return price_orders

    def price(orders: NDArray[np.integer]) -> NDArray[np.float64]:
        run.moves += len(orders)
        return price_orders(shop, orders)

    price_orders = run.prepare(load)
    return price
