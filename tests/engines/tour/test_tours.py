"""Distances against the exact evaluator, the bound against SciPy, and tours against enumeration."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from pfsp_gpu import Shop, evaluate, solve
from pfsp_gpu.devices import Cpu
from pfsp_gpu.engines.tour import is_tour
from pfsp_gpu.engines.tour.cpu_bound import Offsets, measure
from pfsp_gpu.engines.tour.cpu_kernel import Tour, advance
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN, Objective
from pfsp_gpu.search.flatten import flatten
from tests.checker import check_result
from tests.devices.provide import emulate


def no_wait(jobs, machines, seed, has_setups=False):
    random = np.random.default_rng(seed)
    setups = random.integers(60, size=(machines, jobs + 1, jobs))
    more = {"first_setups": setups[:, :1], "setups": setups[:, 1:]} if has_setups else {}
    return Shop(random.integers(100, size=(jobs, machines)), max_wait=0, **more)


def distances_of(shop):
    flat, distances = flatten(shop, MAKESPAN), np.empty((shop.jobs + 1,) * 2, np.int32)
    measure(flat, Offsets.of(flat), range(shop.jobs + 1), distances)
    return distances


def length(distances, nodes):
    return sum(distances[link] for link in pairwise([*nodes, nodes[0]]))


@pytest.mark.parametrize("has_setups", [False, True])
@pytest.mark.parametrize("machines", [1, 2, 5])
def test_a_tour_is_as_long_as_its_makespan(machines, has_setups):
    shop = no_wait(4, machines, machines, has_setups)
    distances = distances_of(shop)
    for order in permutations(range(4)):
        assert length(distances, [*order, 4]) == evaluate(shop, order).value


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_the_best_assignment(seed):
    shop = no_wait(40, 12, seed, has_setups=seed % 2)
    costs = distances_of(shop) + 10**6 * np.eye(41, dtype=int)
    result = solve(shop, steps=1)
    assert result.lower_bound == costs[linear_sum_assignment(costs)].sum() < result.value


@pytest.mark.parametrize("nodes", [5, 6, 8])
def test_chains_keep_their_books_and_find_the_shortest_tour(nodes):
    distances = np.random.default_rng(nodes).integers(100, size=(nodes, nodes), dtype=np.int32)
    nearest = np.argsort(distances + 1000 * np.eye(nodes), axis=1)[:, :4].copy()
    tour = Tour.of(distances, np.arange(nodes))
    for step in range(200):
        advance(distances, nearest, tour, 1, step, np.array([30]))
        assert sorted(tour.nodes) == list(range(nodes))
        assert tour.length == length(distances, tour.nodes)
    shortest = min(length(distances, [0, *rest]) for rest in permutations(range(1, nodes)))
    assert tour.shortest == length(distances, tour.best) == shortest


@pytest.mark.parametrize("scale", [1, 0.1, 10**9])
def test_two_machines_are_solved_with_a_proof(scale):
    result = solve(Shop(np.round(generate(60, 2).times * scale, 1), max_wait=0), steps=20_000)
    check_result(result)
    assert result.stop_reason == "optimal"


def test_rounded_times_prove_nothing():
    shop = Shop(generate(60, 2).times / 7, max_wait=0)
    assert solve(shop, steps=2000).exact_bound == evaluate(shop).exact_bound


def test_the_trace_shows_makespans_and_a_falling_temperature():
    result = solve(no_wait(50, 10, 2), steps=2560, chains=1)
    first, *_, last = result.trace
    assert first.temperature > last.temperature == 0
    assert result.value <= last.value < 1.01 * result.value


@pytest.mark.parametrize("machines", [1, 3])
def test_families_stay_together(machines):
    random = np.random.default_rng(0)
    family, between = random.integers(15, size=300), random.integers(200, 900, (15, 15))
    setups = (between * ~np.eye(15, dtype=bool))[family[:, None], family]
    shop = Shop(random.integers(1, 100, (300, machines)), setups=[setups] * machines, max_wait=0)
    assert np.count_nonzero(np.diff(family[list(solve(shop, steps=500).order)])) == 14


def test_it_beats_beams_and_annealing():
    shop = no_wait(80, 10, 0)
    tour, *others = (solve(shop, method=name, steps=2000) for name in ("auto", "beam", "anneal"))
    assert all(tour.value < other.value for other in others)


def test_threads_and_slices_do_not_change_the_result(monkeypatch):
    shop, options = no_wait(50, 10, 1), {"steps": 700, "chains": 5}
    first = solve(shop, threads=1, **options)
    monkeypatch.setattr(Cpu, "slice_seconds", 1e-5)
    second = solve(shop, threads=3, **options)
    assert (first.order, first.moves, first.stop_reason) == (second.order, second.moves, "steps")
    assert [point[1:] for point in first.trace] == [point[1:] for point in second.trace]


@pytest.mark.parametrize(
    ("features", "objective"),
    [
        ({"max_wait": [0, 1, 0]}, "makespan"),
        ({"blocking": True}, "makespan"),
        ({"max_wait": 0}, "flowtime"),
        ({"max_wait": 0, "release": range(9)}, "makespan"),
        ({"max_wait": 0, "machines": [1, 2, 1]}, "makespan"),
        ({"max_wait": 0, "setups": np.ones((3, 9, 9)), "setups_before_arrival": False}, "makespan"),
    ],
)
def test_other_problems_are_not_tours(features, objective):
    assert not is_tour(flatten(Shop(generate(9, 3).times, **features), Objective(objective)))


def test_the_result_names_the_device_that_did_the_work(monkeypatch):
    emulate(monkeypatch)
    assert solve(no_wait(20, 5, 0), backend="cuda", steps=10).backend == "cpu"
