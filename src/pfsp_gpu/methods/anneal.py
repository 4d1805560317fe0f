"""`--method anneal`: population annealing alone."""

import math

from pfsp_gpu.engines.heat_bath import Annealing, Cooling
from pfsp_gpu.engines.insertion import neh
from pfsp_gpu.engines.metropolis import anneal_population
from pfsp_gpu.methods import openings
from pfsp_gpu.methods.method import Method, is_plain_makespan
from pfsp_gpu.methods.tie_break import breaking_ties
from pfsp_gpu.search.flat_shop import FlatShop
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run

MELTING = Cooling(hot=1 / 12, cold=1 / 48)  # hot enough to forget the start


def search(run: Run) -> None:
    if openings.listed_order_will_do(run):
        return
    if is_plain_makespan(run.shop, run.objective):
        _by_heat_bath(run, PlainShop.of(run.shop))
    elif shop := openings.offer_rules(run):
        by_metropolis(run, shop)


def by_metropolis(run: Run, shop: FlatShop) -> None:
    openings.offer_insertion(run, shop)
    if not run.over():
        anneal_population(run, shop, [run.order])


def _by_heat_bath(run: Run, shop: PlainShop) -> None:
    until = run.elapsed() + run.remaining() / 2 if run.steps is None else math.inf
    run.offer(neh(run, shop, until))
    if not run.over():
        Annealing(run, shop, [shop.solution(run.order)], MELTING).run()


METHOD = Method(
    name="anneal",
    summary="Population annealing alone, from NEH",
    source="This project",
    search=breaking_ties(search),
    gpu=True,
    anneals=True,
)
