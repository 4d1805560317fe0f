"""Beam searches, of two kinds: `TwoEnded` for the makespan of a plain shop, and `Forward` for any
objective on a line. Each has a folder with its guide and its kernel, and they share the rest.

A `Planner` plans batches of beams, each with a guide of its own, and keeps their best orders in an
`Elite`. A batch is a `BeamTurn` on one of the CPU's threads, or goes through a `Pipeline`, which
keeps a whole device busy.
"""

from pfsp_gpu.engines.beam.checkup import moves_per_second, self_test
from pfsp_gpu.engines.beam.control import Planner, Size
from pfsp_gpu.engines.beam.elite import Elite
from pfsp_gpu.engines.beam.forward import Forward
from pfsp_gpu.engines.beam.pipeline import Pipeline
from pfsp_gpu.engines.beam.task import BeamKind
from pfsp_gpu.engines.beam.two_ended import TwoEnded
from pfsp_gpu.engines.beam.work import BeamTurn, Work

__all__ = [
    "BeamKind",
    "BeamTurn",
    "Elite",
    "Forward",
    "Pipeline",
    "Planner",
    "Size",
    "TwoEnded",
    "Work",
    "moves_per_second",
    "self_test",
]
