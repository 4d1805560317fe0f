import pytest

from pfsp_gpu import Shop, solve
from pfsp_gpu.engines.insertion import greedy
from pfsp_gpu.model.generate import generate
from tests import reference
from tests.engines.insertion.reference import slow_greedy


@pytest.mark.parametrize(("removals", "heat", "cells"), [(4, 0.4, 10**6), (2, 5, 1), (12, 1, 900)])
def test_the_kernel_equals_the_slow_version_however_it_is_sliced(
    monkeypatch, removals, heat, cells
):
    monkeypatch.setattr(greedy, "CELLS_PER_TURN", cells)
    shop, params = generate(12, 7), {"removals": removals, "temperature": heat}
    result = solve(shop, method="iterated-greedy", steps=12, seed=3, params=params)
    after_neh = result.moves - solve(shop, method="neh").moves
    assert (result.order, after_neh) == slow_greedy(shop.times.tolist(), 12, 3, removals, heat)
    assert result.stop_reason == "steps"


def test_more_chains_help_and_threads_change_nothing():
    options = {"method": "iterated-greedy", "steps": 5}
    shop = generate(30, 10)
    one, two = (solve(shop, chains=9, threads=threads, **options) for threads in (1, 2))
    assert (one.order, one.moves, one.chains) == (two.order, two.moves, 9)
    assert one.value < solve(shop, **options).value


@pytest.mark.parametrize(
    "times", [[[3, 4]], [[1, 9, 0], [2, 0, 5]], [[7, 1, 2], [1, 5, 3], [2, 8, 4]]]
)
def test_fewer_jobs_than_removals(times):
    assert solve(times, method="iterated-greedy", steps=9).value == reference.optimum(times)


def test_deteriorating_jobs():
    shop = Shop([[0.5, 0.25], [0.1, 1], [0.2, 0.4]], deteriorating=True)
    assert solve(shop, method="iterated-greedy", steps=9, start=[0, 1, 2]).value == 3.85


def test_makespans_past_32_bits():
    times = generate(9, 5).times * 10**9 + 1
    result = solve(times, method="iterated-greedy", steps=5)
    assert result.order == slow_greedy(times.tolist(), 5, 0, 4, 0.4)[0]
