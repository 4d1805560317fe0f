"""Searches that leave no order out, and so can prove one optimal. They run on the CPU.

`Prover` plans a depth-first search for the makespan of a plain shop. `try_every_order` serves any
shop that `is_small`. It ranks the orders with a kernel, and again exactly if that had to round.
"""

from pfsp_gpu.engines.proof.control import ProofTurn, Prover
from pfsp_gpu.engines.proof.enumeration import (
    MOST_JOBS,
    is_small,
    rank_every_order,
    try_every_order,
    try_every_order_exactly,
)

__all__ = [
    "MOST_JOBS",
    "ProofTurn",
    "Prover",
    "is_small",
    "rank_every_order",
    "try_every_order",
    "try_every_order_exactly",
]
