"""A short, fixed batch that shows whether a device runs beams rightly."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pfsp_gpu.devices import Cpu, Device, Gpu
from pfsp_gpu.devices.cuda.probe import admit
from pfsp_gpu.engines.beam import cuda
from pfsp_gpu.engines.beam.guides import Guides
from pfsp_gpu.engines.beam.task import Batch, Runner, Status, Tables, finish
from pfsp_gpu.model.errors import Malfunction
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.plain_shop import PlainShop

JOBS = 34  # more than a word of a set
LAUNCH_SECONDS = 3e-4  # so that beams pause and go on


def self_test(device: Device) -> None:
    """Try the usual builds. Raises `Malfunction` if one is wrong."""
    if isinstance(device, Gpu):
        for held_machines in (cuda.MOST_HELD, 0):
            admit_build(device, held_machines)
    else:
        _on_cpu(cuda.MOST_HELD)


def admit_build(gpu: Gpu, held_machines: int) -> None:
    """No build serves a search before it has followed the CPU in this."""
    machines = (held_machines or cuda.MOST_HELD + 3) - 1  # so that a row of times is padded
    make = partial(cuda.BlockBeams, gpu, most_blocks=2)  # so that one takes a second beam
    admit(gpu, cuda.build(held_machines), lambda: _story(make, machines) == _on_cpu(machines))


def _on_cpu(machines: int) -> list[Any]:
    from pfsp_gpu.engines.beam.cpu import ThreadBeams

    with Cpu(1) as cpu:
        return _story(partial(ThreadBeams, cpu), machines)


def _story(make: Callable[[Tables], Runner], machines: int) -> list[Any]:
    """A whole beam, a part that is wider than a block, and one whose limit no order can meet."""
    shop = PlainShop.of(generate(JOBS, machines))
    listed = shop.makespan(np.arange(JOBS))
    batch = Batch.of(
        shop,
        Guides(shop, np.random.default_rng(0)).draw(3),
        np.tile(np.arange(JOBS), (3, 1)),
        firsts=np.array([0, 20, 1]),
        lengths=np.array([JOBS, 9, 5]),
        widths=np.array([24, 300, 8]),
        choices=np.array([JOBS, JOBS, 3]),
        below=np.array([np.inf, listed + 1, 1]),
    )
    finish(make(Tables.of(shop)), batch, LAUNCH_SECONDS)
    as_expected = batch.outcomes[:, 0].tolist() == [Status.FOUND, Status.FOUND, Status.DIED_OUT]
    if not as_expected or max(map(shop.makespan, batch.orders[:2])) > listed:
        raise Malfunction("The beam kernel gave a wrong order.")
    return [batch.orders.tolist(), batch.outcomes.tolist()]
