"""Beams on one shop, and proofs if it is a plain one.

Under a time budget each of the CPU's threads takes turns at both, and a GPU runs beams of its own
beside them. Under steps, proofs and batches of beams take turns in one fixed sequence, on whichever
device, so that neither the clock nor the hardware can change the result.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfsp_gpu.engines import heat_bath
from pfsp_gpu.engines.beam import (
    BeamKind,
    BeamTurn,
    Elite,
    Pipeline,
    Planner,
    TwoEnded,
    Work,
)
from pfsp_gpu.engines.proof import ProofTurn, Prover
from pfsp_gpu.search.placement import Device
from pfsp_gpu.search.plain_shop import PlainShop, Solution
from pfsp_gpu.search.run import Run
from pfsp_gpu.search.thread_queue import LONGEST_ADVANCE, ThreadQueue

LEAST_QUOTA = 0.02  # of work, however few the steps
FIRST_ANSWER = 0.5  # however long the budget, the first beams cost no more than this
FIRST_SHARE = 0.03  # nor than this share of it, on a line, where they soon face a trial
LAST_BEAMS = 3  # a beam leaves time for so many of its cost


def portfolio_for(
    run: Run, kind: BeamKind, step_cost: float, backwards: bool = False
) -> "Portfolio":
    """Under steps, it may do as much work as the shop's annealer, whose steps cost so much each.

    If `backwards`, the kind is for the shop's mirror image, whose orders are the reverse.
    """
    if run.steps is None:
        return _Timed(run, kind, backwards)
    return _Repeatable(run, kind, backwards, max(run.steps * step_cost, LEAST_QUOTA))


def plain_portfolio(run: Run, shop: PlainShop) -> "Portfolio":
    return portfolio_for(run, TwoEnded(shop), heat_bath.step_cost(*shop.times.shape))


class Portfolio(ABC):
    def __init__(self, run: Run, kind: BeamKind, backwards: bool) -> None:
        self._run, self._seconds = run, run.remaining()
        self._kind, self._turned = kind, slice(None, None, -1 if backwards else 1)
        self._beams = Work(
            self._kind, self._seconds if run.steps is None else None, run.options.chains
        )
        run.prepare(partial(self._beams.load, run.cpu))
        self.prover: Prover | None = None
        if isinstance(kind, TwoEnded) and kind.setups is None:
            shop = kind.shop
            self.prover = Prover(shop, math.ceil(run.bound / shop.tick) if shop.exact else 0)
            self._proof_unit = shop.tick if shop.exact else Fraction(0)
            run.prepare(self.prover.load)
        self._elite = Elite()
        self._planner = Planner(self._kind, self._elite, self._beams.size(run.cpu), (run.seed, 0))
        self._planners = [self._planner]
        self._offered, self._proved, self._moves = math.inf, -math.inf, 0  # as reported so far
        if run.start or not self.prover:
            self.take(run.order)

    @property
    def orders(self) -> list[NDArray[np.int64]]:
        """Those of the elite, as the run has them."""
        return [each.order[self._turned] for each in self.elite]

    def take(self, order: ArrayLike) -> None:
        """As `add`, for an order as the run has it."""
        jobs = np.array(order, np.int64)[self._turned]
        self.add(Solution(self._kind.values(jobs[None].astype(np.uint16)).item(), jobs))

    @property
    def elite(self) -> list[Solution]:
        return self._elite.solutions

    @property
    def may_prove(self) -> bool:
        """Whether a proof looks within reach of a third of the budget that is left."""
        return self.prover is not None and self.prover.is_hopeful(self._budget()[1] / 3)

    def add(self, found: Solution) -> None:
        """Take in an order that was found elsewhere."""
        self._elite.add(found)

    def trade(self, best: Solution) -> list[Solution]:
        better = [each for each in self.elite if each.value < best.value]
        self.add(best)
        return better

    def search(self, share: float) -> None:
        """Work for this share of the budget, or for what is left of it."""
        if self._run.over():
            return
        try:
            self._search(share)
        finally:
            self._conclude()  # also if a GPU has failed
        self._run.over()  # that may be a reason to stop

    def report(self, urgent: bool = False) -> None:
        """Tell the run what has been found, while other threads may be working."""
        run = self._run
        moves = sum(planner.moves for planner in self._planners)
        run.moves, self._moves = run.moves + moves - self._moves, moves
        bound = self.prover.bound if self.prover else 0
        best = self._elite.best if self._elite.members else None
        is_new = best and best.value < self._offered
        if best and is_new and (urgent or run.wants_offer or best.value <= bound):
            self._offered, run.is_under_way = best.value, True
            run.offer(best.order[self._turned])
        if self.prover and bound > self._proved:
            self._proved = bound
            run.raise_bound(bound * self._proof_unit)

    @abstractmethod
    def beside(self) -> AbstractContextManager[None]:
        """Keep the CPU's threads at work, while the run's own drives a GPU."""

    @abstractmethod
    def _search(self, share: float) -> None: ...

    @abstractmethod
    def _conclude(self) -> None:
        """Report all that there is, even from batches that are not done."""

    @abstractmethod
    def _budget(self) -> tuple[float, float]:
        """The share of the budget that is spent, and the work that the rest is good for."""

    def _outlook(self) -> tuple[float, float]:
        progress, left = self._budget()
        most = left / self._planner.size.side_by_side / LAST_BEAMS
        first = FIRST_ANSWER if self.prover else min(FIRST_ANSWER, FIRST_SHARE * LAST_BEAMS * most)
        return min(progress, 1), min(most, first + self._work)

    def _propose_proof(self) -> ProofTurn | None:
        if not (self.prover and self._elite.members):
            return None
        return self.prover.propose(self._elite.best.value, self._work, self._budget()[1])

    def _absorb_proof(self, turn: ProofTurn) -> None:
        assert self.prover
        self.prover.absorb(turn)
        if turn.found is not None:
            self.add(turn.found)
        elif not turn.search.exhausted:
            self._elite.leads.append((turn.search.path, turn.limit))

    def _slice(self, longest: float) -> float:
        """Slices start short, since an easy shop is solved in a few milliseconds."""
        return max(min(longest, self._run.elapsed(), self._run.remaining()), 0.001)

    @property
    def _proof_work(self) -> float:
        return self.prover.work if self.prover else 0

    @property
    def _work(self) -> float:
        return self._planner.work + self._proof_work


class _Timed(Portfolio):
    def __init__(self, run: Run, kind: BeamKind, backwards: bool) -> None:
        super().__init__(run, kind, backwards)
        self._queue = ThreadQueue(run.cpu, self._propose, self._absorb)
        self._on_gpu: Pipeline | None = None

    @contextmanager
    def beside(self) -> Iterator[None]:
        try:
            with self._run.cpu.beside(self._queue.work_until):
                yield
        finally:
            self._conclude()

    def _search(self, share: float) -> None:
        run = self._run
        device = run.placement.choose(self._beams)
        until, on_cpu = run.elapsed() + share * self._seconds, device is run.cpu
        work = self._queue.work if on_cpu else partial(self._launch, device)
        with nullcontext() if on_cpu else self.beside():
            while not run.over() and (run.elapsed() < until or not self._elite.members):
                work(self._slice(min(device.slice_seconds, until - run.elapsed())))
                self.report()

    def _launch(self, gpu: Device, seconds: float) -> None:
        run, beams = self._run, self._beams

        def outlook() -> tuple[float, float]:
            patience = min(run.remaining() / LAST_BEAMS, FIRST_ANSWER + run.elapsed())
            return min(self._budget()[0], 1), beams.speed(gpu).rate * patience

        if self._on_gpu is None:
            self._planners.append(Planner(self._kind, self._elite, beams.size(gpu), (run.seed, 1)))
            self._on_gpu = Pipeline(beams, self._planners[-1], outlook)
        if self._on_gpu.advance(gpu, seconds):
            self._on_gpu.absorb_finished()
        else:
            run.placement.say(f"The {gpu.name} is short of memory. Its beams wait for some.")
            time.sleep(seconds)

    def _conclude(self) -> None:
        for turn in self._queue.paused:
            if isinstance(turn, BeamTurn):
                self._planner.absorb(turn.plan)
        self.report(urgent=True)

    def _propose(self) -> ProofTurn | BeamTurn:
        if proof := self._propose_proof():
            return proof
        return self._beams.turn(self._planner.propose(*self._outlook()))

    def _absorb(self, turn: ProofTurn | BeamTurn) -> None:
        if isinstance(turn, BeamTurn):
            self._planner.absorb(turn.plan)
        else:
            self._absorb_proof(turn)

    def _budget(self) -> tuple[float, float]:
        seconds = max(self._run.remaining(), 0)
        return 1 - seconds / self._seconds, seconds * self._run.cpu.threads


class _Repeatable(Portfolio):
    def __init__(self, run: Run, kind: BeamKind, backwards: bool, quota: float) -> None:
        super().__init__(run, kind, backwards)
        self._quota = quota
        self._granted = 0.0  # of the quota
        self._pipeline = Pipeline(self._beams, self._planner, self._outlook)

    def beside(self) -> AbstractContextManager[None]:
        """They rest, or the clock would have a say."""
        return nullcontext()

    def _search(self, share: float) -> None:
        run = self._run
        self._granted += share * self._quota
        while not run.over() and (self._spent < self._granted or not self._elite.members):
            if proof := self._propose_proof():
                while not proof.done and not run.over():
                    proof.advance(LONGEST_ADVANCE)
                self._absorb_proof(proof)
            else:
                self._run_a_batch()
            self.report()

    def _run_a_batch(self) -> None:
        run, pipeline = self._run, self._pipeline
        device = run.placement.choose(self._beams)
        while True:
            if not pipeline.advance(device, self._slice(device.slice_seconds)):
                run.placement.say(f"The {device.name} is short of memory. Some beams use the CPU.")
                device = run.cpu
            elif not pipeline.in_batch or run.over():
                return

    def _conclude(self) -> None:
        self._pipeline.absorb_finished()
        self.report(urgent=True)

    def _budget(self) -> tuple[float, float]:
        return self._work / self._quota, max(self._quota - self._work, 0)

    @property
    def _spent(self) -> float:
        return self._planner.spent + self._proof_work
