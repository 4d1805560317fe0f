"""Beams on lines, alone and in `auto`."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from pfsp_gpu import InputError, Shop, evaluate, solve
from pfsp_gpu.devices import Cpu
from pfsp_gpu.engines.beam import Forward
from pfsp_gpu.methods.portfolio import Portfolio
from pfsp_gpu.methods.relay import Relay
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN
from pfsp_gpu.search.flat_shop import flatten
from tests.checker import check_result
from tests.engines.beam.stories import line
from tests.shops import OBJECTIVES, small_shops

LINES = small_shops(most_machines=1).filter(lambda shop: not shop.deteriorating)
SIMPLER = {"auto": "anneal", "beam": "neh"}
PROBLEMS = {
    "flow time": (line(40, 6), "flowtime"),
    "tardiness": (generate(40, 6, "releases"), "tardiness"),
    "small setups": (line(40, 6, setups=10), "makespan"),
    "large setups": (line(40, 6, setups=120), "makespan"),
    "blocking": (generate(40, 6, "blocking"), "makespan"),
}


@settings(max_examples=60, phases=[Phase.generate])
@given(LINES, st.sampled_from(OBJECTIVES))
def test_beams_alone_match_enumeration(shop, objective):
    orders = permutations(range(shop.jobs))
    best = min(evaluate(shop, order, objective=objective).exact.value for order in orders)
    result = solve(shop, method="beam", objective=objective, steps=1, threads=1)
    check_result(result)
    assert result.exact.value == best


@pytest.mark.parametrize("method", ["auto", "beam"])
@pytest.mark.parametrize(("shop", "objective"), PROBLEMS.values(), ids=PROBLEMS)
def test_a_good_order_whatever_the_threads_and_slices(monkeypatch, shop, objective, method):
    options = {"objective": objective, "steps": 1500}
    first = solve(shop, method=method, threads=1, **options)
    monkeypatch.setattr(Cpu, "slice_seconds", 1e-4)
    second = solve(shop, method=method, threads=3, **options)
    assert (first.order, first.moves, first.stop_reason) == (second.order, second.moves, "steps")
    assert first.value < solve(shop, method=SIMPLER[method], **options).value


@pytest.mark.parametrize("method", ["auto", "beam"])
@pytest.mark.parametrize("time", [0.001, 0.1])
def test_a_time_budget_ends_the_run_and_a_start_is_never_made_worse(method, time):
    shop = PROBLEMS["blocking"][0]
    good = solve(shop, steps=3000)
    result = solve(shop, method=method, time=time, start=good.order)
    assert (result.stop_reason, result.value <= good.value) == ("time", True)


@pytest.mark.parametrize("blocking", [False, True])
@pytest.mark.parametrize("setups", [0, 90])
def test_the_mirror_image_gives_the_reverse_order_the_same_makespan(setups, blocking):
    shop = flatten(line(12, 4, setups, blocking=blocking), MAKESPAN)
    orders = np.random.default_rng(0).permuted(
        np.tile(np.arange(12, dtype=np.uint16), (20, 1)), axis=1
    )
    backwards = Forward(shop.mirrored()).values(orders[:, ::-1].copy())
    assert backwards.tolist() == Forward(shop).values(orders).tolist()


@pytest.mark.parametrize(
    "features",
    [
        {"release": range(5)},
        {"blocking": [True, False, False]},
        {"max_wait": 5},
        {"first_setups": np.ones((3, 1, 5))},
        {"setups": 9, "setups_before_arrival": False},
        {"machines": [1, 2, 1]},
    ],
    ids=str,
)
def test_other_shops_have_no_mirror_image(features):
    assert flatten(line(5, 3, **features), MAKESPAN).mirrored() is None


@pytest.mark.parametrize("name", ["small setups", "large setups", "blocking"])
@pytest.mark.parametrize("idle", [0, 1])
def test_a_rival_that_falls_behind_stops_and_the_other_gives_the_result(monkeypatch, name, idle):
    def search(portfolio, share):
        shares[portfolio] = shares.get(portfolio, 0) + share
        if list(shares).index(portfolio) != idle:
            really_search(portfolio, share)

    (shop, _), shares, really_search = PROBLEMS[name], {}, Portfolio.search
    monkeypatch.setattr(Portfolio, "search", search)
    result = solve(shop, method="beam", steps=1000)
    assert list(shares.values()) == pytest.approx([0.9, 0.1] if idle else [0.1, 0.9])
    assert result.value < solve(shop, method="neh").value


@pytest.mark.parametrize(("gain", "beams"), [(0.0, 0.88), (0.05, 0.38)])
def test_the_trial_decides_who_gets_the_time(monkeypatch, gain, beams):
    shares = []
    monkeypatch.setattr(Relay, "search", lambda _, share: shares.append(share))
    monkeypatch.setattr(Relay, "anneal", lambda *_: gain)
    solve(line(40, 6), objective="flowtime", steps=10)
    assert sum(shares) == pytest.approx(beams)


def test_the_trial_measures_what_annealing_saves(monkeypatch):
    """The beams get no further than a sorting rule."""

    def anneal(relay, *arguments):
        gains.append(really_anneal(relay, *arguments))
        return gains[-1]

    gains, really_anneal = [], Relay.anneal
    monkeypatch.setattr(Portfolio, "search", lambda *_: None)
    monkeypatch.setattr(Relay, "anneal", anneal)
    solve(line(40, 6), objective="flowtime", steps=20_000)
    assert 0.5 > gains[0] > 0.03 > gains[-1] >= 0


def test_beams_say_what_they_cannot_serve():
    with pytest.raises(InputError, match="parallel machines"):
        solve(generate(9, 3, "parallel"), method="beam")
    with pytest.raises(InputError, match="deteriorating jobs, not flowtime"):
        solve(Shop([[0.5], [0.2]], deteriorating=True), method="beam", objective="flowtime")
