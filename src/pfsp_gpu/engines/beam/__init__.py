"""Beam searches that build an order from both ends, for the makespan of a plain shop.

`Beams` plans one beam after another, each with a guide of its own, and keeps the best orders.
"""

from pfsp_gpu.engines.beam.control import Beams, BeamTurn

__all__ = ["BeamTurn", "Beams"]
