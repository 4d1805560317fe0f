"""Quick first orders, for any shop and objective."""

import math

from pfsp_gpu.engines.insertion import Neighbours
from pfsp_gpu.engines.proof import MOST_JOBS, is_small, try_every_order
from pfsp_gpu.methods import rules
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run

RULES_SHARE = 0.1  # of a time budget, at the most
START_SHARE = 0.4
FEW_JOBS = 20  # the annealer orders so many at once, from any start
INSERTION_STEPS = 1 / 16  # inserting every job costs about this many steps × jobs²


def listed_order_will_do(run: Run) -> bool:
    """Offer the order that the run begins with, and say whether there is no more to do."""
    run.offer(run.order)
    return run.over()


def every_order_will_do(run: Run) -> bool:
    """Try them all, if a plain shop is tiny and its rounded times allow no other proof."""
    if run.jobs > MOST_JOBS or PlainShop.of(run.shop).exact:
        return False
    if small := is_small(shop := flatten(run.shop, run.objective)):
        try_every_order(run, shop)
    return small


def offer_rules(run: Run) -> FlatShop | None:
    """Offer the orders of the rules that suit the shop. Gives the shop, if the search goes on."""
    outline, exact, until = next(rules.outlines(run.shop)), run.shop.exact, _until(run, RULES_SHARE)
    chosen = [rules.dannenbring] if run.objective.is_makespan else [rules.spt]
    chosen += [rules.edd] * (exact.due is not None) + [rules.erd] * (exact.release is not None)
    for rule in chosen:
        run.offer(next(rule(outline)))
        run.moves += 1
        if run.over() or run.elapsed() > until:
            break
    return None if run.over() else flatten(run.shop, run.objective)


def offer_insertion(run: Run, shop: FlatShop) -> None:
    """NEH, taking the jobs in the best order so far: if it is cut short, the rest stay in that."""
    if shop.is_line or shop.job_count <= FEW_JOBS:
        return  # on a line, steps are so cheap that annealing gains more in the same time
    until, steps = _until(run, START_SHARE), INSERTION_STEPS * run.jobs**2
    if run.elapsed() < until and (run.steps is None or run.steps >= steps):
        run.offer(Neighbours(run, until).insert_each(run.order))


def _until(run: Run, share: float) -> float:
    return math.inf if run.seconds is None else run.seconds * share
