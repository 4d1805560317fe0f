"""How beams and proofs build an order: from both ends toward the middle."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class PartialOrder(NamedTuple):
    """An order being built from both ends. Side 0 is the prefix, and side 1 the suffix."""

    jobs: NDArray[np.int64]  # as they were placed, and then any that are left
    sides: NDArray[np.int64]  # of those that were placed

    def up_to(self, depth: int) -> tuple[NDArray[np.int64], int, int]:
        """The order after so many placings, and the lengths of its prefix and suffix."""
        placed, sides = self.jobs[:depth], self.sides[:depth]
        prefix, suffix = placed[sides == 0], placed[sides == 1][::-1]
        return np.concatenate([prefix, self.jobs[depth:], suffix]), len(prefix), len(suffix)
