"""What the two annealers share: sizing a population of chains, and keeping one on a GPU."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from pfsp_gpu.devices.cuda.source import Build
from pfsp_gpu.search.placement import Speed

POPULATION = Build.of("population.cu")
JOB = np.uint16  # the type of an order's entries on a GPU
TRIAL_SECONDS = 0.003  # long beside the cost of a call
AS_FAST_AS_ALONE = 0.8  # of one chain's rate


def steps_per_second(advance: Callable[[int], object]) -> float:
    """Time ever more steps, until they take long enough to tell."""

    def seconds_for(steps: int) -> float:
        began = perf_counter()
        advance(steps)
        return perf_counter() - began

    # What a single step takes is mostly the cost of a call, and the first has more to do.
    call, steps = min(seconds_for(1), seconds_for(1)), 8
    while (seconds := seconds_for(1 + steps) - call) < TRIAL_SECONDS:
        steps *= 4
    return steps / seconds


def in_waves(chains: int, wave: int, measure: Callable[[int], float]) -> Speed:
    """The speed of so many chains, on a device that runs a `wave` of them at a time."""
    return Speed(chains, measure(min(chains, wave)) / math.ceil(chains / wave))


def size_population(
    most: int, fewest: int, wanted_rate: float, measure: Callable[[int], float]
) -> Speed:
    """The most chains whose measured rate is the one wanted, or close to that of the fewest."""
    speed = Speed(most, measure(most))
    if speed.rate < wanted_rate and fewest < most:
        enough = min(wanted_rate, AS_FAST_AS_ALONE * measure(fewest))
        while speed.rate < enough and speed.at_once > fewest:
            chains = max(speed.at_once // 2, fewest)
            speed = Speed(chains, measure(chains))
    return speed
