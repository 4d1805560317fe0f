"""What the engines' references share, in plain, slow Python."""

import math
from itertools import permutations

import numpy as np

MASK = 2**64 - 1


def makespan(times, order, free=0):
    free = np.broadcast_to(free, len(times[0])).tolist()
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            end = free[machine] = max(end, free[machine]) + time
    return free[-1]


def optimum(times):
    return min(makespan(times, order) for order in permutations(range(len(times))))


def draw(key, counter):
    z = (key + (counter + 1) * 0x9E3779B97F4A7C15) & MASK
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & MASK
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & MASK
    return z ^ (z >> 31)


def below(bits, count):
    return (bits >> 32) * count >> 32


def fused(left, right, addend):
    """left·right + addend, of float32s, rounded once."""
    terms = [float(left) * float(right), float(addend)]  # the product is exact
    total = sum(terms)
    if (lost := math.fsum([*terms, -total])) and total / math.ulp(total) % 2 == 0:
        total = math.nextafter(total, math.copysign(math.inf, lost))  # so that it is no false tie
    return np.float32(total)
