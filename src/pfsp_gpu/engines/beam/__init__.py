"""Beam searches that build an order from both ends, for the makespan of a plain shop.

A `Planner` plans batches of beams, each with a guide of its own, and keeps their best orders in an
`Elite`. A batch is a `BeamTurn` on one of the CPU's threads, or goes through a `Pipeline`, which
keeps a whole device busy.
"""

from pfsp_gpu.engines.beam.control import Planner, Size
from pfsp_gpu.engines.beam.elite import Elite
from pfsp_gpu.engines.beam.pipeline import Pipeline
from pfsp_gpu.engines.beam.selftest import self_test
from pfsp_gpu.engines.beam.work import BeamTurn, Work, moves_per_second

__all__ = [
    "BeamTurn",
    "Elite",
    "Pipeline",
    "Planner",
    "Size",
    "Work",
    "moves_per_second",
    "self_test",
]
