"""Beams and proofs on one plain shop.

Under a time budget each of the CPU's threads takes turns at both, and a GPU runs beams of its own
beside them. Under steps, proofs and batches of beams take turns in one fixed sequence, on whichever
device, so that neither the clock nor the hardware can change the result.
"""

import math
from abc import ABC, abstractmethod
from functools import partial

from pfsp_gpu.engines.beam import BeamTurn, Elite, Pipeline, Planner, Work
from pfsp_gpu.engines.heat_bath import step_cost
from pfsp_gpu.engines.proof import ProofTurn, Prover
from pfsp_gpu.search.placement import Device
from pfsp_gpu.search.plain_shop import PlainShop, Solution
from pfsp_gpu.search.run import Run
from pfsp_gpu.search.thread_queue import ThreadQueue

LEAST_QUOTA = 0.02  # of work, however few the steps
FIRST_ANSWER = 0.5  # however long the budget, the first beams cost no more than this
LAST_BEAMS = 3  # a beam leaves time for so many of its cost


def portfolio_for(run: Run, shop: PlainShop) -> "Portfolio":
    return _Timed(run, shop) if run.steps is None else _Repeatable(run, shop)


class Portfolio(ABC):
    def __init__(self, run: Run, shop: PlainShop) -> None:
        self._run, self._shop = run, shop
        self._seconds = run.remaining()
        self._beams = Work(shop, self._seconds if run.steps is None else None, run.options.chains)
        self.prover = Prover(shop, math.ceil(run.bound / shop.tick) if shop.exact else 0)
        run.prepare(partial(self._beams.load, run.cpu))
        run.prepare(self.prover.load)
        self._elite = Elite()
        self._planner = Planner(shop, self._elite, self._beams.size(run.cpu), (run.seed, 0))
        self._planners = [self._planner]
        self._offered = math.inf
        if run.options.start:
            self.add(shop.solution(run.options.start))

    @property
    def elite(self) -> list[Solution]:
        return self._elite.solutions

    @property
    def may_prove(self) -> bool:
        """Whether a proof looks within reach of a third of the budget that is left."""
        return self.prover.is_hopeful(self._budget()[1] / 3)

    def add(self, found: Solution) -> None:
        """Take in an order that was found elsewhere."""
        self._elite.add(found)

    def trade(self, best: Solution) -> list[Solution]:
        better = [each for each in self.elite if each.makespan < best.makespan]
        self.add(best)
        return better

    def search(self, share: float) -> None:
        """Work for this share of the budget, or for what is left of it."""
        if self._run.over():
            return
        try:
            self._search(share)
        finally:
            self.report(urgent=True)  # also if a GPU has failed
        self._run.over()  # that may be a reason to stop

    def report(self, urgent: bool = False) -> None:
        run, shop = self._run, self._shop
        for planner in self._planners:
            run.moves, planner.moves = run.moves + planner.moves, 0
        best = self._elite.best.makespan if self._elite.members else math.inf
        if best < self._offered and (urgent or run.wants_offer or best <= self.prover.bound):
            self._offered, run.is_under_way = best, True
            run.offer(self._elite.best.order)
        if shop.exact:
            run.raise_bound(self.prover.bound * shop.tick)

    @abstractmethod
    def work(self, seconds: float) -> None:
        """One slice on the CPU. Any thread may call this, but `report` is for the run's own."""

    @abstractmethod
    def _search(self, share: float) -> None: ...

    @abstractmethod
    def _budget(self) -> tuple[float, float]:
        """The share of the budget that is spent, and the work that the rest is good for."""

    def _outlook(self) -> tuple[float, float]:
        progress, left = self._budget()
        most = left / self._planner.size.side_by_side / LAST_BEAMS
        return min(progress, 1), min(most, FIRST_ANSWER + self._work)

    def _propose_proof(self) -> ProofTurn | None:
        if not self._elite.members:
            return None
        return self.prover.propose(self._elite.best.makespan, self._work, self._budget()[1])

    def _absorb_proof(self, turn: ProofTurn) -> None:
        self.prover.absorb(turn)
        if turn.found is not None:
            self.add(turn.found)
        elif not turn.search.exhausted:
            self._elite.leads.append((turn.search.path, turn.limit))

    def _slice(self, longest: float) -> float:
        """Slices start short, since an easy shop is solved in a few milliseconds."""
        return max(min(longest, self._run.elapsed(), self._run.remaining()), 0.001)

    @property
    def _work(self) -> float:
        return self._planner.work + self.prover.work


