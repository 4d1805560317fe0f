"""A short life of some chains, which uses their whole protocol and tells all that it sees."""

from functools import partial

import numpy as np

from pfsp_gpu.devices import Gpu
from pfsp_gpu.engines.metropolis.cpu import LaneChains
from pfsp_gpu.engines.metropolis.cuda import BlockChains


def chains_on(device):
    return partial(BlockChains if isinstance(device, Gpu) else LaneChains, device)


def chains_story(make, shop, rules, chains=3, steps=90):
    orders = np.array([range(shop.job_count), range(shop.job_count)[::-1]])[np.arange(chains) % 2]
    population, seen = make(shop, rules, orders, 5), []
    population.advance(0, np.zeros(0), np.zeros(0, bool))
    hot = 0.02 * (1 if rules.relative else float(population.standing().energy[0]))
    temperatures, ends = hot * np.geomspace(1, 0.01, steps), np.arange(steps) % 3 == 2
    for part in np.split(np.arange(steps), [steps // 3]):
        population.advance(2**40 + int(part[0]), temperatures[part], ends[part])
        seen += [array.tolist() for array in population.standing()]
        seen += [population.best_order(chain).tolist() for chain in range(chains)]
        population.copy(np.array([0]), np.array([chains - 1]))
    return seen
