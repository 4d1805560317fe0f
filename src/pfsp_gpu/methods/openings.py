"""Quick first orders, for any shop and objective."""

import math
from collections.abc import Iterable

import numpy as np

from pfsp_gpu.engines.insertion import Neighbours
from pfsp_gpu.engines.proof import MOST_JOBS, is_small, try_every_order
from pfsp_gpu.methods import rules
from pfsp_gpu.methods.dispatch import least_waste
from pfsp_gpu.search.effort import kernel_seconds
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run

RULES_SHARE = 0.1  # of a time budget, at the most
START_SHARE = 0.4
DISPATCH_SHARE = 0.8
MANY_JOBS = 250  # chains are slow to sort out the setups of more
FEW_JOBS = 20  # the annealer orders so many at once, from any start
INSERTION_STEPS = 1 / 16  # inserting every job costs about this many steps × jobs²


def listed_order_will_do(run: Run) -> bool:
    """Offer the order that the run begins with, and say whether there is no more to do.

    If there may be time to evaluate just one order, a rule's goes before the listed one.
    """
    listed = run.order
    if run.is_pressed and not run.start:
        _offer_rule(run, next(_rule_orders(run)))
        if run.over():
            return True
    run.offer(listed)
    return run.over()


def every_order_will_do(run: Run) -> bool:
    """Try them all, if a plain shop is tiny and its rounded times allow no other proof."""
    if run.jobs > MOST_JOBS or PlainShop.of(run.shop).exact:
        return False
    if small := is_small(run.flat):
        try_every_order(run, run.flat)
    return small


def offer_rules(run: Run) -> FlatShop | None:
    """Offer the orders of the rules that suit the shop. Gives the shop, if the search goes on."""
    orders = _rule_orders(run)
    until = run.elapsed() + _until(run, RULES_SHARE)
    for order in orders:
        _offer_rule(run, order)
        if run.over() or run.elapsed() > until:
            break
    return None if run.over() else run.flat


def offer_insertion(run: Run, shop: FlatShop) -> None:
    """NEH, taking the jobs in the best order so far: if it is cut short, the rest stay in that."""
    if shop.is_line or shop.job_count <= FEW_JOBS:
        return  # on a line, steps are so cheap that annealing gains more in the same time
    until, steps = _until(run, START_SHARE), INSERTION_STEPS * run.jobs**2
    if shop.setups.size and run.jobs > MANY_JOBS:
        run.offer(least_waste(run, _until(run, DISPATCH_SHARE)))
    # Half of the jobs take an eighth of the time. Inserting fewer is not worth it.
    seconds = steps * kernel_seconds(shop) / 8
    if run.elapsed() + seconds < until and (run.steps is None or run.steps >= steps):
        run.offer(Neighbours(run, until).insert_each(run.order))


def _rule_orders(run: Run) -> rules.Orders:
    """The clock may allow only one, so under a time limit the most promising comes first."""
    shop, objective, outline = run.shop, run.objective, next(rules.outlines(run.shop))
    if shop.exact.weight and not objective.is_makespan:  # Smith's rule: a heavy job seems short
        weights = np.maximum(shop.exact.weight.floats()[run.free_jobs, None], 1e-100)
        outline = outline._replace(times=outline.times / weights)
    chosen = [rules.dannenbring] if objective.is_makespan else [rules.spt]
    chosen += [rules.edd] * (shop.exact.due is not None)
    chosen += [rules.erd] * (shop.exact.release is not None)
    if run.seconds is not None:
        first = [rules.dannenbring] * shop.deteriorating  # there the last ends dwarf all others
        first += [rules.edd] * (not objective.is_makespan and objective.kind != "flowtime")
        chosen = first + [rules.erd] * (shop.exact.release is not None) + chosen
    return (next(rule(outline)) for rule in dict.fromkeys(chosen))


def _offer_rule(run: Run, order: Iterable[int]) -> None:
    run.offer(order)
    run.moves += 1


def _until(run: Run, share: float) -> float:
    return math.inf if run.seconds is None else run.seconds * share
