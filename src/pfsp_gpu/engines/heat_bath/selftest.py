"""A short, fixed anneal that shows whether a device runs the heat bath rightly."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from pfsp_gpu.devices import Cpu, Device, Gpu
from pfsp_gpu.devices.cuda.probe import admit
from pfsp_gpu.engines.heat_bath import cuda
from pfsp_gpu.engines.heat_bath.task import Chains, Heat, Task, Window
from pfsp_gpu.model.errors import Malfunction
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.plain_shop import Solution, makespan


def self_test(device: Device) -> None:
    """Try the usual builds. Raises `Malfunction` if one is wrong."""
    if isinstance(device, Gpu):
        for is_shared in (True, False):
            admit_build(device, 16, is_shared)
    else:
        _on_cpu(16)


def admit_build(gpu: Gpu, bits: int, is_shared: bool) -> None:
    """No build serves a search before it has followed the CPU in this."""
    make = partial(cuda.BlockChains, gpu, allow_shared=is_shared)
    admit(gpu, cuda.build(bits, is_shared), lambda: _story(make, bits) == _on_cpu(bits))


def _on_cpu(bits: int) -> list[Any]:
    from pfsp_gpu.engines.heat_bath.cpu import LaneChains

    with Cpu(1) as cpu:
        return _story(partial(LaneChains, cpu), bits)


def _story(make: Callable[[Task, Sequence[Solution], int], Chains], bits: int) -> list[Any]:
    """The shop needs `bits`, and has more than a warp of chains, of machines and of positions."""
    jobs, scale = 41, 2 ** (bits - 16)
    times = generate(jobs, 35).times.astype(np.int64) * scale
    listed = Solution(makespan(times), np.arange(jobs))
    population = make(Task(times, 1, listed.value), [listed], 34)
    seen: list[Any] = []
    for stage, width in enumerate((34, 9)):
        seen.append(population.advance(4 * stage, 4, Heat.of(5 * scale), Window(width, 3)))
        population.resample(8)
        seen.append(population.mean_makespan())
    best = population.best() or listed
    if not listed.value > best.value == makespan(times[best.order]):
        raise Malfunction("The heat-bath kernel gave a wrong makespan.")
    return [*seen, best.value, best.order.tolist()]
