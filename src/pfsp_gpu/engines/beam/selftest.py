"""A short, fixed batch that shows whether a device runs beams rightly."""

from typing import Any

import numpy as np

from pfsp_gpu.devices import Cpu, Gpu
from pfsp_gpu.devices.cuda.probe import admit
from pfsp_gpu.engines.beam import cuda
from pfsp_gpu.engines.beam.task import BeamKind, Runner, Status, finish, listed_batch
from pfsp_gpu.model.errors import Malfunction

LAUNCH_SECONDS = 3e-4  # so that beams pause and go on


def admit_build(gpu: Gpu, kind: BeamKind) -> None:
    """No build serves a search before it has followed the CPU in this."""

    def follows() -> bool:
        specimen = kind.specimen()
        on_gpu = cuda.BlockBeams(gpu, specimen, most_blocks=2)  # so that one takes a second beam
        return _story(on_gpu, specimen) == story_on_cpu(specimen)

    admit(gpu, kind.build(), follows)


def story_on_cpu(kind: BeamKind) -> list[Any]:
    from pfsp_gpu.engines.beam.cpu import ThreadBeams

    with Cpu(1) as cpu:
        return _story(ThreadBeams(cpu, kind), kind)


def _story(runner: Runner, kind: BeamKind) -> list[Any]:
    """A whole beam, a part that is wider than a block, and one whose limit no order can meet."""
    jobs = kind.jobs
    (listed,) = kind.values(np.arange(jobs, dtype=np.uint16)[None])
    windows = {"firsts": [0, 20, 1], "lengths": [jobs, 9, 5], "choices": [jobs, jobs, 3]}
    batch = listed_batch(kind, 3, [np.inf, listed + 1, 1], widths=[24, 300, 8], **windows)
    finish(runner, batch, LAUNCH_SECONDS)
    are_found = (batch.outcomes[:2, 0] == Status.FOUND).all()
    if not are_found or kind.values(batch.orders[:2])[0] > listed:
        raise Malfunction("The beam kernel gave a wrong order.")
    return [batch.orders.tolist(), batch.outcomes.tolist()]
