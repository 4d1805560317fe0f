"""Population annealing: the clock, the cooling and the resampling, on any backend."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.heat_bath import Heat, Population, Problem, Window
from pfsp_gpu.search import effort
from pfsp_gpu.search.grid import Grid
from pfsp_gpu.search.heat_bath_cooling import Cooling, temperature_unit
from pfsp_gpu.search.pace import Pace
from pfsp_gpu.search.run import Run

Ints = NDArray[np.int64]

CHAINS_UNDER_STEPS = 64
ROUNDS = 60  # each has one temperature, and ends in a resampling
WIDEST_WINDOW = 128
HOLD = 256
FEW_CHAINS = 16  # a thread runs so many at once, each faster than a GPU would
SLOWER_BUT_MORE = 2  # a GPU's many chains make up for steps that are this much slower


def window_for(jobs: int) -> Window:
    """Long moves matter, so only a very long order is annealed a stretch at a time."""
    return Window(min(jobs, WIDEST_WINDOW), HOLD)


def enough_steps(jobs: int) -> int:
    """Until each chain gets so many, work is better spent on steps than on more chains."""
    return jobs * min(max(jobs**2 // 3, 500), 4000)


def replaced_each_round(chains: int) -> int:
    """A quarter of a small population, and less of a large one, which is to keep its variety."""
    return int(chains / 4 * min(64 / chains, 1) ** (1 / 3))


class Annealed(NamedTuple):
    best: Ints
    final_mean: float  # of the makespans that the chains ended with


class Companion(Protocol):
    """A search that keeps the CPU busy while a GPU anneals."""

    def work(self, seconds: float) -> None: ...

    def report(self, urgent: bool = False) -> None: ...

    def trade(self, order: Ints) -> Sequence[Ints]:
        """Take the annealer's best order, and give those that are better."""


def anneal(
    run: Run,
    grid: Grid,
    starts: Sequence[Ints],
    cooling: Cooling,
    share: float = 1.0,
    companion: Companion | None = None,
) -> Annealed:
    """Anneal for this share of what is left of the budget."""
    worst = max(map(grid.makespan, starts))
    problem = Problem(grid.times, run.seed, ceiling=worst + worst // 8)
    window = window_for(len(grid.times))
    given = run.options.chains or (None if run.steps is None else CHAINS_UNDER_STEPS)
    if run.options.backend == "auto" and given and given <= FEW_CHAINS * run.cpu.threads:
        run.backend = run.cpu
    run.prepare(lambda: run.backend.load_heat_bath(problem))
    until = run.elapsed() + share * run.remaining()
    unit = temperature_unit(run, grid, starts[0])
    run.chains = given or _chains(run, problem, window, until - run.elapsed())
    population = run.backend.heat_bath(problem, np.array(starts), run.chains)
    annealer = _Annealer(run, population, window, starts[0], companion)
    try:
        for progress, last_step, deadline in _rounds(run, grid, share, until):
            temperature = unit * cooling.at(progress)
            annealer.advance(Heat.of(temperature), last_step, deadline)
            if run.wants_offer:
                annealer.offer()
            mean = grid.in_user_units(population.mean_makespan())
            run.record(run.steps_done, float(temperature * grid.tick), mean)
            if run.over():
                break
            annealer.resample()
    finally:
        annealer.offer()  # also if the device has failed
        if companion:
            companion.report(urgent=True)
    return Annealed(annealer.best, population.mean_makespan())


class _Annealer:
    def __init__(
        self,
        run: Run,
        population: Population,
        window: Window,
        start: Ints,
        companion: Companion | None,
    ) -> None:
        self.best = start
        self._run, self._population, self._window = run, population, window
        self._companion = None if run.backend is run.cpu else companion
        # A slice first goes over the whole order, which must stay a small part of it.
        self._fewest = len(start) // window.width
        self._pace = Pace(run.backend.slice_seconds)
        self._lowest = self._offered = math.inf

    def advance(self, heat: Heat, last_step: float, deadline: float) -> None:
        """Take steps in slices, until either limit or the end of the run."""
        run, companion = self._run, self._companion
        while run.steps_done < last_step and (left := deadline - run.elapsed()) > 0:
            fitting = max(self._pace.units(min(left, run.remaining())), self._fewest)
            steps = int(min(fitting, last_step - run.steps_done))
            if companion:
                beside = run.cpu.pool.submit(companion.work, self._pace.seconds(steps))
            try:
                with self._pace.timing(steps):
                    run.moves += self._population.advance(run.steps_done, steps, heat, self._window)
            finally:
                if companion:
                    beside.result()
                    companion.report()
            run.steps_done += steps
            if found := self._population.best():
                self._lowest, self.best = found
            # Under steps only a round may end the run: slices depend on the clock.
            if run.steps is None and run.wants_offer:
                self.offer()
            if run.over():
                return

    def offer(self) -> None:
        if self._lowest < self._offered:
            self._offered = self._lowest
            self._run.offer(self.best)

    def resample(self) -> None:
        chains = self._population.chains
        self._population.resample(replaced_each_round(chains))
        if self._companion and (better := self._companion.trade(self.best)[: max(chains // 8, 1)]):
            draws = np.random.default_rng(self._run.steps_done)
            self._population.replace(
                draws.choice(chains, len(better), replace=False), np.array(better)
            )


def _rounds(
    run: Run, grid: Grid, share: float, until: float
) -> Iterator[tuple[float, float, float]]:
    """For each round: how far the cooling is, and the step or the time at which it ends."""
    first, began = run.steps_done, run.elapsed()
    if run.steps is not None:
        steps = math.ceil(share * (run.steps - first))
        rounds = min(ROUNDS, steps)
        for k in range(1, rounds + 1):
            yield (k - 1) / max(rounds - 1, 1), first + steps * k // rounds, math.inf
        return
    rounds = min(max(int((until - began) / effort.shortest_round(*grid.times.shape)), 2), ROUNDS)
    for k in range(1, rounds + 1):
        if (deadline := began + (until - began) * k / rounds) > run.elapsed():
            yield (k - 1) / (rounds - 1), math.inf, deadline


def _chains(run: Run, problem: Problem, window: Window, seconds: float) -> int:
    """As many chains as can each take enough steps. Moves the run off a GPU that is too slow."""
    rate = enough_steps(len(problem.times)) / max(seconds, 1e-3)
    sizing = run.backend.size_heat_bath(problem, window, rate)
    if run.backend is not run.cpu and sizing.rate < rate and run.options.backend == "auto":
        run.prepare(lambda: run.cpu.load_heat_bath(problem))
        on_cpu = run.cpu.size_heat_bath(problem, window, rate)
        if (
            on_cpu.rate > SLOWER_BUT_MORE * sizing.rate
            or on_cpu.chains * on_cpu.rate > sizing.chains * sizing.rate
        ):
            run.notify("Using the CPU, whose chains take more steps in so short a time.")
            run.backend, sizing = run.cpu, on_cpu
    return sizing.chains
