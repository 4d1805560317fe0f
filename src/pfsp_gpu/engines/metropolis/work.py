"""A population of Metropolis chains, on whichever device it is given."""

from dataclasses import dataclass, field
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices import Cpu, Device, Gpu
from pfsp_gpu.engines.metropolis import cuda
from pfsp_gpu.engines.metropolis.selftest import admit_build
from pfsp_gpu.engines.metropolis.task import Chains, Kind, Move, Pairs, Rules
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.placement import Speed


@dataclass(frozen=True)
class Work:
    shop: FlatShop
    rules: Rules
    chains: int | None  # None: as many as suit the device and `wanted_rate`
    wanted_rate: float | None
    _speeds: dict[Device, Speed] = field(default_factory=dict)

    def is_few(self, cpu: Cpu) -> bool:
        return self.chains is not None and self.chains <= cpu.threads * self.rules.group_size

    def load(self, device: Device) -> None:
        if isinstance(device, Gpu):
            is_shared = cuda.blocks_for(device, self.shop).is_shared
            admit_build(device, 8 * self.shop.jobs.itemsize, self.shop.is_line, is_shared)
        else:
            self.start(device, np.arange(self.shop.job_count)[None], 0)

    def speed(self, device: Device) -> Speed:
        from pfsp_gpu.engines.metropolis import cpu

        assert self.wanted_rate, "under a budget of steps, nothing may depend on the clock"
        if device not in self._speeds:
            trial = self.shop, self.rules, self.chains
            self._speeds[device] = (
                cuda.speed(device, *trial, self.wanted_rate)
                if isinstance(device, Gpu)
                else cpu.speed(device, *trial)
            )
        return self._speeds[device]

    def count(self, device: Device) -> int:
        """How many chains to start there. The CPU needs no trial to tell."""
        if isinstance(device, Gpu):
            return self.chains or self.speed(device).at_once
        return self.chains or device.threads * self.rules.group_size

    def start(self, device: Device, orders: NDArray[np.integer], seed: int) -> Chains:
        from pfsp_gpu.engines.metropolis import cpu

        if isinstance(device, Gpu):
            return cuda.BlockChains(device, self.shop, self.rules, orders, seed)
        return cpu.LaneChains(device, self.shop, self.rules, orders, seed)


def moves_per_second(device: Device, shop: Shop, seconds: float) -> float:
    """How fast the engine judges shifts by their flow time, with the device full."""
    rules = Rules(moves=(Move(Kind.SHIFT, reach=15),), pairs=Pairs.SWEEP, grouped=True)
    work = Work(flatten(shop, Objective("flowtime")), rules, None, 10_000)
    work.load(device)
    count, rate = work.speed(device)
    chains = work.start(device, np.tile(np.arange(shop.jobs), (count, 1)), 1)
    steps = max(1, int(rate * min(device.slice_seconds, seconds)))
    temperatures, ends = np.full(steps, float(shop.times.mean())), np.zeros(steps, np.bool_)
    began, step = perf_counter(), 0
    while (elapsed := perf_counter() - began) < seconds:
        chains.advance(step, temperatures, ends)
        step += steps
    return count * step / elapsed
