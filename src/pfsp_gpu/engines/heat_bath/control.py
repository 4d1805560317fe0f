"""Population annealing: the clock, the cooling and the resampling, on any device."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import NamedTuple, Protocol

import numpy as np

from pfsp_gpu.devices import Device, Gpu
from pfsp_gpu.engines.heat_bath.cooling import Cooling, temperature_unit
from pfsp_gpu.engines.heat_bath.task import Chains, Heat, Task, Window
from pfsp_gpu.engines.heat_bath.work import Work
from pfsp_gpu.search.pace import Pace
from pfsp_gpu.search.plain_shop import PlainShop, Solution
from pfsp_gpu.search.run import Run

CHAINS_UNDER_STEPS = 64
WIDEST_WINDOW = 128
HOLD = 256


def step_cost(jobs: int, machines: int) -> float:
    """One step of the population that a budget of steps gets, in seconds on a typical core."""
    return 1e-9 * 12 * (jobs + 4) * (machines + 3)


def shortest_round(jobs: int, machines: int) -> float:
    """The seconds of a round that is well worth its resampling."""
    return 1e-3 + 5e-7 * jobs * machines


def window_for(jobs: int) -> Window:
    """Long moves matter, so only a very long order is annealed a stretch at a time."""
    return Window(min(jobs, WIDEST_WINDOW), HOLD)


def enough_steps(jobs: int) -> int:
    """Until each chain gets so many, work is better spent on steps than on more chains."""
    return jobs * min(max(jobs**2 // 3, 500), 4000)


def replaced_each_round(chains: int) -> int:
    """A quarter of a small population, and less of a large one, which is to keep its variety."""
    return int(round(chains / 4 * min(64 / chains, 1) ** (1 / 3), 6))  # powers differ between CPUs


class Annealed(NamedTuple):
    best: Solution
    final_mean: float  # of the makespans that the chains ended with


class Companion(Protocol):
    """A search that keeps the CPU busy while a GPU anneals."""

    def beside(self) -> AbstractContextManager[None]:
        """Meanwhile it works on other threads."""

    def report(self) -> None:
        """Tell the run what it has found."""

    def trade(self, best: Solution) -> Sequence[Solution]:
        """Take the annealer's best order, and give those that are better."""


class Annealing:
    """One cooling of chains from `starts`, for this share of what is left of the budget.

    It is given its device when it is made, and is to be `run` at once or not at all.
    """

    def __init__(
        self,
        run: Run,
        shop: PlainShop,
        starts: Sequence[Solution],
        cooling: Cooling,
        share: float = 1.0,
    ) -> None:
        self._run, self._shop, self._cooling, self._share = run, shop, cooling, share
        self._starts = tuple(starts)
        seconds, jobs = share * run.remaining(), len(shop.times)
        self._until = run.elapsed() + seconds
        worst, is_timed = max(start.value for start in starts), run.steps is None
        self._work = Work(
            Task(shop.times, run.seed, ceiling=worst + worst // 8, free=shop.free),
            window_for(jobs),
            chains=run.options.chains or (None if is_timed else CHAINS_UNDER_STEPS),
            wanted_rate=enough_steps(jobs) / max(seconds, 1e-3) if is_timed else None,
        )
        self._device = run.placement.choose(self._work)

    def run(self, companion: Companion | None = None, trades: bool = True) -> Annealed:
        """If it `trades`, orders pass between the chains and the companion after each round."""
        run, shop, work, start = self._run, self._shop, self._work, self._starts[0]
        if run.steps is not None or not isinstance(self._device, Gpu):
            companion = None  # under steps nothing may run beside it, or the clock would have a say
        run.prepare(lambda: work.load(self._device))
        unit = temperature_unit(run, shop, start.order)
        population = work.start(self._device, self._starts)
        run.chains = population.count
        annealer = _Annealer(run, self._device, population, work.window, start, companion)
        with ExitStack() as at_the_end:
            at_the_end.callback(annealer.offer)  # also if the device has failed
            if companion:
                at_the_end.enter_context(companion.beside())
            for progress, last_step, deadline in _rounds(
                run, shop, self._share, self._until, self._cooling.rounds
            ):
                temperature = unit * self._cooling.at(progress)
                annealer.advance(Heat.of(temperature), last_step, deadline)
                if run.wants_offer:
                    annealer.offer()
                mean = shop.in_user_units(population.mean_makespan())
                run.record(run.steps_done, float(temperature * shop.tick), mean)
                if run.over():
                    break
                population.resample(replaced_each_round(population.count))
                if companion and trades:
                    annealer.take_in(companion.trade(annealer.best))
        run.over()  # the last offer may be a reason to stop
        return Annealed(annealer.best, population.mean_makespan())


class _Annealer:
    def __init__(
        self,
        run: Run,
        device: Device,
        population: Chains,
        window: Window,
        start: Solution,
        companion: Companion | None,
    ) -> None:
        self.best = start
        self._run, self._population, self._window = run, population, window
        self._companion = companion
        # A slice first goes over the whole order, which must stay a small part of it.
        self._fewest = len(start.order) // window.width
        self._pace = Pace(device.slice_seconds)
        self._lowest = self._offered = math.inf

    def advance(self, heat: Heat, last_step: float, deadline: float) -> None:
        """Take steps in slices, until either limit or the end of the run."""
        run, companion = self._run, self._companion
        while run.steps_done < last_step and (left := deadline - run.elapsed()) > 0:
            fitting = max(self._pace.units(min(left, run.remaining())), self._fewest)
            steps = int(min(fitting, last_step - run.steps_done))
            with self._pace.timing(steps):
                run.moves += self._population.advance(run.steps_done, steps, heat, self._window)
            if companion:
                companion.report()
            run.steps_done += steps
            if found := self._population.best():
                self._lowest, self.best = found.value, found
            # Under steps only a round may end the run: slices depend on the clock.
            if run.steps is None and run.wants_offer:
                self.offer()
            if run.over():
                return

    def offer(self) -> None:
        if self._lowest < self._offered:
            self._offered = self._lowest
            self._run.offer(self.best.order)

    def take_in(self, solutions: Sequence[Solution]) -> None:
        """In place of a few chains, drawn at random."""
        chains = self._population.count
        if solutions := solutions[: max(chains // 8, 1)]:
            draws = np.random.default_rng(self._run.steps_done)
            self._population.replace(draws.choice(chains, len(solutions), replace=False), solutions)


def _rounds(
    run: Run, shop: PlainShop, share: float, until: float, most: int
) -> Iterator[tuple[float, float, float]]:
    """For each round: how far the cooling is, and the step or the time at which it ends."""
    first, began = run.steps_done, run.elapsed()
    if run.steps is not None:
        steps = math.ceil(share * (run.steps - first))
        rounds = min(most, steps)
        for k in range(1, rounds + 1):
            yield (k - 1) / max(rounds - 1, 1), first + steps * k // rounds, math.inf
        return
    rounds = min(max(int((until - began) / shortest_round(*shop.times.shape)), 2), most)
    for k in range(1, rounds + 1):
        if (deadline := began + (until - began) * k / rounds) > run.elapsed():
            yield (k - 1) / (rounds - 1), math.inf, deadline
