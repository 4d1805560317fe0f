"""Building an order by insertion, and the steps of the iterated greedy.

A greedy chain can stop after any insertion and go on later. It owns the rows of `orders` and the
slots of `state` that are named below. `heads` and `tails` are scratch, laid out as in
`search.heads_and_tails`. They hold for the first `before` and the last `after` jobs.
"""

import math

import numpy as np

from pfsp_gpu.devices.cpu.draws import below, draw
from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.search.heads_and_tails import Ints, Rows, best_position, refresh

# Rows of `orders`. The slots of `state` with the first three numbers hold those orders' makespans.
CURRENT, TRIAL, BEST, VISITS = range(4)
# BEFORE_PASS is the trial's makespan when its pass began; VISITED, how far that pass has come.
BEFORE_PASS, VISITED, STEPS, DRAWS = range(3, 7)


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


@inline
def _next(key: np.uint64, state: Ints) -> np.uint64:
    state[DRAWS] += 1
    return draw(key, state[DRAWS])


@inline
def _move(order: Ints, source: int, target: int) -> None:
    job = order[source]
    for k in range(source, target):
        order[k] = order[k + 1]
    for k in range(source, target, -1):
        order[k] = order[k - 1]
    order[target] = job


@inline
def _copy(orders: Ints, state: Ints, source: int, target: int) -> None:
    state[target] = state[source]
    for k in range(orders.shape[1]):
        orders[target, k] = orders[source, k]


@kernel
def advance(
    times: Ints,
    orders: Ints,
    state: Ints,
    heads: Rows,
    tails: Rows,
    seed: np.uint64,
    chain: int,
    removals: int,
    temperature: float,
    last_step: int,
    insertions: int,
) -> int:
    key, jobs, trial = draw(seed, chain), times.shape[0], orders[TRIAL]
    size, before, after, priced = jobs, 0, 0, 0  # the jobs from `size` on wait to be put back
    while priced < insertions * jobs or size < jobs:
        if size == jobs and state[VISITED] < jobs:
            position = 0
            while trial[position] != orders[VISITS, state[VISITED]]:
                position += 1
            state[VISITED] += 1
            size -= 1
            _move(trial, position, size)
            before, after = min(before, position), min(after, size - position)
        if size < jobs:
            refresh(times, trial, size, heads, tails, before, after)
            before, state[TRIAL] = best_position(times, trial[size], size, heads, tails)
            _move(trial, size, before)
            after, size = size - before, size + 1
            priced += size
            if size == jobs and state[TRIAL] < state[BEST]:
                _copy(orders, state, TRIAL, BEST)
        elif state[TRIAL] < state[BEFORE_PASS]:
            state[BEFORE_PASS], state[VISITED] = state[TRIAL], 0
            for k in range(jobs - 1, 0, -1):
                other = below(_next(key, state), k + 1)
                orders[VISITS, k], orders[VISITS, other] = orders[VISITS, other], orders[VISITS, k]
        elif state[STEPS] < last_step:
            chance = (below(_next(key, state), 2**30) + 0.5) / 2**30
            if state[TRIAL] - state[CURRENT] <= -temperature * math.log(chance):
                _copy(orders, state, TRIAL, CURRENT)
            _copy(orders, state, CURRENT, TRIAL)
            for _ in range(removals):
                _move(trial, below(_next(key, state), size), jobs - 1)
                size -= 1
            state[STEPS] += 1
            state[BEFORE_PASS], before, after = np.iinfo(np.int64).max, 0, 0
        else:
            break
    return priced
