"""One chain of the iterated greedy of Ruiz and Stützle (2007).

A chain can stop after any insertion and go on later. It owns the rows of `orders` and the slots
of `state` that are named below. `heads` and `tails` are scratch, laid out as in `positions`.
They are computed only on need: they hold for the first `before` and the last `after` jobs.
"""

import math
from collections.abc import Sequence

import numpy as np

from pfsp_gpu.backends.cpu.draws import below, draw
from pfsp_gpu.backends.cpu.jit import inline, kernel
from pfsp_gpu.backends.cpu.positions import Ints, Rows, best_position, heads_and_tails, refresh

# Rows of `orders`. The slots of `state` with the first three numbers hold those orders' makespans.
CURRENT, TRIAL, BEST, VISITS = range(4)
# BEFORE_PASS is the trial's makespan when its pass began; VISITED, how far that pass has come.
BEFORE_PASS, VISITED, STEPS, DRAWS = range(3, 7)


class Chain:
    def __init__(
        self, times: Ints, longest: int, start: Sequence[int], makespan: int, seed: int, number: int
    ) -> None:
        self._times, self._longest, self._stream = times, longest, (np.uint64(seed), number)
        self._orders = np.tile(np.array(start, dtype=np.int64), (VISITS + 1, 1))
        self._state = np.zeros(DRAWS + 1, dtype=np.int64)
        self._state[[CURRENT, TRIAL, BEST]] = makespan
        # As if a pass had just improved the order, so that the chain begins with a descent.
        self._state[[BEFORE_PASS, VISITED]] = makespan + 1, len(start)
        self.best_order = self._orders[BEST]
        self.makespan, self.best_makespan, self.steps = makespan, makespan, 0

    def advance(self, removals: int, temperature: float, last_step: int, insertions: int) -> int:
        """Make about this many insertions, or finish `last_step`. Returns the positions priced."""
        heads, tails = heads_and_tails(self._times, self._longest)
        arrays = self._times, self._orders, self._state, heads, tails
        priced = _advance(*arrays, *self._stream, removals, temperature, last_step, insertions)
        self.makespan, self.best_makespan, self.steps = self._state[[CURRENT, BEST, STEPS]].tolist()
        return priced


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
def _advance(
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
