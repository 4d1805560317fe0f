"""Population annealing for the makespan of a plain shop, on the CPU or a GPU.

A step lifts one job, prices every position for it, and draws one of them by its makespan. After
each round the best chains replace the worst. An `Annealing` is one such cooling.
"""

from pfsp_gpu.engines.heat_bath.control import Annealed, Annealing, shortest_round, step_cost
from pfsp_gpu.engines.heat_bath.cooling import Cooling
from pfsp_gpu.engines.heat_bath.selftest import self_test
from pfsp_gpu.engines.heat_bath.work import moves_per_second

__all__ = [
    "Annealed",
    "Annealing",
    "Cooling",
    "moves_per_second",
    "self_test",
    "shortest_round",
    "step_cost",
]
