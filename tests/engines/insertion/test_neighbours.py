import pytest

from pfsp_gpu import Shop, evaluate, solve
from pfsp_gpu.methods.rules import lpt, outlines
from pfsp_gpu.model.generate import generate
from tests.engines.insertion.reference import shift, slow_descent


@pytest.mark.parametrize(
    ("kind", "objective"),
    [("uniform", "makespan"), ("due-dates", "tardiness"), ("parallel", "flowtime")],
)
def test_descent_follows_the_ordered_search(kind, objective):
    shop, start = generate(8, 6, kind), tuple(range(8))
    path = list(slow_descent(lambda o: evaluate(shop, o, objective=objective).value, start))
    options = {"method": "descent", "objective": objective, "start": start}
    assert solve(shop, **options).order == path[-1] != start
    for steps in (1, 9, 40):
        result = solve(shop, steps=steps, **options)
        assert (result.order, result.stop_reason) == (path[steps - 1], "steps")


def test_descent_from_the_best_of_three_rules():
    shop = generate(20, 10)
    best = min(solve(shop, method=name).value for name in ("palmer", "cds", "dannenbring"))
    options = {"method": "descent", "params": {"start": "pcdsd"}}
    assert solve(shop, **options).value < solve(shop, steps=0, **options).value == best


@pytest.mark.parametrize(
    ("kind", "objective"), [("due-dates", "tardiness"), ("sparse", "flowtime")]
)
def test_all_shift_moves_the_late_jobs_or_else_all(kind, objective):
    shop = generate(9, 3, kind)
    order = start = solve(shop, method="lpt", objective=objective).order
    for job in start:
        current = evaluate(shop, order, objective=objective)
        source = order.index(job)
        if shop.exact.due and current.schedule[3 * source + 2].end <= shop.exact.due.ticks[job]:
            continue
        trials = [order, *(shift(order, source, target) for target in range(9))]
        order = min(trials, key=lambda trial: evaluate(shop, trial, objective=objective).value)
    improved = solve(shop, method="lpt", objective=objective, params={"improve": "all-shift"})
    assert improved.order == order != start


def test_neh_inserts_by_the_objective():
    shop, order = generate(8, 3, "parallel"), []

    def flowtime(jobs):
        return evaluate(Shop(shop.times[jobs], machines=shop.machines), objective="flowtime").value

    for job in next(lpt(next(outlines(shop)))):
        order = min(([*order[:k], job, *order[k:]] for k in range(len(order) + 1)), key=flowtime)
    result = solve(shop, method="neh", objective="flowtime")
    assert (result.order, result.moves) == (tuple(order), sum(range(2, 9)) + 1)
