from itertools import permutations

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import pfsp_gpu
from pfsp_gpu.devices import Cpu
from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from tests.checker import check_result
from tests.shops import OBJECTIVES, small_shops


def solve(shop, **options):
    return pfsp_gpu.solve(shop, backend="cpu", **options)


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [("flowtime", 66), ("tardiness", 10), ("tardy-jobs", 1), ("mix:0.5", 13)],
)
def test_known_optima(objective, optimum):
    shop = Shop([[5, 8, 2], [5, 1, 5], [2, 8, 1], [2, 1, 8]], due=[16, 12, 25, 20])
    assert solve(shop, objective=objective, method="anneal", steps=200).value == optimum
    result = solve(shop, objective=objective)
    assert (result.value, result.stop_reason) == (optimum, "optimal")


def test_trying_every_order_is_no_proof_with_a_greedy_decoder():
    result = solve(generate(6, 3, "parallel", 1), objective="flowtime")
    assert (result.moves >= 720, result.optimal, result.stop_reason) == (True, False, "done")


@settings(max_examples=60, phases=[Phase.generate])
@given(small_shops().filter(lambda shop: not shop.deteriorating), st.sampled_from(OBJECTIVES))
def test_small_shops_match_enumeration(shop, name):
    objective = Objective.parse(name)
    assume(shop.features or not objective.is_makespan)
    best = min(score(shop, order, objective).value for order in permutations(range(shop.jobs)))
    for method in ("auto", "anneal"):
        result = solve(shop, method=method, objective=name, steps=500, threads=1)
        check_result(result)
        assert result.exact.value == best


@pytest.mark.parametrize("name", ["flowtime", "tardiness", "mix:0.3"])
def test_deteriorating_jobs_match_enumeration(name):
    rates = generate(5, 3, "deteriorating").times
    shop = Shop(rates, deteriorating=True, due=[9, 4, 6, 12, 5], weight=[1, 2, 1, 3, 1])
    best = min(score(shop, order, Objective.parse(name)).value for order in permutations(range(5)))
    for method in ("auto", "anneal"):
        assert solve(shop, method=method, objective=name, steps=500).exact.value == best


def test_threads_and_slices_do_not_change_the_result(monkeypatch):
    options = {"objective": "tardy-jobs", "steps": 3000, "chains": 40, "seed": 2}
    shop = generate(25, 4, "due-dates")
    first = solve(shop, threads=1, **options)
    monkeypatch.setattr(Cpu, "slice_seconds", 1e-5)
    second = solve(shop, threads=3, **options)
    assert (first.order, first.moves, first.stop_reason) == (second.order, second.moves, "steps")
    assert [point[1:] for point in first.trace] == [point[1:] for point in second.trace]


def test_the_temperature_follows_the_unit_of_time():
    times = generate(25, 5).times
    small, large = (solve(Shop(times * k), objective="flowtime", steps=5000) for k in (1, 4))
    assert small.order == large.order
    assert large.trace[-1].temperature == pytest.approx(4 * small.trace[-1].temperature)


def test_one_huge_time_leaves_the_other_jobs_well_ordered():
    times = generate(20, 5).times
    alone = solve(Shop(times), objective="flowtime", steps=20_000).value
    beside = solve(
        Shop(np.vstack([times, [1, 1, 10**5, 1, 1]])), objective="flowtime", steps=20_000
    )
    assert beside.order[-1] == 20
    assert pfsp_gpu.evaluate(times, beside.order[:-1], objective="flowtime").value < 1.01 * alone


def test_it_beats_the_published_annealer_on_a_hybrid_shop():
    shop, options = generate(24, 4, "hybrid"), {"objective": "mix:0.1", "steps": 2000}
    assert solve(shop, **options).value < solve(shop, method="hybrid-sa", **options).value


def test_a_start_is_never_made_worse():
    shop = generate(30, 4, "setups")
    good = solve(shop, steps=20_000)
    assert solve(shop, start=good.order, steps=30, seed=1).value <= good.value


def test_a_time_budget_ends_the_run():
    result = solve(generate(30, 4, "setups"), time=0.2, chains=3)
    assert (result.stop_reason, result.chains) == ("time", 3)
