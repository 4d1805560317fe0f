"""`--method beam`: beam searches and proofs, with no annealing."""

from pfsp_gpu.methods import openings
from pfsp_gpu.methods.method import Method, makespan_only
from pfsp_gpu.methods.portfolio import portfolio_for
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run


def search(run: Run) -> None:
    if openings.listed_order_will_do(run):
        return
    portfolio = portfolio_for(run, PlainShop.of(run.shop))
    if run.steps is None:
        portfolio.search(1)
        return
    for percent in range(1, 101):  # so that the progress shows
        portfolio.search(0.01)
        if run.over():
            return
        run.steps_done = run.steps * percent // 100


METHOD = Method(
    name="beam",
    summary="Beam searches from both ends of the order, and proofs",
    source="This project, after Libralesso, Focke, Secardin and Jost (2022)",
    search=search,
    refusal=makespan_only,
    gpu=True,
)
