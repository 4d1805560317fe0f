"""Searches on plants: fixed jobs, calendars, changeovers and ties."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import InputError, Shop, evaluate, solve
from pfsp_gpu.engines.beam import Forward
from pfsp_gpu.engines.beam.forward.task import units
from pfsp_gpu.methods import METHODS
from pfsp_gpu.model.bounds import lower_bound
from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.pricing.orders import price_orders
from tests.plants import Reference, plants
from tests.reference import makespan
from tests.shops import OBJECTIVES


def scores(shop, objective):
    """Of every order that keeps the fixed jobs."""
    orders = permutations(shop.free_jobs.tolist())
    return [score(shop, shop.fixed + order, Objective.parse(objective)) for order in orders]


@settings(max_examples=150)
@given(plants(most_jobs=5, least_free=1), st.sampled_from(OBJECTIVES))
def test_kernels_and_bounds_agree_with_the_exact_evaluator(plant, objective):
    shop, goal = Shop(**plant), Objective.parse(objective)
    flat, values = flatten(shop, goal), [each.value for each in scores(shop, objective)]
    assert lower_bound(shop, goal) <= min(values)
    orders = np.array(list(permutations(range(flat.job_count))))
    changes = np.array(values, float) - float(values[0])  # kernels leave out what is overdue
    prices = price_orders(flat, orders)
    assert prices - prices[0] == pytest.approx(changes, abs=1e-6)
    if not (shop.exact.due.ticks < 0).any():
        assert flat.in_user_units(prices[0]) == pytest.approx(float(values[0]))
    if flat.is_line and not flat.stops:
        kind = Forward(flat)
        prices = kind.values(orders.astype(np.uint16)) * units(kind.shop)[1]
        assert prices - prices[0] == pytest.approx(changes, abs=0.02)


@settings(max_examples=40)
@given(plants(most_jobs=4), st.sampled_from(["makespan", "tardiness", "tardy-jobs"]))
def test_small_plants_get_the_best_order_and_the_best_of_its_ties(plant, objective):
    shop, reference = Shop(**plant), Reference(plant)
    result = solve(shop, objective=objective, steps=50)
    measures = 3 if objective == "makespan" else 2
    assert result.order[: len(shop.fixed)] == reference.fixed
    assert result.exact[:measures] == min(scores(shop, objective))[:measures]
    if max(shop.machines) == 1:
        assert result.optimal
        assert result.value == min(reference.score(o, objective)[0] for o in reference.orders())


@pytest.mark.parametrize("method", [method.name for method in METHODS.values()])
def test_every_method_keeps_the_fixed_jobs(method):
    times = generate(12, 2).times
    shop = Shop(times, due=times.sum(axis=1) * 4, free_from=[30, 400], fixed=[7, 3])
    result = solve(shop, method=method, steps=40, start=range(12) if "-" in method else None)
    assert result.order[:2] == (7, 3)
    assert result.value == makespan(times.tolist(), result.order, [30, 400])


@pytest.mark.parametrize("method", ["auto", "beam", "anneal", "iterated-greedy", "johnson"])
@pytest.mark.parametrize("seed", range(3))
def test_a_plain_shop_is_solved_from_its_starting_state(method, seed):
    stages = 2 if method == "johnson" else 5
    times, free = generate(9, stages, seed=seed).times, [0, 260, 200, 450, 0][:stages]
    result = solve(Shop(times, free_from=free), fixed=[8, 7], method=method, steps=300)
    best = min(makespan(times.tolist(), (8, 7, *rest), free) for rest in permutations(range(7)))
    assert result.value == best
    assert result.optimal or method in ("anneal", "iterated-greedy")


@pytest.mark.parametrize("more", [{"max_wait": 0}, {"blocking": True}, {}])
def test_longer_lines_with_families_reach_the_optimum(more):
    rules = [{"time": 25}, {"from": "a", "to": "b", "time": 70}]
    plant = {"families": list("abcabcabcab"), "changeovers": rules, "free_from": [0, 300, 0]}
    shop = Shop(generate(11, 3).times, fixed=[3, 4], **plant, **more)
    flat = flatten(shop, Objective("makespan"))
    best = price_orders(flat, np.array(list(permutations(range(9))))).min()
    assert solve(shop, steps=3000).value == best


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "tardy-jobs"])
@pytest.mark.parametrize("machines", [None, [2, 1, 2]])
def test_breaking_ties_costs_the_first_measure_nothing(monkeypatch, objective, machines):
    times = generate(30, 3).times
    due = np.random.default_rng(0).integers(900, 2400, 30)
    shop = Shop(times, due=due - 500 * (objective == "makespan"), machines=machines)
    broken = solve(shop, objective=objective, steps=4000)
    monkeypatch.setattr("pfsp_gpu.methods.tie_break.SHARES", {})
    assert broken.exact < solve(shop, objective=objective, steps=4000).exact


def test_ties_between_restarts_go_to_the_other_measure():
    shop = Shop(np.ones((9, 1), int), due=range(9, 0, -1))
    runs = [solve(shop, method="si-ssa", steps=1, seed=seed).exact for seed in range(6)]
    best = solve(shop, method="si-ssa", steps=1, restarts=6)
    assert best.exact == runs[best.best_seed] == min(runs) < runs[0]


def test_a_plan_with_every_job_fixed_is_optimal():
    result = solve(generate(3, 2), fixed=["3", "1", "2"])
    assert (result.names, result.optimal) == (("3", "1", "2"), True)
    assert result.value == evaluate(generate(3, 2), [2, 0, 1]).value


def test_an_unknown_fixed_job_is_refused():
    with pytest.raises(InputError, match="fixed, position 2: there is no job '7'"):
        solve(generate(3, 2), fixed=["1", "7"])
