"""The clock of a Metropolis search, on any device: slices, stopping, the best order, the trace."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.metropolis.cooling import Floats, Schedule
from pfsp_gpu.engines.metropolis.task import Rules
from pfsp_gpu.engines.metropolis.work import Work
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.search.effort import kernel_seconds
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.pace import Pace
from pfsp_gpu.search.run import Run

MAX_CHAIN_JOBS = 2**27  # chains × jobs
STEPS_PER_PAIR = 200  # of jobs, that each chain should get through
MAX_SLICE_STEPS = 2**18
# A slice first evaluates every chain. Where that is slow, slices grow until it is a small part.
OVERHEAD_SHARE, LONGEST_SLICE = 1 / 8, 0.15
LEAST_LOOKS = 50  # how often a run looks at its chains, at the least
FIRST_LOOK = 32  # after so many steps


class Annealer:
    """Chains that share a run's budget. That is `length` steps, if the run has none of its own."""

    def __init__(
        self,
        run: Run,
        shop: FlatShop,
        rules: Rules,
        starts: Callable[[int], NDArray[np.integer]],
        *,
        chains_under_steps: int,
        length: int | None = None,
    ) -> None:
        self._run, self._shop, self._relative = run, shop, rules.relative
        self.steps = length if run.steps is None and run.seconds is None else run.steps
        is_timed = self.steps is None
        chains = run.options.chains or (None if is_timed else chains_under_steps)
        if chains and chains * shop.job_count > MAX_CHAIN_JOBS:
            raise InputError(f"chains: chains × jobs is past the limit of {MAX_CHAIN_JOBS:,}.")
        enough = STEPS_PER_PAIR * shop.job_count**2
        work = Work(shop, rules, chains, enough / max(run.remaining(), 1e-3) if is_timed else None)
        self._device = device = run.placement.choose(work)
        run.chains = work.count(device)
        orders = starts(run.chains)
        self._offered = math.inf
        run.offer(orders[0])
        self.chains = run.prepare(lambda: work.start(device, orders, run.seed))
        self._pace, self._overhead = Pace(LONGEST_SLICE), math.inf
        self._shortest = 2 * kernel_seconds(shop)  # a slice of one step, as far as is known
        self._began = run.elapsed()
        self._first_step, self._next_look = run.steps_done, run.steps_done + 1

    def advance(self, schedule: Schedule, share: float = 1.0) -> bool:
        """Go on until this share is spent of the budget that was left when the chains began.

        Says whether the search may go on.
        """
        run, first = self._run, self._first_step
        last_step = None if self.steps is None else first + round((self.steps - first) * share)
        while not run.over(self._shortest) and (steps := self._slice(last_step, share)):
            positions = self._positions(steps, schedule.span)
            levels = schedule.level(positions)
            temperatures = schedule.temperature(levels[:-1])
            with self._pace.timing(steps):
                self.chains.advance(run.steps_done, temperatures, levels[1:] != levels[:-1])
            self._overhead = min(self._overhead, steps / self._pace.rate)
            if self._shortest:
                self._shortest = 2 / (steps + 1) * steps / self._pace.rate
            run.steps_done += steps
            run.moves += steps * run.chains
            # Under a budget of steps, what is offered must not depend on the clock.
            if self.steps is None or run.steps_done in (self._next_look, last_step):
                self._look(float(temperatures[-1]))
        if share < 1 and not run.over():
            return True
        self.harvest()
        if not run.over() and self.steps != run.steps_done:
            run.stop_reason = "time"
        return False

    def _seconds(self) -> float:
        """The whole time budget of the chains."""
        return max(self._run.elapsed() + self._run.remaining() - self._began, 1e-9)

    def _slice(self, last_step: int | None, share: float) -> int:
        """How many steps to take next."""
        run, seconds = self._run, self._device.slice_seconds
        most = max(FIRST_LOOK, run.steps_done - self._first_step)
        if last_step is not None:
            most = min(last_step, self._next_look) - run.steps_done
        elif (left := self._began + self._seconds() * share - run.elapsed()) > 0:
            seconds = min(seconds, left, self._seconds() / LEAST_LOOKS)
        else:
            return 0
        seconds = min(max(seconds, self._overhead / OVERHEAD_SHARE), run.remaining())
        return min(self._pace.units(seconds), most, MAX_SLICE_STEPS)

    def _positions(self, steps: int, span: int | None) -> Floats:
        """Where on the schedule each of the next steps lies, and the one after them."""
        run, counts = self._run, np.arange(steps + 1.0)
        if span is None:
            return run.steps_done + counts
        if self.steps is not None:
            positions = (run.steps_done + counts) * ((span - 1) / max(self.steps - 1, 1))
        else:
            seconds = run.elapsed() - self._began + counts / (self._pace.rate or math.inf)
            positions = seconds / self._seconds() * span
        return np.minimum(positions, span - 1)

    def _look(self, temperature: float) -> None:
        run, standing, to_user = self._run, self.chains.standing(), self._shop.in_user_units
        if self.steps is not None or run.wants_offer:
            self.harvest()
        temperature *= float(standing.heat.mean())
        shown = temperature if self._relative else float(to_user(temperature))
        run.record(run.steps_done, shown, to_user(float(standing.value.mean())))
        if self.steps is not None and run.steps_done == self._next_look:
            gap = min(max(FIRST_LOOK, run.steps_done // 4), math.ceil(self.steps / LEAST_LOOKS))
            self._next_look += gap

    def harvest(self) -> None:
        """Offer the chains' best order."""
        if self._run.steps_done == self._first_step:
            return
        best = self.chains.standing().best
        chain = int(best.argmin())
        if best[chain] < self._offered:
            self._offered = float(best[chain])
            self._run.offer(self.chains.best_order(chain))
