"""Beams on lines, alone and in `auto`."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from pfsp_gpu import InputError, Shop, evaluate, solve
from pfsp_gpu.devices import Cpu
from pfsp_gpu.engines.beam import Forward
from pfsp_gpu.engines.metropolis import anneal_population
from pfsp_gpu.methods import relay
from pfsp_gpu.methods.portfolio import Portfolio, portfolio_for
from pfsp_gpu.methods.relay import Relay
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import MAKESPAN
from pfsp_gpu.search.flatten import flatten
from tests.checker import check_result
from tests.engines.beam.stories import line
from tests.shops import OBJECTIVES, small_shops

LINES = small_shops(most_machines=1).filter(lambda shop: not shop.deteriorating)
SIMPLER = {"auto": "anneal", "beam": "neh"}
PROBLEMS = {
    "flow time": (line(40, 6), "flowtime"),
    "tardiness": (generate(90, 8, "releases"), "tardiness"),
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

    def anneal(team, *arguments):
        gains.append(really_anneal(team, *arguments))
        return gains[-1]

    gains, really_anneal = [], Relay.anneal
    monkeypatch.setattr(Portfolio, "search", lambda *_: None)
    monkeypatch.setattr(Relay, "anneal", anneal)
    solve(line(40, 6), objective="flowtime", steps=20_000)
    assert 0.5 > gains[0] > 0.03 > gains[-1] >= 0


@pytest.mark.parametrize(
    ("features", "objective", "rivals"),
    [
        ({"setups": 10}, "makespan", ["TwoEnded"]),
        ({"setups": 120}, "makespan", ["Forward"]),
        ({"setups": 10, "blocking": True}, "makespan", ["Forward"]),
        ({"setups": 10, "setups_before_arrival": False}, "makespan", []),
        ({"setups": 10, "release": range(9)}, "makespan", []),
        ({"setups": 10}, "tardiness", []),
    ],
)
def test_a_rival_serves_only_the_problem_that_it_can_see(monkeypatch, features, objective, rivals):
    def spy(run, kind, *more, **keywords):
        kinds.append(type(kind).__name__)
        return portfolio_for(run, kind, *more, **keywords)

    kinds = []
    monkeypatch.setattr(relay, "portfolio_for", spy)
    solve(line(9, 3, **features), method="beam", objective=objective, steps=1)
    assert kinds == ["Forward", *rivals]


def test_each_anneal_starts_from_the_best_of_all_and_the_last_is_the_coolest(monkeypatch):
    def spy(run, shop, starts, share, warmth):
        is_best.append(evaluate(run.shop, starts[0].tolist()).value == run.value)
        began = run.steps_done
        found = anneal_population(run, shop, starts, share, warmth)
        temperatures.append(next(p.temperature for p in run.result().trace if p.step > began))
        return found

    is_best, temperatures = [], []
    monkeypatch.setattr(relay, "anneal_population", spy)
    monkeypatch.setattr(Portfolio, "search", lambda *_: None)
    solve(PROBLEMS["blocking"][0], steps=20_000)
    assert is_best == [True] * 3
    assert temperatures[2] < temperatures[1] / 2


@pytest.mark.parametrize("objective", ["flowtime", "tardiness"])
def test_dates_far_from_zero_change_nothing(objective):
    shop = PROBLEMS["tardiness"][0]
    release, due = shop.exact.release.ticks.astype(int), shop.exact.due.ticks.astype(int)
    early, late = (
        solve(
            Shop(shop.times, release=release + origin, due=due + origin),
            method="beam",
            objective=objective,
            steps=1,
        )
        for origin in (0, 1_800_000_000)
    )
    assert early.value == late.value


def test_beside_a_huge_job_auto_anneals():
    times = np.vstack([generate(40, 5).times, [10**7] * 5])
    auto, anneal = (
        solve(times, method=name, objective="flowtime", steps=500) for name in ("auto", "anneal")
    )
    assert auto.order == anneal.order


def test_under_steps_the_progress_moves_while_beams_work(monkeypatch):
    monkeypatch.setattr("pfsp_gpu.search.run.REPORT_SECONDS", 0)
    done = []
    solve(
        line(40, 6), objective="flowtime", steps=1000, on_progress=lambda now: done.append(now.done)
    )
    assert 0 <= np.diff(done).min() <= np.diff(done).max() < 0.05
    assert done[-1] == 1


def test_beams_say_what_they_cannot_serve():
    with pytest.raises(InputError, match="parallel machines"):
        solve(generate(9, 3, "parallel"), method="beam")
    with pytest.raises(InputError, match="deteriorating jobs, not flowtime"):
        solve(Shop([[0.5], [0.2]], deteriorating=True), method="beam", objective="flowtime")
