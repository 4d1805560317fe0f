"""Beams, proofs and annealing on one plain shop, each starting from the others' best orders."""

from typing import NamedTuple

from pfsp_gpu.engines.heat_bath import Annealed, Annealing, Cooling, shortest_round
from pfsp_gpu.methods.portfolio import Portfolio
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
        self._portfolio = Portfolio(run, self._shop)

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
        with self._portfolio.prover.first():
            for _ in range(PROOF_TURNS):
                if self.may_prove:
                    self._portfolio.search(share / PROOF_TURNS)

    def anneal(self, cooling: Cooling, share: float, beams: float = 0) -> None:
        """Anneal the best orders. Beams run beside that on a GPU, or else get their share first."""
        if annealed := self._anneal(cooling, share, beams, trades=True):
            self._portfolio.add(annealed.best)

    def try_annealing(self, cooling: Cooling, share: float, beams: float) -> Trial:
        """As `anneal`, but until the two are compared, neither gets the other's new orders."""
        if not (annealed := self._anneal(cooling, share, beams, trades=False)):
            return Trial(0, 0)
        theirs, unit = self._portfolio.elite[0].makespan, self._shop.typical
        self._portfolio.add(annealed.best)
        return Trial(
            (theirs - annealed.best.makespan) / unit, (theirs - annealed.final_mean) / unit
        )

    def _anneal(
        self, cooling: Cooling, share: float, beams: float, trades: bool
    ) -> Annealed | None:
        run, portfolio = self._run, self._portfolio
        if run.over():
            return None
        annealing = Annealing(run, self._shop, portfolio.elite, cooling, share)
        if beams and not annealing.leaves_cpu_free:
            portfolio.search(beams)
            return self._anneal(cooling, share, 0, trades)
        return annealing.run(portfolio, trades)
