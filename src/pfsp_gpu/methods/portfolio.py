"""Beams and proofs, sharing the CPU's threads."""

import math

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.search import effort
from pfsp_gpu.search.beams import BeamJob, Beams, Elite
from pfsp_gpu.search.grid import Grid
from pfsp_gpu.search.prover import HOPEFUL_SHARE, ProofJob, Prover
from pfsp_gpu.search.run import Run
from pfsp_gpu.search.shifts import BATCH, Job, Shifts

LEAST_QUOTA = 0.02  # of work, however few the steps
FIRST_ANSWER = 0.5  # however long the budget, the first beams cost no more than this
PROOF_GROWTH = 100  # a turn of the prover costs the work so far, divided by this


class Portfolio:
    def __init__(self, run: Run, grid: Grid) -> None:
        run.prepare(lambda: run.cpu.load_portfolio(grid.times))
        self._run, self._grid = run, grid
        self._repeatable = run.steps is not None
        self._at_once = BATCH if self._repeatable else run.cpu.threads
        self._beams = Beams(grid, run.seed, self._at_once)
        self._prover = Prover(grid, math.ceil(run.bound / grid.tick) if grid.exact else 0)
        self._shifts = Shifts(run.cpu, self, repeatable=self._repeatable)
        self._seconds = run.remaining()
        self._quota = max((run.steps or 0) * effort.annealing_step(*grid.times.shape), LEAST_QUOTA)
        self._granted = 0.0  # of the quota
        self._proofs_first = False
        self._moves = 0
        self._offered = math.inf
        if run.options.start:
            self.add(np.array(run.options.start))

    @property
    def elite(self) -> list[Elite]:
        return self._beams.elite

    @property
    def orders(self) -> list[NDArray[np.int64]]:
        return [each.order for each in self.elite]

    @property
    def may_prove(self) -> bool:
        """Whether a proof looks within reach of a third of the budget that is left."""
        return self._grid.exact and self._prover.share(self._budget()[1] / 3) == HOPEFUL_SHARE

    def add(self, order: NDArray[np.int64]) -> None:
        """Take in an order that was found elsewhere."""
        self._beams.add(Elite(self._grid.makespan(order), order))

    def trade(self, order: NDArray[np.int64]) -> list[NDArray[np.int64]]:
        makespan = self._grid.makespan(order)
        better = [each.order for each in self.elite if each.makespan < makespan]
        self._beams.add(Elite(makespan, order))
        return better

    def search(self, share: float, proofs_first: bool = False) -> None:
        """Work for this share of the budget, or for what is left of it.

        With `proofs_first`, beams get only the threads that the prover cannot use.
        """
        run, self._proofs_first = self._run, proofs_first
        self._granted += share * self._quota
        until = run.elapsed() + share * self._seconds
        while not run.over() and (seconds := self._next_slice(until)):
            self.work(seconds)
            self.report()
        self._proofs_first = False
        self._shifts.absorb_finished()
        self.report(urgent=True)

    def work(self, seconds: float) -> None:
        """One slice. Any thread may call this, but `report` is for the run's own."""
        self._shifts.work(seconds)

    def report(self, urgent: bool = False) -> None:
        run, grid = self._run, self._grid
        run.moves, self._moves = run.moves + self._moves, 0
        best = self.elite[0].makespan if self.elite else math.inf
        if best < self._offered and (urgent or run.wants_offer or best <= self._prover.bound):
            self._offered = best
            run.offer(self.elite[0].order)
        if grid.exact:
            run.raise_bound(self._prover.bound * grid.tick)

    def propose(self) -> Job:
        beams, prover = self._beams, self._prover
        progress, left = self._budget()
        if self._grid.exact and self.elite and not prover.busy:
            best = self.elite[0].makespan
            is_due = self._proofs_first or prover.work < prover.share(left) * self._work
            if prover.bound < best and is_due:
                return prover.propose(best, max(self._work / PROOF_GROWTH, 3e-4))
        return beams.propose(
            min(progress, 1), min(left / self._at_once / 3, FIRST_ANSWER + self._work)
        )

    def absorb(self, job: Job) -> None:
        if isinstance(job, BeamJob):
            self._beams.absorb(job)
            self._moves += job.moves
        elif isinstance(job, ProofJob):
            self._prover.absorb(job)
            if job.found is not None:
                self.add(job.found)
            elif not job.search.exhausted:
                self._beams.leads.append((job.search.path, job.limit))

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
            goes_on = self._work < self._granted or self._shifts.in_batch
        else:
            seconds = min(seconds, until - run.elapsed())
            goes_on = seconds > 0
        return max(seconds, 0.001) if goes_on or not self.elite else 0

    @property
    def _work(self) -> float:
        return self._beams.work + self._prover.work
