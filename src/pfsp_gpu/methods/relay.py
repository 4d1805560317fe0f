"""Beams and annealing on one line, each starting from the others' best orders.

Some lines can be searched by more than one kind of beam. Those are *rivals*, which work apart until
they are compared.
"""

import numpy as np
from numpy.typing import ArrayLike

from pfsp_gpu.engines.beam import Forward, TwoEnded
from pfsp_gpu.engines.metropolis import anneal_population
from pfsp_gpu.methods.portfolio import portfolio_for
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.run import Run

USE = "fmt"


class Relay:
    """Once the run is over, nothing here does any more work."""

    def __init__(self, run: Run, shop: FlatShop) -> None:
        self._run, self._shop, self._judge = run, shop, Forward(shop)
        self._rivals = [portfolio_for(run, self._judge)] if "f" in USE else []
        if "m" in USE and (mirrored := shop.mirrored()):
            self._rivals.append(portfolio_for(run, Forward(mirrored), backwards=True))
        if "t" in USE and shop.setups.size:
            self._rivals.append(portfolio_for(run, TwoEnded.with_setups(shop)))

    def search(self, share: float) -> None:
        for rival in self._rivals:
            rival.search(share / len(self._rivals))

    def compare(self, margin, count=1) -> None:
        values = [self._value(rival.orders[0]) for rival in self._rivals]
        orders = [o for rival in self._rivals for o in rival.orders[:count]]
        self._rivals = [r for r, v in zip(self._rivals, values) if v <= min(values) + margin*self._judge.profiles.unit]
        for rival in self._rivals:
            for o in orders: rival.take(o)

    def anneal(self, share: float, warmth: float, count=8):
        if self._run.over():
            return
        starts = sorted((o for rival in self._rivals for o in rival.orders), key=self._value)[:count]
        found = anneal_population(self._run, self._shop, starts, share, warmth)
        if found is not None:
            for rival in self._rivals:
                rival.take(found)

    def _value(self, order: ArrayLike) -> float:
        return float(self._judge.values(np.array([order], np.uint16))[0])
