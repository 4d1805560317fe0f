"""What each job is expected to cost, if it is still to be placed at some stage of a window.

The jobs are softly assigned to the stages. Going backwards, a job's price is the soft minimum of
taking a stage and of waiting for a later one, with a toll on the stage that lets in just as many
jobs as it has places. Going forwards gives the chance that each job is still there. This one device
stands in for the rules of the shortest time, of the earliest date and of Johnson.

Stages count from the end of the window, and from 1. Rows are padded to whole groups.
"""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline
from pfsp_gpu.devices.cpu.lanes import load, splat, store
from pfsp_gpu.devices.cpu.smooth import log, soft_step
from pfsp_gpu.engines.beam.cpu_layers import Array, Vector
from pfsp_gpu.engines.beam.forward.task import GROUP

SWEEPS = 8
MOST_TRIES = 12  # to find a toll


class Assignment(NamedTuple):
    costs: Array  # float32 [stage][job]: of taking it
    chances: Array  # float32 [stage][job]: that a job which is still there takes it
    present: Array  # float32 [stage][job]: the chance that a job is still there
    places: Array  # [stage]
    heats: Array  # [stage]
    tolls: Array  # [stage]
    lanes: Array  # float32 [GROUP]


@inline
def added_up(vector: Vector, lanes: Array) -> float:
    store(lanes, 0, vector)
    total = 0.0
    for lane in range(GROUP):
        total += lanes[lane]
    return total


@inline
def _try_toll(work: Assignment, stage: int, prices: Array, jobs: int) -> tuple[float, float]:
    """Write a stage's chances and prices. Gives how many jobs take it, and how fast that falls."""
    taken = falls = zero = splat(prices, GROUP, 0)
    heat, toll = work.heats[stage], work.tolls[stage]
    for at in range(0, jobs, GROUP):
        later = load(prices[stage - 1], at, zero)
        chance, gain = soft_step((later - load(work.costs[stage], at, zero) - toll) * (1 / heat))
        store(work.chances[stage], at, chance)
        store(prices[stage], at, later - gain * heat)
        takes = chance * load(work.present[stage], at, zero)
        taken, falls = taken + takes, falls + (takes - takes * chance)
    return added_up(taken, work.lanes) + 1e-20, added_up(falls, work.lanes) + 1e-20


@inline
def _settle(work: Assignment, stage: int, prices: Array, jobs: int) -> None:
    """By Newton's method, within a bracket. If that fails, the toll is left too high: one that is
    too low would give jobs the prices of a stage that they should never take.
    """
    low, high, stride = -np.inf, np.inf, 4 * work.heats[stage]
    for _ in range(MOST_TRIES):
        taken, falls = _try_toll(work, stage, prices, jobs)
        toll, excess = work.tolls[stage], log(taken / work.places[stage])
        if abs(excess) < 0.03:
            return
        low, high = (toll, high) if excess > 0 else (low, toll)
        step = min(max(excess * taken / falls * work.heats[stage], -stride), stride)
        stride *= 4
        work.tolls[stage] = toll + step if low < toll + step < high else (low + high) / 2
    if high < np.inf:
        work.tolls[stage] = high
        _try_toll(work, stage, prices, jobs)


@inline
def _first_toll(work: Assignment, stage: int, prices: Array, jobs: int) -> float:
    """What the jobs that are expected here would save, on average."""
    saved = 0.0
    for job in range(jobs):
        saved += prices[stage - 1, job] - work.costs[stage, job]
    return saved / jobs


@inline
def assign(work: Assignment, stages: int, jobs: int, prices: Array) -> None:
    """Write the prices for each stage up to `stages`. The least of each is 0."""
    zero, padded, left = splat(prices, GROUP, 0), (jobs + GROUP - 1) // GROUP * GROUP, 0.0
    for stage in range(1, stages + 1):
        left += work.places[stage]
        for job in range(padded):
            work.present[stage, job] = left / jobs if job < jobs else 0
    for job in range(padded):
        prices[0, job] = prices[1, job] = work.costs[1, job]

    for sweep in range(SWEEPS):
        above_mean = 0.0
        for stage in range(2, stages + 1):
            if sweep == 0:
                mean = _first_toll(work, stage, prices, jobs)
                work.tolls[stage] = mean + above_mean
            _settle(work, stage, prices, jobs)
            if sweep == 0:
                above_mean = work.tolls[stage] - mean
        left = jobs
        for stage in range(stages, 2, -1):
            staying, left = zero, left - work.places[stage]
            for at in range(0, jobs, GROUP):
                present = load(work.present[stage], at, zero)
                present = present - present * load(work.chances[stage], at, zero)
                staying += present
                store(work.present[stage - 1], at, present)
            scale = left / (added_up(staying, work.lanes) + 1e-20)
            for job in range(jobs):
                work.present[stage - 1, job] = work.present[stage - 1, job] * scale + 1e-12

    for stage in range(stages + 1):
        least = prices[stage, 0]
        for job in range(jobs):
            least = min(least, prices[stage, job])
        for job in range(jobs):
            prices[stage, job] -= least
