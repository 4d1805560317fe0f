"""One order's heads and tails, and from them the best position for a job (Taillard, 1990).

`heads[machine, k]` is when the machine is free after the first k jobs. `tails[machine, n − k]` is
how long it is needed by the last k, so that both rows run the same way along the order. Both are
given for k = 0. The last row of `heads` is scratch, and a vector's width of columns is padding.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.devices.cpu.lanes import VECTOR_BYTES, load, native, store, vmax
from pfsp_gpu.search.plain_shop import PlainShop

Ints = NDArray[np.int64]
Rows = NDArray[Any]


def heads_and_tails(shop: PlainShop) -> Rows:
    jobs, machines = shop.times.shape
    dtype = np.int32 if shop.longest < 2**31 else np.int64
    both = np.zeros((2, machines + 1, jobs + VECTOR_BYTES // 4), dtype)
    both[0, :-1, 0] = shop.free
    return both


@inline
def refresh(
    times: Ints, order: Ints, size: int, heads: Rows, tails: Rows, before: int, after: int
) -> None:
    """Update heads and tails, given that they hold for the first `before` and last `after` jobs."""
    jobs, machines = times.shape
    # Unsigned indices spare Numba's test for a negative one.
    for k in range(before, size):
        job, known, new, end = np.uint64(order[k]), np.uint64(k), np.uint64(k + 1), 0
        for machine in range(machines):
            end = heads[machine, new] = max(end, heads[machine, known]) + times[job, machine]
    for k in range(after, size):
        job, end = np.uint64(order[size - 1 - k]), 0
        known, new = np.uint64(jobs - k), np.uint64(jobs - k - 1)
        for back in range(machines):
            row = np.uint64(machines - 1 - back)
            end = tails[row, new] = max(end, tails[row, known]) + times[job, row]


@inline
def best_position(times: Ints, job: int, size: int, heads: Rows, tails: Rows) -> tuple[int, int]:
    """The first best place for a job among `size` others, and the makespan there."""
    jobs, machines = times.shape
    zero, width = native(heads), heads.shape[1]
    for first in range(0, size + 1, zero.lanes):
        end = makespan = zero
        for machine in range(machines):
            at = machine * width + first
            end = vmax(end, load(heads, at, zero)) + times[np.uint64(job), machine]
            makespan = vmax(makespan, end + load(tails, at + jobs - size, zero))
        store(heads, machines * width + first, makespan)
    best, least = 0, heads[machines, 0]
    for position in range(size + 1):
        if heads[machines, position] < least:
            best, least = position, heads[machines, position]
    return best, least


@kernel
def _fill(times: Ints, order: Ints, heads: Rows, tails: Rows) -> None:
    refresh(times, order, len(order), heads, tails, 0, 0)


def ends(shop: PlainShop, order: Ints) -> tuple[Ints, Ints]:
    """[machine][k]: the heads of an order's first k jobs, and the tails of all after those."""
    times = shop.times
    heads, tails = np.zeros((2, times.shape[1], len(times) + 1), np.int64)
    heads[:, 0] = shop.free
    _fill(times, order, heads, tails)
    return heads[:, : len(order) + 1], tails[:, len(times) - len(order) :]
