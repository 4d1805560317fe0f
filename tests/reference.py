"""What the engines' references share, in plain, slow Python."""

from itertools import permutations

MASK = 2**64 - 1


def makespan(times, order):
    free = [0] * len(times[0])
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