class _Timed(Portfolio):
    def __init__(self, run: Run, shop: PlainShop) -> None:
        super().__init__(run, shop)
        self._queue = ThreadQueue(run.cpu, self._propose, self._absorb)
        self._on_gpu: Pipeline | None = None

    def work(self, seconds: float) -> None:
        self._queue.work(seconds)

    def _search(self, share: float) -> None:
        run = self._run
        device = run.placement.choose(self._beams)
        until = run.elapsed() + share * self._seconds
        while not run.over() and (run.elapsed() < until or not self._elite.members):
            seconds = self._slice(min(device.slice_seconds, until - run.elapsed()))
            if device is run.cpu:
                self.work(seconds)
            else:
                with run.cpu.beside(partial(self.work, seconds)):
                    self._drive(device, run.elapsed() + seconds)
            self.report()
        if self._on_gpu:
            self._on_gpu.absorb_finished()
        for turn in self._queue.paused:
            if isinstance(turn, BeamTurn):
                self._planner.absorb(turn.plan)

    def _drive(self, gpu: Device, until: float) -> None:
        run, beams = self._run, self._beams
        if self._on_gpu is None:
            planner = Planner(self._shop, self._elite, beams.size(gpu), (run.seed, 1))

            def outlook() -> tuple[float, float]:
                rate = beams.speed(gpu).rate
                return self._budget()[0], rate * min(
                    run.remaining(), 1 + run.elapsed()
                ) / LAST_BEAMS

            self._planners.append(planner)
            self._on_gpu = Pipeline(beams, planner, run.cpu, outlook)
        while (seconds := until - run.elapsed()) > 0:
            self._on_gpu.advance(gpu, seconds)

    def _propose(self) -> ProofTurn | BeamTurn:
        if proof := self._propose_proof():
            return proof
        return BeamTurn(self._beams.tables, self._planner.propose(*self._outlook()))

    def _absorb(self, turn: ProofTurn | BeamTurn) -> None:
        if isinstance(turn, BeamTurn):
            self._planner.absorb(turn.plan)
        else:
            self._absorb_proof(turn)

    def _budget(self) -> tuple[float, float]:
        seconds = max(self._run.remaining(), 0)
        return 1 - seconds / self._seconds, seconds * self._run.cpu.threads


class _Repeatable(Portfolio):
    def __init__(self, run: Run, shop: PlainShop) -> None:
        super().__init__(run, shop)
        self._quota = max((run.steps or 0) * step_cost(*shop.times.shape), LEAST_QUOTA)
        self._granted = 0.0  # of the quota
        self._pipeline = Pipeline(self._beams, self._planner, run.cpu, self._outlook)

    def work(self, seconds: float) -> None:
        """Nothing may run beside another search."""

    def _search(self, share: float) -> None:
        run, pipeline = self._run, self._pipeline
        self._granted += share * self._quota
        while not run.over() and (self._spent < self._granted or not self._elite.members):
            if proof := self._propose_proof():
                while not proof.done and not run.over():
                    proof.advance()
                self._absorb_proof(proof)
            else:
                device = run.placement.choose(self._beams)
                pipeline.advance(device, self._slice(device.slice_seconds))
                while pipeline.in_batch and not run.over():
                    pipeline.advance(device, self._slice(device.slice_seconds))
                pipeline.absorb_finished()
            self.report()

    def _budget(self) -> tuple[float, float]:
        return self._work / self._quota, max(self._quota - self._work, 0)

    @property
    def _spent(self) -> float:
        return self._planner.spent + self.prover.work
