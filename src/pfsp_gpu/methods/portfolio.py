"""Beams and proofs, sharing the CPU's threads."""

import math

from pfsp_gpu.engines.beam import Beams, BeamTurn
from pfsp_gpu.engines.heat_bath import step_cost
from pfsp_gpu.engines.proof import ProofTurn, Prover
from pfsp_gpu.search.plain_shop import PlainShop, Solution
from pfsp_gpu.search.run import Run
from pfsp_gpu.search.thread_queue import BATCH, ThreadQueue, Turn

LEAST_QUOTA = 0.02  # of work, however few the steps
FIRST_ANSWER = 0.5  # however long the budget, the first beams cost no more than this


class Portfolio:
    def __init__(self, run: Run, shop: PlainShop) -> None:
        self._run, self._shop = run, shop
        self._repeatable = run.steps is not None
        self._at_once = BATCH if self._repeatable else run.cpu.threads
        self._beams = Beams(shop, run.seed, self._at_once)
        self.prover = Prover(shop, math.ceil(run.bound / shop.tick) if shop.exact else 0)
        run.prepare(self._beams.load)
        run.prepare(self.prover.load)
        self._queue = ThreadQueue(run.cpu, self, repeatable=self._repeatable)
        self._seconds = run.remaining()
        self._quota = max((run.steps or 0) * step_cost(*shop.times.shape), LEAST_QUOTA)
        self._granted = 0.0  # of the quota
        self._moves = 0
        self._offered = math.inf
        if run.options.start:
            self.add(shop.solution(run.options.start))

    @property
    def elite(self) -> list[Solution]:
        return self._beams.elite

    @property
    def may_prove(self) -> bool:
        """Whether a proof looks within reach of a third of the budget that is left."""
        return self.prover.is_hopeful(self._budget()[1] / 3)

    def add(self, found: Solution) -> None:
        """Take in an order that was found elsewhere."""
        self._beams.add(found)

    def trade(self, best: Solution) -> list[Solution]:
        better = [each for each in self.elite if each.makespan < best.makespan]
        self.add(best)
        return better

    def search(self, share: float) -> None:
        """Work for this share of the budget, or for what is left of it."""
        run = self._run
        self._granted += share * self._quota
        until = run.elapsed() + share * self._seconds
        while not run.over() and (seconds := self._next_slice(until)):
            self.work(seconds)
            self.report()
        self._queue.absorb_finished()
        self.report(urgent=True)
        run.over()  # that may be a reason to stop

    def work(self, seconds: float) -> None:
        """One slice. Any thread may call this, but `report` is for the run's own."""
        self._queue.work(seconds)

    def report(self, urgent: bool = False) -> None:
        run, shop = self._run, self._shop
        run.moves, self._moves = run.moves + self._moves, 0
        best = self.elite[0].makespan if self.elite else math.inf
        if best < self._offered and (urgent or run.wants_offer or best <= self.prover.bound):
            self._offered = best
            run.offer(self.elite[0].order)
        if shop.exact:
            run.raise_bound(self.prover.bound * shop.tick)

    def propose(self) -> Turn:
        progress, left = self._budget()
        if self.elite and (turn := self.prover.propose(self.elite[0].makespan, self._work, left)):
            return turn
        most = min(left / self._at_once / 3, FIRST_ANSWER + self._work)
        return self._beams.propose(min(progress, 1), most)

    def absorb(self, turn: Turn) -> None:
        if isinstance(turn, BeamTurn):
            self._beams.absorb(turn)
            self._moves += turn.moves
        elif isinstance(turn, ProofTurn):
            self.prover.absorb(turn)
            if turn.found is not None:
                self.add(turn.found)
            elif not turn.search.exhausted:
                self._beams.leads.append((turn.search.path, turn.limit))

    def _budget(self) -> tuple[float, float]:
        """The share of the budget that is spent, and the work that the rest is good for."""
        if self._repeatable:
            return self._work / self._quota, max(self._quota - self._work, 0)
        seconds = max(self._run.remaining(), 0)
        return 1 - seconds / self._seconds, seconds * self._at_once

    def _next_slice(self, until: float) -> float:
        """Its length; 0 when the share is used up."""
        run = self._run
        # Slices start short, since an easy shop is solved in a few milliseconds.
        seconds = min(run.cpu.slice_seconds, run.elapsed(), run.remaining())
        if self._repeatable:
            goes_on = self._work < self._granted or self._queue.in_batch
        else:
            seconds = min(seconds, until - run.elapsed())
            goes_on = seconds > 0
        return max(seconds, 0.001) if goes_on or not self.elite else 0

    @property
    def _work(self) -> float:
        return self._beams.work + self.prover.work
