from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import Shop, solve
from pfsp_gpu.engines.proof import exact_line
from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.objective import Objective
from tests.plants import plants
from tests.shops import OBJECTIVES, small_shops

HAIR = Fraction(1, 10**30)
MINUTES = np.array([[50, 80, 20], [50, 10, 50], [20, 80, 10], [20, 10, 80]])


def best_score(shop, objective):
    orders = permutations(shop.free_jobs.tolist())
    return min(score(shop, (*shop.fixed, *order), objective) for order in orders)


def as_line(plant):
    """With the awkward times that rates give."""
    times = [[Fraction(time * 1013, 1009) for time in row] for row in plant["times"]]
    return Shop(**plant | {"machines": None, "times": times})


@settings(max_examples=150)
@given(
    small_shops(most_jobs=4, most_machines=1) | plants(most_jobs=4, least_free=2).map(as_line),
    st.sampled_from(OBJECTIVES).map(Objective.parse),
)
def test_the_best_is_that_of_the_exact_evaluator(shop, objective):
    best = min(exact_line.best_of_each_slice(shop, objective))
    order = (*shop.fixed, *shop.free_jobs[best.order].tolist())
    assert score(shop, order, objective) == best_score(shop, objective)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize(
    "shop",
    [
        Shop([[0.1, 0.5, 0.7], [0.9, 0.2, 0.1], [0.3, 0.8, 0.3]], deteriorating=True),
        Shop(MINUTES / 60),
        Shop(MINUTES / 60, blocking=True, fixed=[2]),
        Shop(1 + MINUTES * HAIR),
        Shop(MINUTES, weight=[1e-20, 1, 1, 1], release=[0, 1 / 3, 0, 0]),
    ],
    ids=["rates", "hours", "a fixed job", "differences that floats miss", "rounded weights"],
)
def test_a_tiny_shop_with_rounded_times_is_proved(shop, objective, monkeypatch):
    monkeypatch.setattr(exact_line, "SLICE_OPERATIONS", 6)
    result = solve(shop, objective=objective, steps=10**9, backend="cpu")
    assert result.exact.value == result.exact_bound
    assert result.exact.value == best_score(shop, Objective(objective)).value
    assert result.stop_reason == "optimal"


def test_ties_are_broken_exactly():
    shop = Shop([[1 + k * HAIR] for k in (2, 3, 0, 1)], due=[0] * 4)
    assert solve(shop, backend="cpu").order == (2, 3, 0, 1)


def test_an_enumeration_that_is_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr("pfsp_gpu.search.run.REPORT_SECONDS", 0)
    shop = Shop(MINUTES / 60)
    result = solve(shop, backend="cpu", on_progress=lambda progress: progress.moves >= 24)
    assert (result.optimal, result.stop_reason) == (False, "interrupted")
