import csv

import numpy as np
import pytest

from pfsp_gpu import read_all, solve
from pfsp_gpu.engines.proof.cpu import DepthFirst
from tests import reference
from tests.engines.proof.reference import brute_force


def small_shops(count):
    """Many with zeros and ties, and some past 32 bits."""
    random = np.random.default_rng(count)
    for _ in range(count):
        shape = random.integers(1, 8), random.integers(1, 7)
        times = random.integers(0, random.choice([2, 4, 100, 10**10]), shape)
        yield times * (random.random(shape) < random.choice([0.6, 1]))


def test_the_search_finds_and_proves_the_optimum_of_thousands_of_shops():
    for count, times in enumerate(small_shops(3000)):
        search, best = DepthFirst(times), int(times.sum()) + 1
        while not search.exhausted:
            if (found := search.advance(best, nodes=1 + count % 50)) is not None:
                assert sorted(found.order) == list(range(len(times)))
                assert best > found.value == reference.makespan(times.tolist(), found.order)
                best = found.value
        assert best == brute_force(times)


def test_auto_proves_the_optimum_of_small_shops():
    for times in small_shops(200):
        result = solve(times, steps=20_000, backend="cpu", threads=1)
        assert result.value == result.lower_bound == brute_force(times)
        assert result.stop_reason == "optimal"


def test_a_search_on_rounded_times_proves_nothing(monkeypatch):
    monkeypatch.setattr("pfsp_gpu.methods.openings.MOST_JOBS", 6)
    times = np.random.default_rng(0).random((7, 5))
    result = solve(times, steps=2000, backend="cpu")
    assert result.value == pytest.approx(reference.optimum(times.tolist()))
    assert (result.optimal, result.stop_reason) == (False, "steps")


def test_decimals_are_proved_exactly():
    times = np.random.default_rng(0).integers(1, 999, (7, 5))
    result = solve(times / 100, steps=2000, backend="cpu")
    assert result.value == result.lower_bound == brute_force(times) / 100


def test_no_proof_contradicts_a_best_known_value(data):
    with (data / "taillard/bounds.csv").open() as file:
        table = {row["name"]: row for row in csv.DictReader(file)}
    shops = read_all("taillard") + read_all(data / "orlib/flowshop1.txt")
    proved = 0
    for shop in shops:
        result = solve(shop, method="beam", steps=200, threads=1)
        assert result.lower_bound <= (result.best_known or result.value)
        assert result.value >= int(table.get(shop.name, {}).get("best_lower_bound", 0))
        if result.best_known:
            search = DepthFirst(shop.times)
            while not search.exhausted and search.nodes < 2000:
                if search.advance(result.best_known + 1, 2000) is not None:
                    break
            assert not search.exhausted  # the best-known order is below this limit
        proved += result.optimal
    assert proved >= 10
