"""Kernels on one order: building it by insertion, and its heads and tails."""

import numpy as np

from pfsp_gpu.backends.cpu.jit import kernel
from pfsp_gpu.backends.cpu.positions import Ints, Rows, best_position, refresh


@kernel
def insert_jobs(times: Ints, order: Ints, first: int, stop: int, heads: Rows, tails: Rows) -> None:
    """Insert each of `order[first:stop]` among the jobs before it, keeping heads and tails."""
    for size in range(first, stop):
        job = order[size]
        position, _ = best_position(times, job, size, heads, tails)
        for k in range(size, position, -1):
            order[k] = order[k - 1]
        order[position] = job
        refresh(times, order, size + 1, heads, tails, position, size - position)


@kernel
def _fill(times: Ints, order: Ints, heads: Rows, tails: Rows) -> None:
    refresh(times, order, len(order), heads, tails, 0, 0)


def ends(times: Ints, order: Ints) -> tuple[Ints, Ints]:
    """[machine][k]: the heads of an order's first k jobs, and the tails of all after those."""
    heads, tails = np.zeros((2, times.shape[1], len(times) + 1), np.int64)
    _fill(times, order, heads, tails)
    return heads[:, : len(order) + 1], tails[:, len(times) - len(order) :]
