"""The kind of beam that serves the makespan of a plain shop."""

from pfsp_gpu.engines.beam.two_ended.kind import TwoEnded

__all__ = ["TwoEnded"]
