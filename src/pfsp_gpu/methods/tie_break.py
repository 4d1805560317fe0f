"""Among orders of the same value, the best by the other measure.

With due dates, the makespan's ties go to the least tardiness, and those of tardiness and tardy jobs
go to the least makespan. The run keeps an order only if it is no worse by the first.
"""

from collections.abc import Callable
from itertools import count

from pfsp_gpu.engines.metropolis import anneal_ties, step_cost
from pfsp_gpu.engines.proof import is_small, rank_every_order, try_every_order_exactly
from pfsp_gpu.model.bounds import lower_bound
from pfsp_gpu.model.costs import Score
from pfsp_gpu.model.objective import MAKESPAN, Objective
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.run import Run

Search = Callable[[Run], None]

# Of the budget. Few orders have just the same tardiness, so that needs the least.
SHARES = {"makespan": 0.1, "tardy-jobs": 0.1, "tardiness": 0.03}
FIRST_SWEEPS, GROWTH, PATIENCE = 300, 3, 2  # rounds grow until so many in a row have gained nothing
MOST_MIRRORED = 200


def breaking_ties(search: Search) -> Search:
    def both(run: Run) -> None:
        kind = "makespan" if run.objective.is_makespan else run.objective.kind
        if kind not in SHARES or not run.shop.exact.due or run.shop.deteriorating:
            search(run)
            return
        run.reserve = SHARES[kind] * (run.seconds or 0)
        search(run)
        if run.stop_reason not in ("interrupted", "target") and not run.is_unbeatable:
            _break_ties(run, SHARES[kind])

    return both


def _break_ties(run: Run, share: float) -> None:
    """Under steps, these are extra, so that the first measure loses none."""
    by_tardiness = run.objective.is_makespan
    least = lower_bound(run.shop, Objective("tardiness") if by_tardiness else MAKESPAN)

    def is_settled(score: Score) -> bool:
        return (score.tardiness if by_tardiness else score.makespan) <= least

    steps = run.steps and max(run.steps - run.steps_done, round(share * run.steps))
    with run.breaking_ties(steps, is_settled):
        if run.over():
            return
        if is_small(shop := run.flat):
            _offer_the_best(run, shop)
        elif run.value > run.bound:
            anneal_ties(run, shop, 1)
        else:
            _anneal_while_it_pays(run, shop)


def _offer_the_best(run: Run, shop: FlatShop) -> None:
    """Kernels only estimate the tardiness of a mirrored decoding, so then several are tried."""
    ranked = rank_every_order(run, shop.with_ties_broken())
    tried = MOST_MIRRORED if shop.decodings[-1].mirrored else 1
    for order in () if ranked is None else ranked[:tried]:
        run.offer(order)
        if run.over():
            return
    if shop.is_line and not run.over():  # one float cannot always hold both measures
        try_every_order_exactly(run)


def _anneal_while_it_pays(run: Run, shop: FlatShop) -> None:
    """The value is optimal, and nobody wants to wait for the whole budget without a reason."""
    idle = 0
    for turn in count():
        steps, before = FIRST_SWEEPS * GROWTH**turn * run.jobs, run.score
        if run.steps is None:
            share = steps * step_cost(shop) / max(run.remaining(), 1e-9)
        else:
            share = steps / max(run.steps - run.steps_done, 1)
        anneal_ties(run, shop, min(share, 1))
        idle = 0 if run.score < before else idle + 1
        if share >= 1 or idle == PATIENCE or run.over():
            return
