"""Short lives of a population that use its whole protocol, and tell all that they see."""

from functools import partial

import numpy as np

from pfsp_gpu.devices import Gpu
from pfsp_gpu.engines.heat_bath.cpu import LaneChains
from pfsp_gpu.engines.heat_bath.cuda import BlockChains
from pfsp_gpu.engines.heat_bath.task import Heat, Task, Window
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.plain_shop import Solution
from tests.reference import makespan


def chains_on(device):
    return partial(BlockChains if isinstance(device, Gpu) else LaneChains, device)


def both_ways(times, free=0):
    """The listed order, and its reverse."""
    orders = np.arange(len(times)), np.arange(len(times))[::-1]
    return [Solution(makespan(times.tolist(), order, free), order) for order in orders]


def listed(task):
    return both_ways(task.times, task.free)[:1]


def heat_bath_task(jobs, machines, scale=1, seed=0, free=0):
    times = generate(jobs, machines, seed=seed).times.astype(np.int64) * scale
    return Task(times, seed, max(start.value for start in both_ways(times, free)), free)


def population_story(make, task, width, chains, temperature=None):
    starts = both_ways(task.times, task.free)
    heat = Heat.of(task.times.mean() / 5 if temperature is None else temperature)
    population, seen = make(task, starts, chains), []
    for first_step, steps in ((0, 5), (5, 1), (2**40, 8)):
        moves = population.advance(first_step, steps, heat, Window(width, hold=4))
        best = population.best()
        seen.append((moves, population.mean_makespan(), best.value, best.order.tolist()))
        if first_step == 5:
            population.resample(chains // 2)
            seen.append(population.mean_makespan())
            population.replace(np.array([chains - 1]), starts[1:])
    return seen
