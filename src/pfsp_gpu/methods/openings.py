"""`auto` and `anneal` for everything but the makespan of a plain or deteriorating shop."""

import math

from pfsp_gpu.backends.problem import make_problem
from pfsp_gpu.methods import rules
from pfsp_gpu.search.enumeration import is_small, try_every_order
from pfsp_gpu.search.metropolis_population import anneal_population
from pfsp_gpu.search.neighbours import Neighbours
from pfsp_gpu.search.run import Run

RULES_SHARE = 0.1  # of a time budget, at the most
START_SHARE = 0.4
FEW_JOBS = 20  # the annealer orders so many at once, from any start
INSERTION_STEPS = 1 / 16  # inserting every job costs about this many steps × jobs²


def search(run: Run) -> None:
    run.offer(run.order)
    if run.shop.jobs == 1 or run.over():
        return
    _offer_rules(run)
    if run.over():
        return
    problem = make_problem(run.shop, run.objective)
    if run.options.method == "auto" and is_small(problem):
        run.backend = run.cpu  # no chain runs
        try_every_order(run, problem)
        return
    # On a line, steps are so cheap that annealing gains more in the same time.
    if not problem.is_line and run.shop.jobs > FEW_JOBS:
        _offer_insertion(run)
    if not run.over():
        anneal_population(run, problem)


def _offer_rules(run: Run) -> None:
    outline, exact, until = next(rules.outlines(run.shop)), run.shop.exact, _until(run, RULES_SHARE)
    chosen = [rules.dannenbring] if run.objective.is_makespan else [rules.spt]
    chosen += [rules.edd] * (exact.due is not None) + [rules.erd] * (exact.release is not None)
    for rule in chosen:
        run.offer(next(rule(outline)))
        run.moves += 1
        if run.over() or run.elapsed() > until:
            return


def _offer_insertion(run: Run) -> None:
    """NEH, taking the jobs in the best order so far: if it is cut short, the rest stay in that."""
    until, steps = _until(run, START_SHARE), INSERTION_STEPS * run.shop.jobs**2
    if run.elapsed() < until and (run.steps is None or run.steps >= steps):
        run.offer(Neighbours(run, until).insert_each(run.order))


def _until(run: Run, share: float) -> float:
    return math.inf if run.seconds is None else run.seconds * share
