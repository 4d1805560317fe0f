"""Metropolis chains for any shop and objective, on the CPU or a GPU.

A step makes one move, evaluates the whole order, and accepts or rejects it. `anneal_population`
finds its own moves and temperatures. An `Annealer` follows the `Rules` and the `Schedule` that a
published method gives it.
"""

from pfsp_gpu.engines.metropolis import cooling
from pfsp_gpu.engines.metropolis.control import Annealer
from pfsp_gpu.engines.metropolis.cooling import Schedule
from pfsp_gpu.engines.metropolis.population import anneal_population, anneal_ties, step_cost
from pfsp_gpu.engines.metropolis.selftest import self_test
from pfsp_gpu.engines.metropolis.task import Kind, Move, Pairs, Rules
from pfsp_gpu.engines.metropolis.work import moves_per_second

__all__ = [
    "Annealer",
    "Kind",
    "Move",
    "Pairs",
    "Rules",
    "Schedule",
    "anneal_population",
    "anneal_ties",
    "cooling",
    "moves_per_second",
    "self_test",
    "step_cost",
]
