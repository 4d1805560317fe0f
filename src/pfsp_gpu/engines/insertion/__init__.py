"""Searches that put one job at a time where it is best: NEH, iterated greedy and descents.

`neh` and `iterated_greedy` serve the makespan of a plain shop, and `Neighbours` any shop.
All run on the CPU.
"""

from pfsp_gpu.engines.insertion.greedy import iterated_greedy
from pfsp_gpu.engines.insertion.neh import neh
from pfsp_gpu.engines.insertion.neighbours import Neighbours

__all__ = ["Neighbours", "iterated_greedy", "neh"]
