import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN, Objective
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.pricing.orders import price_orders
from tests.engines.metropolis.reference import evaluate, job_ends
from tests.shops import OBJECTIVES, small_shops


def value_on_grid(shop, objective, order):
    flat = flatten(shop, objective)
    return flat.in_user_units(evaluate(flat, list(order))[1])


@settings(max_examples=150)
@given(small_shops(), st.sampled_from(OBJECTIVES), st.randoms(use_true_random=False))
def test_the_grid_agrees_with_the_exact_evaluator(shop, name, random):
    objective, order = Objective.parse(name), random.sample(range(shop.jobs), shop.jobs)
    exact = float(score(shop, order, objective).value)
    assert value_on_grid(shop, objective, order) == pytest.approx(exact, rel=1e-5, abs=1e-5)
    flat = flatten(shop, objective)
    for decoding in flat.decodings:
        assert max(end for _, end in job_ends(flat, order, decoding)) <= flat.horizon


@pytest.mark.parametrize("unit", [1e-90, 1 / 60, 0.1, 1000, 1e9, 1e90])
def test_any_unit_of_time(unit):
    shop = Shop(generate(6, 3).times * unit, release=np.arange(6) * unit)
    exact = float(score(shop, range(6), Objective("flowtime")).value)
    assert value_on_grid(shop, Objective("flowtime"), range(6)) == pytest.approx(exact, rel=1e-6)


def test_a_huge_setup_does_not_flatten_the_other_times():
    shop = Shop([[2, 3], [4, 1]], setups=[[[0, 1], [10**11, 0]], None])
    assert value_on_grid(shop, MAKESPAN, [0, 1]) == 8


def test_a_job_that_ends_when_due_is_on_time_after_rounding():
    shop = Shop([[0.5, 0.25], [0.1, 1]], due=[1.875, 3.75], deteriorating=True)
    assert value_on_grid(shop, Objective("tardy-jobs"), [0, 1]) == 0
    assert value_on_grid(shop, Objective("tardy-jobs"), [1, 0]) == 1


def test_deteriorating_values_past_the_range_of_a_float():
    shop = generate(2000, 2, "deteriorating")
    exact = score(shop, range(2000), MAKESPAN).value
    assert exact > 10**308
    ratio = int(value_on_grid(shop, MAKESPAN, range(2000))) / exact
    assert float(ratio) == pytest.approx(1, rel=1e-3)


def test_the_guide_changes_the_energy_and_not_the_value():
    shop = Shop([[4], [4], [4]], due=[4, 6, 1])
    flat = flatten(shop, Objective("tardy-jobs")).with_guide(0.5, 8)
    assert evaluate(flat, [0, 1, 2]) == (2 + 0.5 * 2 / 8 + 0.5, 2)


@pytest.mark.parametrize(
    ("kind", "objective"), [("parallel", "makespan"), ("hybrid", "mix:0.1"), ("setups", "flowtime")]
)
@pytest.mark.parametrize("length", [1, 5, 12])
def test_pricing_whole_and_partial_orders(kind, objective, length):
    flat = flatten(generate(12, 4, kind), Objective.parse(objective))
    orders = np.random.default_rng(0).random((19, 12)).argsort()[:, :length]
    expected = [evaluate(flat, order)[1] for order in orders.tolist()]
    assert price_orders(flat, orders).tolist() == expected
