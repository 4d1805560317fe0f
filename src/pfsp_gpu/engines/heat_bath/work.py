"""A population of heat-bath chains, on whichever device it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from pfsp_gpu.devices import Cpu, Device, Gpu
from pfsp_gpu.engines.heat_bath import cuda
from pfsp_gpu.engines.heat_bath.selftest import admit_build
from pfsp_gpu.engines.heat_bath.task import Chains, Heat, Task, Window
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.placement import Speed
from pfsp_gpu.search.plain_shop import PlainShop, Solution

FEW_CHAINS = 16  # a thread runs so many at once


@dataclass(frozen=True)
class Work:
    task: Task
    window: Window
    chains: int | None  # None: as many as suit the device and `wanted_rate`
    wanted_rate: float | None
    _speeds: dict[Device, Speed] = field(default_factory=dict)

    def is_few(self, cpu: Cpu) -> bool:
        return self.chains is not None and self.chains <= FEW_CHAINS * cpu.threads

    def load(self, device: Device) -> None:
        if isinstance(device, Gpu):
            machines, bits = self.task.times.shape[1], self.task.bits
            blocks = cuda.blocks_for(device, self.window.width, machines, bits)
            admit_build(device, bits, blocks.is_shared)
        else:
            from pfsp_gpu.engines.heat_bath import cpu

            cpu.load(device, self.task)

    def speed(self, device: Device) -> Speed:
        from pfsp_gpu.engines.heat_bath import cpu

        assert self.wanted_rate, "under a budget of steps, nothing may depend on the clock"
        if device not in self._speeds:
            trial = self.task, self.window, self.chains, self.wanted_rate
            self._speeds[device] = (
                cuda.speed(device, *trial) if isinstance(device, Gpu) else cpu.speed(device, *trial)
            )
        return self._speeds[device]

    def start(self, device: Device, starts: Sequence[Solution]) -> Chains:
        from pfsp_gpu.engines.heat_bath import cpu

        count = self.chains or self.speed(device).at_once
        if isinstance(device, Gpu):
            return cuda.BlockChains(device, self.task, starts, count)
        return cpu.LaneChains(device, self.task, starts, count)


def moves_per_second(device: Device, shop: Shop, seconds: float) -> float:
    """How fast the engine prices schedules of a plain shop, with the device full."""
    plain = PlainShop.of(shop)
    listed, heat = plain.solution(np.arange(shop.jobs)), Heat.of(2)
    work = Work(Task(plain.times, 1, listed.value), Window(shop.jobs, 256), None, 10_000)
    work.load(device)
    population = work.start(device, [listed])
    steps = max(1, int(work.speed(device).rate * device.slice_seconds))
    began, step, moves = perf_counter(), 0, 0
    while (elapsed := perf_counter() - began) < seconds:
        moves += population.advance(step, steps, heat, work.window)
        step += steps
    return moves / elapsed
