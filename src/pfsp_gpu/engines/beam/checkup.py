"""What `doctor` and the benchmarks ask of a device: whether its beams are right, and how fast."""

from time import perf_counter

import numpy as np

from pfsp_gpu.devices import Device, Gpu
from pfsp_gpu.engines.beam import cuda
from pfsp_gpu.engines.beam.forward import Forward
from pfsp_gpu.engines.beam.selftest import admit_build, story_on_cpu
from pfsp_gpu.engines.beam.task import BeamKind
from pfsp_gpu.engines.beam.two_ended import TwoEnded
from pfsp_gpu.engines.beam.work import WAVES, Work
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.plain_shop import PlainShop


def self_test(device: Device) -> None:
    """Try the usual builds. Raises `Malfunction` if one is wrong."""
    held, long = generate(2, cuda.MOST_HELD), generate(2, cuda.MOST_HELD + 1)
    kinds: list[BeamKind] = [TwoEnded(PlainShop.of(held))]
    if isinstance(device, Gpu):
        kinds += TwoEnded(PlainShop.of(long)), Forward(flatten(held, Objective("flowtime")))
        for kind in kinds:
            admit_build(device, kind)
    else:
        story_on_cpu(kinds[0].specimen())


def moves_per_second(device: Device, shop: Shop, seconds: float) -> float:
    """How fast the engine prices children, with the device full of whole beams."""
    return rates(device, TwoEnded(PlainShop.of(shop)), seconds)[1]


def rates(device: Device, kind: BeamKind, seconds: float, width: int = 1024) -> tuple[float, float]:
    """Nodes and children a second."""
    work = Work(kind, seconds)
    work.load(device)
    beams, runner = WAVES * work.speed(device).at_once, work.runner(device)
    counts, spent = np.zeros(3), 0.0
    while spent < seconds:
        batch, began = work.trial(beams, width, kind.jobs), perf_counter()
        runner.begin(batch)
        while not batch.is_done and (left := seconds - spent + began - perf_counter()) > 0:
            runner.launch(min(left, device.slice_seconds))
            runner.collect()
        counts, spent = counts + batch.outcomes.sum(axis=0), spent + perf_counter() - began
    return counts[1] / spent, counts[2] / spent
