"""The optimum of a small shop, from every order."""

from functools import cache
from itertools import permutations

import numpy as np


@cache
def all_orders(jobs):
    return np.array(list(permutations(range(jobs))))


def brute_force(times):
    orders = all_orders(len(times))
    free = np.zeros((times.shape[1] + 1, len(orders)), dtype=np.int64)
    for jobs in orders.T:
        for machine in range(times.shape[1]):
            free[machine + 1] = np.maximum(free[machine + 1], free[machine]) + times[jobs, machine]
    return int(free[-1].min())
