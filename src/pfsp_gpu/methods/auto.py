"""This project's own methods."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pfsp_gpu.methods import general
from pfsp_gpu.methods.method import Method, is_plain_makespan, makespan_only
from pfsp_gpu.search import effort
from pfsp_gpu.search.grid import Grid
from pfsp_gpu.search.heat_bath import anneal
from pfsp_gpu.search.heat_bath_cooling import Cooling
from pfsp_gpu.search.neh import neh
from pfsp_gpu.search.portfolio import Portfolio
from pfsp_gpu.search.run import Run


class Turn(NamedTuple):
    beams: float  # a share of the whole budget
    cooling: Cooling
    annealing: float  # a share of what is then left


Turns = tuple[Turn, ...]

MELTING = Cooling(hot=1 / 12, cold=1 / 48)  # hot enough to forget the start
BOILING = Cooling(hot=1 / 8, cold=1 / 36)  # few jobs can afford to wander further
POLISHING = Cooling(hot=1 / 24, cold=1 / 72)

FEW_JOBS = 32
PROOF_TURNS = 10
OPENING, TRIAL = 0.2, 0.05  # shares of the budget
CLOSE, FAR = 0.04, 0.2  # in typical times
IF_BEAMS_LEAD: Turns = (Turn(0.7, POLISHING, 1),)
IF_ANNEALING_LEADS: Turns = (Turn(0.03, MELTING, 0.9), Turn(0.04, POLISHING, 1))
# The two agree on an optimum, which wants a proof, or on a trap, which wants fresh melts.
IF_LEVEL: Turns = (Turn(0.1, MELTING, 0.3), Turn(0.05, MELTING, 0.5), Turn(0.05, MELTING, 1))


def _anneal(run: Run, grid: Grid) -> None:
    until = run.elapsed() + run.remaining() / 2 if run.steps is None else math.inf
    run.offer(neh(run, grid.times, until))
    if not run.over():
        anneal(run, grid, [np.array(run.order)], MELTING)


def _beam(run: Run, grid: Grid) -> None:
    portfolio = Portfolio(run, grid)
    for percent in range(1, 101):
        portfolio.search(0.01)
        if run.over():
            return
        run.steps_done = (run.steps or 0) * percent // 100


def _auto(run: Run, grid: Grid) -> None:
    portfolio = Portfolio(run, grid)
    if run.steps is None and TRIAL * run.remaining() < 2 * effort.shortest_round(*grid.times.shape):
        portfolio.search(1)  # annealing would hardly get going
    elif run.shop.jobs <= FEW_JOBS:
        _prove_or_melt(run, grid, portfolio)
    else:
        _by_trial(run, grid, portfolio)


def _prove_or_melt(run: Run, grid: Grid, portfolio: Portfolio) -> None:
    """With few jobs, one long anneal all but always finds the optimum, where beams often miss."""
    portfolio.search(OPENING / 2)
    if portfolio.may_prove and not run.over():  # a proof is far shorter from the optimum
        portfolio.add(anneal(run, grid, portfolio.orders, BOILING, OPENING).best)
    for _ in range(PROOF_TURNS):
        if portfolio.may_prove:
            portfolio.search(TRIAL, proofs_first=True)
    if not run.over():
        anneal(run, grid, portfolio.orders, BOILING, companion=_beside(run, portfolio))


def _by_trial(run: Run, grid: Grid, portfolio: Portfolio) -> None:
    """Beams open. A short melt of their orders then shows whether annealing can match them."""
    portfolio.search(TRIAL if _beside(run, portfolio) else OPENING)
    if run.over():
        return
    trial = anneal(run, grid, portfolio.orders, MELTING, TRIAL, _beside(run, portfolio))
    best = portfolio.elite[0].makespan
    if best - grid.makespan(trial.best) > FAR * grid.typical:
        turns = IF_ANNEALING_LEADS
    else:
        turns = IF_LEVEL if trial.final_mean - best < CLOSE * grid.typical else IF_BEAMS_LEAD
    portfolio.add(trial.best)
    for beams, cooling, annealing in turns:
        if not (companion := _beside(run, portfolio)):
            portfolio.search(beams)
        if run.over():
            return
        portfolio.add(anneal(run, grid, portfolio.orders, cooling, annealing, companion).best)


def _beside(run: Run, portfolio: Portfolio) -> Portfolio | None:
    """The portfolio, if it can run while a GPU anneals. Under steps the two must take turns."""
    return portfolio if run.backend is not run.cpu and run.steps is None else None


def _on_grid(search: Callable[[Run, Grid], None]) -> Callable[[Run], None]:
    """Heads and tails serve the makespan of a plain shop. Metropolis chains serve the rest."""

    def dispatch(run: Run) -> None:
        if not is_plain_makespan(run.shop, run.objective):
            general.search(run)
            return
        run.offer(run.order)
        if not run.over():  # a single job meets the bound
            search(run, Grid.of(run.shop))
            run.over()  # to name the reason for stopping

    return dispatch


METHODS = (
    Method(
        name="auto",
        summary="The best that this solver can do: beams, annealing and proofs, fitted to the shop",
        source="This project",
        search=_on_grid(_auto),
        gpu=True,
        anneals=True,
    ),
    Method(
        name="anneal",
        summary="Population annealing alone, from NEH",
        source="This project",
        search=_on_grid(_anneal),
        gpu=True,
        anneals=True,
    ),
    Method(
        name="beam",
        summary="Beam searches from both ends of the order, and proofs",
        source="This project, after Libralesso, Focke, Secardin and Jost (2022)",
        search=_on_grid(_beam),
        refusal=makespan_only,
    ),
)
