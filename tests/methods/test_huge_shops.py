"""Short limits on huge shops. A clock that only evaluations advance stands in for their size."""

import math
import tracemalloc

import numpy as np
import pytest

from pfsp_gpu import Shop, evaluate, solve
from pfsp_gpu.methods.rules import outlines
from pfsp_gpu.model.bounds import lower_bound
from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN, Objective
from pfsp_gpu.search.effort import exact_seconds
from pfsp_gpu.search.flatten import flatten
from tests.checker import check_result

TIMES = generate(30, 4).times
PARALLEL = Shop(TIMES * 1000, machines=[3] * 4)


@pytest.fixture
def evaluations(monkeypatch):
    """The orders that are evaluated. Each takes a second."""
    orders = []

    def slowly(shop, order, objective):
        orders.append(order)
        return score(shop, order, objective)

    monkeypatch.setattr("pfsp_gpu.search.run.perf_counter", lambda: len(orders))
    monkeypatch.setattr("pfsp_gpu.search.run.exact_seconds", lambda *_: 1.0)
    monkeypatch.setattr("pfsp_gpu.search.run.score", slowly)
    monkeypatch.setattr("pfsp_gpu.model.result.score", slowly)
    return orders


@pytest.mark.parametrize(
    ("shop", "objective", "rule"),
    [
        (PARALLEL, "makespan", "dannenbring"),
        (Shop(TIMES / 100, deteriorating=True), "flowtime", "dannenbring"),
        (Shop(TIMES, machines=[3] * 4, release=TIMES[:, 0] * 9), "makespan", "erd"),
        (Shop(TIMES, machines=[3] * 4, due=TIMES[:, 0] * 5), "tardiness", "edd"),
    ],
)
def test_the_only_evaluation_is_announced_and_goes_to_a_rule(evaluations, shop, objective, rule):
    news = []
    result = solve(shop, objective=objective, time=1.5, backend="cpu", on_progress=news.append)
    assert (news[0].seconds, news[0].value) == (0, math.inf)
    assert "takes about 1.0 s" in news[0].notice
    assert result.exact == score(shop, result.order, Objective(objective))
    assert (evaluations, result.seconds, result.stop_reason) == ([result.order], 1, "time")
    assert result.order == solve(shop, objective=objective, method=rule).order


def test_the_listed_order_comes_second_and_a_start_first(evaluations):
    solve(PARALLEL, time=2.5, backend="cpu")
    assert evaluations[1:] == [tuple(range(30))]
    start = tuple(range(30))[::-1]
    assert solve(PARALLEL, time=1, start=start, backend="cpu").order == start


def test_the_largest_shops_are_known_to_be_slow():
    ones = np.ones((20_000, 50), int)
    assert exact_seconds(Shop(ones, machines=[3] * 50), MAKESPAN) > 1
    assert exact_seconds(Shop(ones[:, :20], machines=[1000] * 20), MAKESPAN) > 1
    assert exact_seconds(Shop(ones[:, :5] / 100, deteriorating=True), Objective("flowtime")) > 1
    assert exact_seconds(Shop(ones), MAKESPAN) < 0.1


@pytest.mark.parametrize(
    ("method", "engine"), [("auto", "metropolis.control"), ("descent", "insertion.neighbours")]
)
def test_a_step_that_would_pass_the_limit_is_not_begun(monkeypatch, method, engine):
    monkeypatch.setattr(f"pfsp_gpu.engines.{engine}.kernel_seconds", lambda shop: 1e6)
    result = solve(PARALLEL, method=method, time=100, backend="cpu")
    assert (result.stop_reason, result.trace) == ("time", ())


def hybrid(jobs, **more):
    dice = np.random.default_rng(0)
    return Shop(
        dice.integers(1, 100, (jobs, 2)),
        machines=[3, 3],
        speeds=dice.integers(7, 14, (2, 3, jobs)) / 10,
        setups=dice.integers(1, 100, (2, jobs, jobs)),
        **more,
    )


def test_a_large_table_of_setups_is_copied_only_for_the_kernels():
    shop = hybrid(700)
    tracemalloc.start()
    lower_bound(shop, MAKESPAN)
    next(outlines(shop))
    flatten(shop, MAKESPAN)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.75 * sum(table.ticks.nbytes for table in shop.exact.setups)


@pytest.mark.parametrize("more", [{}, {"fixed": [7, 3], "setups_before_arrival": False}])
def test_a_long_hybrid_starts_with_its_setups_in_order(more):
    result = solve(shop := hybrid(260, **more), steps=1, backend="cpu")
    check_result(result)
    assert result.value < 0.85 * evaluate(shop).value
