"""`--method beam`: beam searches and proofs, with no annealing."""

from collections.abc import Mapping
from typing import Any

from pfsp_gpu.methods import openings
from pfsp_gpu.methods.method import Method, is_plain_makespan
from pfsp_gpu.methods.portfolio import plain_portfolio
from pfsp_gpu.methods.relay import Relay
from pfsp_gpu.methods.tie_break import breaking_ties
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run


def search(run: Run) -> None:
    if openings.listed_order_will_do(run):
        return
    if is_plain_makespan(run.shop, run.objective):
        _on_a_plain_shop(run)
    elif shop := openings.offer_rules(run):
        Relay(run, shop).search(1)


def _on_a_plain_shop(run: Run) -> None:
    if openings.every_order_will_do(run):
        return
    portfolio = plain_portfolio(run, PlainShop.of(run.shop))
    if run.steps is None:
        portfolio.search(1)
        return
    for percent in range(1, 101):  # so that the progress shows
        portfolio.search(0.01)
        if run.over():
            return
        run.steps_done = run.steps * percent // 100


def refusal(shop: Shop, objective: Objective, settings: Mapping[str, Any]) -> str | None:
    if max(shop.machines) > 1:
        return "cannot take a shop with parallel machines"
    if shop.deteriorating and not objective.is_makespan:
        return f"minimises the makespan of deteriorating jobs, not {objective.name}"
    return None


METHOD = Method(
    name="beam",
    summary="Beam searches, and proofs for the makespan of a plain shop",
    source="This project, after Libralesso, Focke, Secardin and Jost (2022)",
    search=breaking_ties(search),
    refusal=refusal,
    gpu=True,
)
