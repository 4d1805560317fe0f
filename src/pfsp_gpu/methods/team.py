"""Beams, proofs and annealing on one plain shop, each starting from the others' best orders."""

from typing import NamedTuple

from pfsp_gpu.engines.heat_bath import Annealed, Annealing, Cooling, shortest_round
from pfsp_gpu.methods.portfolio import plain_portfolio
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run

PROOF_TURNS = 10  # a proof's share is cut into so many, and ends early if it has lost hope


class Trial(NamedTuple):
    """By how many typical times a short anneal ended below the beams' best makespan."""

    best_lead: float  # of its best order
    mean_lead: float  # of the orders that its chains ended with


class Team:
    """Once the run is over, nothing here does any more work."""

    def __init__(self, run: Run) -> None:
        self._run, self._shop = run, PlainShop.of(run.shop)
        self._portfolio = plain_portfolio(run, self._shop)

    @property
    def may_prove(self) -> bool:
        return self._portfolio.may_prove

    def has_time_to_anneal(self, share: float) -> bool:
        run, two_rounds = self._run, 2 * shortest_round(*self._shop.times.shape)
        return run.steps is not None or share * run.remaining() >= two_rounds

    def search(self, share: float) -> None:
        """Beams, and proofs between them."""
        self._portfolio.search(share)

    def prove(self, share: float) -> None:
        """Beams get only the threads that the proof cannot use."""
        assert self._portfolio.prover
        with self._portfolio.prover.first():
            for _ in range(PROOF_TURNS):
                if self.may_prove:
                    self._portfolio.search(share / PROOF_TURNS)

    def anneal(self, cooling: Cooling, share: float) -> None:
        """Anneal the best orders. While a GPU does that, beams and proofs go on on the CPU."""
        if annealed := self._anneal(cooling, share, trades=True):
            self._portfolio.add(annealed.best)

    def try_annealing(self, cooling: Cooling, share: float) -> Trial:
        """As `anneal`, but until the two are compared, neither gets the other's new orders."""
        if not (annealed := self._anneal(cooling, share, trades=False)):
            return Trial(0, 0)
        theirs, unit = self._portfolio.elite[0].value, self._shop.typical
        self._portfolio.add(annealed.best)
        return Trial((theirs - annealed.best.value) / unit, (theirs - annealed.final_mean) / unit)

    def _anneal(self, cooling: Cooling, share: float, trades: bool) -> Annealed | None:
        if self._run.over():
            return None
        annealing = Annealing(self._run, self._shop, self._portfolio.elite, cooling, share)
        return annealing.run(self._portfolio, trades)
