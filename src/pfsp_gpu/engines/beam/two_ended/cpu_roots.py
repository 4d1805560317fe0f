"""The exact side of a batch: where its beams start, and the makespans that they end with.

Setups, if there are any, are [1 + job before][1 + job][machine], where -1 stands for no job.
"""

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.search.plain_shop import PlainShop

Ints = NDArray[np.int64]
Orders = NDArray[np.uint16]
Counts = NDArray[np.int32]


def roots(
    shop: PlainShop, setups: Ints | None, orders: Orders, firsts: Counts, lengths: Counts
) -> Ints:
    """[order][3][machine]: the heads before a window, the tails after it, and the load in it."""
    ends = np.zeros((len(orders), 3, len(shop.free)), np.int64)
    ends[:, 0] = shop.free
    _fill(shop.times, setups, orders, firsts, lengths, ends)
    return ends


def makespans(shop: PlainShop, setups: Ints | None, orders: Orders) -> Ints:
    after_all = np.full(len(orders), len(shop.times), np.int32)
    return roots(shop, setups, orders, after_all, np.zeros(len(orders), np.int32))[:, 0, -1]


@inline
def _setup(setups: Ints | None, before: int, job: int, machine: int | np.uint64) -> int:
    return 0 if setups is None else setups[1 + before, 1 + job, machine]


@kernel
def _fill(
    times: Ints, setups: Ints | None, orders: Orders, firsts: Counts, lengths: Counts, ends: Ints
) -> None:
    jobs, machines = times.shape
    for k in range(len(orders)):
        heads, tails, load = ends[k, 0], ends[k, 1], ends[k, 2]
        before = after = -1
        for position in range(firsts[k]):
            job, end = orders[k, position], 0
            for machine in range(machines):
                ready = heads[machine] + _setup(setups, before, job, machine)
                end = heads[machine] = max(end, ready) + times[job, machine]
            before = job
        for position in range(firsts[k], firsts[k] + lengths[k]):
            for machine in range(machines):
                load[machine] += times[orders[k, position], machine]
        for position in range(jobs - 1, firsts[k] + lengths[k] - 1, -1):
            job, end = orders[k, position], 0
            for back in range(machines):
                last = np.uint64(machines - 1 - back)
                ready = tails[last] + _setup(setups, job, after, last)
                end = tails[last] = max(end, ready) + times[job, last]
            after = job
