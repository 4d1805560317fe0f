"""Beams and annealing on one line, each starting from the others' best orders.

For a makespan there may be a second way to run beams: from both ends if setups are small, or else
from the end of the order to its start. The two are *rivals*, and the one that falls behind stops.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from pfsp_gpu.engines.beam import Forward, TwoEnded
from pfsp_gpu.engines.metropolis import anneal_population, step_cost
from pfsp_gpu.methods.portfolio import Portfolio, portfolio_for
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.run import Run

# When this share of the budget has gone to beams, a rival stops if it is so far behind, in about
# typical times. The other then gets its best order.
COMPARISONS = (0.2, 0.3), (0.4, 0.0)
PIECE = 0.02
SMALL_SETUPS = 0.36  # as a share of the work
MOST_COPIED_SETUPS = 2**23  # a rival needs tables of its own


class Relay:
    """Once the run is over, nothing here does any more work."""

    def __init__(self, run: Run, shop: FlatShop) -> None:
        self._run, self._shop, self._forward = run, shop, Forward(shop)
        self._rivals = [portfolio_for(run, self._forward, step_cost(shop))]
        self._comparisons: list[tuple[float, float]] = []
        self._searched = 0.0
        if rival := _rival(run, self._forward.shop if shop.stops else shop):
            self._rivals.append(rival)
            self._comparisons += COMPARISONS

    def search(self, share: float) -> None:
        """Beams, for this share of the whole budget."""
        until = self._searched + share
        while self._comparisons and self._comparisons[0][0] <= until:
            when, margin = self._comparisons.pop(0)
            self._search_until(when)
            self._compare(margin)
        self._search_until(until)

    def anneal(self, share: float, warmth: float) -> float:
        """The best orders, for this share of what is left. Gives the share of the value saved."""
        if self._run.over():
            return 0
        starts = sorted((order for each in self._rivals for order in each.orders), key=self._value)
        if self._shop.stops:  # the beams' values are estimates, and the run knows better
            starts.insert(0, np.array(self._run.order))
        found = anneal_population(self._run, self._shop, starts, share, warmth)
        if found is None:
            return 0
        self._hand_out(found)
        return 1 - self._value(found) / (self._value(starts[0]) or 1)

    def _search_until(self, share: float) -> None:
        """Under steps it counts off that share of them, a little at a time."""
        run = self._run
        pieces = 1 if run.steps is None else math.ceil((share - self._searched) / PIECE)
        for before, after in pairwise(np.linspace(self._searched, share, pieces + 1).tolist()):
            for rival in self._rivals:
                rival.search((after - before) / len(self._rivals))
            if run.steps and not run.over():
                taken = round(run.steps * after) - round(run.steps * before)
                run.steps_done = min(run.steps_done + taken, run.steps)
        self._searched = share

    def _compare(self, margin: float) -> None:
        leader, *others = sorted(self._rivals, key=lambda rival: self._value(rival.orders[0]))
        bar = self._value(leader.orders[0]) + margin
        self._rivals = [leader, *(each for each in others if self._value(each.orders[0]) < bar)]
        for order in [each.orders[0] for each in (leader, *others)]:
            self._hand_out(order)

    def _hand_out(self, order: ArrayLike) -> None:
        for rival in self._rivals:
            rival.take(order)

    def _value(self, order: ArrayLike) -> float:
        return float(self._forward.values(np.array([order], np.uint16))[0])


def _rival(run: Run, shop: FlatShop) -> Portfolio | None:
    is_large = shop.setups.size and shop.durations.size * shop.job_count > MOST_COPIED_SETUPS
    if is_large or not shop.is_bare_makespan:
        return None
    if 0 < shop.setup_share < SMALL_SETUPS and shop.early_setups and not len(shop.ties):
        return portfolio_for(run, TwoEnded.with_setups(shop), step_cost(shop))
    if mirrored := shop.mirrored():
        return portfolio_for(run, Forward(mirrored), step_cost(shop), backwards=True)
    return None
