"""The best orders so far, which all the planners of a run share."""

import threading
from collections import deque
from collections.abc import Hashable

from pfsp_gpu.search.partial_order import PartialOrder
from pfsp_gpu.search.plain_shop import Solution

FEWEST = 8


class Elite:
    """It holds one order of each *family*: an order, and all that were made by improving it. So
    one good order cannot crowd out the others with its variants. Any thread may add to it.
    """

    def __init__(self) -> None:
        self.size = FEWEST
        self.members: list[tuple[Solution, Hashable]] = []  # the best first, with their families
        self.leads: deque[tuple[PartialOrder, int]] = deque(maxlen=4)  # a proof's path and limit
        self._lock = threading.Lock()

    @property
    def solutions(self) -> list[Solution]:
        return [solution for solution, _ in self.members]

    @property
    def best(self) -> Solution:
        return self.members[0][0]

    def add(self, found: Solution, family: Hashable = None) -> None:
        """With no family, it founds one."""
        with self._lock:
            others = []
            for member in self.members:
                known = member[0]
                if known.value == found.value and (known.order == found.order).all():
                    return
                if member[1] != family:
                    others.append(member)
                elif known.value < found.value:
                    return
            # The newcomer goes before its equals, so that the search drifts along plateaus.
            members = [(found, family or object()), *others]
            self.members = sorted(members, key=lambda member: member[0].value)[: self.size]
