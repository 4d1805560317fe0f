import csv
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import InputError, Shop, evaluate, read, solve
from pfsp_gpu.methods.heuristics import METHODS
from pfsp_gpu.methods.rules import outlines
from pfsp_gpu.model.generate import generate
from tests.checker import check_result
from tests.engines.insertion.reference import neh
from tests.shops import OBJECTIVES, all_outcomes, small_shops

NAMES = [method.name for method in METHODS]
FOR_ANY_SHOP = [name for name in NAMES if name not in ("johnson", "iterated-greedy")]

# Totals 15, 11, 12, 10 and 13; slack 15, 9, 14, 12 and none.
SHOP = Shop(
    [[5, 8, 2], [5, 1, 5], [2, 8, 2], [1, 1, 8], [3, 4, 6]],
    job_names="ABCDE",
    release=[3, 0, 2, 4, 0],
    due=[30, 20, 26, 22, None],
)


@pytest.mark.parametrize(
    ("method", "order"),
    [
        ("spt", "DBCEA"),
        ("lpt", "AECBD"),
        ("erd", "BECAD"),
        ("edd", "BDCAE"),
        ("mst", "BDCAE"),
        ("slack-ratio", "BACDE"),
        ("palmer", "DEBCA"),  # slopes -3, 0, 0, 7 and 3
        ("gupta", "DEACB"),  # indices -1/10, -1/6, -1/10, 1/2 and 1/7
        ("dannenbring", "DEACB"),  # pairs (33, 27), (22, 22), (24, 24), (13, 27) and (23, 29)
    ],
)
def test_rules_worked_by_hand(method, order):
    result = solve(SHOP, method=method)
    assert ("".join(result.names), result.moves, result.stop_reason) == (order, 1, "done")


def test_slack_is_not_the_due_date():
    shop = Shop([[1], [9], [0], [0]], due=[5, 10, 0, 3])
    orders = [solve(shop, method=name).order for name in ("edd", "mst", "slack-ratio")]
    assert orders == [(2, 3, 0, 1), (2, 1, 3, 0), (2, 1, 0, 3)]


@pytest.mark.parametrize(
    ("method", "published"), [("neh", 3.35), ("cds", 10.0), ("palmer", 10.8), ("dannenbring", 11.6)]
)
def test_the_means_on_taillards_shops_are_the_known_ones(data, method, published):
    rows = csv.DictReader((data / "taillard/bounds.csv").read_text().splitlines())
    ratios = [solve(read(row["name"]), method=method).value / int(row["ub_2005"]) for row in rows]
    assert 100 * (mean(ratios) - 1) == pytest.approx(published, abs=0.1)


@settings(max_examples=50)
@given(st.lists(st.tuples(*[st.integers(0, 9)] * 2), min_size=1, max_size=5), st.booleans())
def test_johnson_is_optimal_and_says_so(times, deteriorating):
    shop = Shop(times, deteriorating=deteriorating)
    result = solve(shop, method="johnson")
    assert result.exact.value == result.exact_bound == min(map(max, all_outcomes(shop)))


@pytest.mark.parametrize(
    ("shop", "options", "message"),
    [
        (generate(4, 3), {"method": "johnson"}, "two machines"),
        (generate(4, 2, "setups"), {"method": "johnson"}, "setups"),
        (generate(4, 2), {"method": "johnson", "objective": "flowtime"}, "not flowtime"),
        (generate(4, 2, "parallel"), {"method": "iterated-greedy"}, "parallel machines"),
        (generate(4, 2), {"method": "slack-ratio"}, "needs due dates"),
        (generate(4, 2), {"method": "descent", "params": {"start": "edd"}}, "needs due dates"),
    ],
)
def test_refusals(shop, options, message):
    with pytest.raises(InputError, match=message):
        solve(shop, **options)


def test_the_nine_representative_times():
    shop = Shop(
        [[12], [1], [1]],
        machines=[4],
        speeds=[[[1, 1, 1], [2, 1, 1], [6, 1, 1], [None, 1, 1]]],
        setups=[[[99, 0, 0], [10, 0, 0], [30, 0, 0]]],
    )
    found = [outline.times[0, 0] for outline in outlines(shop)]
    assert found == [setup + 12 / speed for setup in (20, 10, 30) for speed in (3, 1, 6)]
    assert len(list(outlines(generate(3, 3)))) == 1


def test_a_rule_takes_the_best_of_its_representative_times():
    shop = generate(10, 3, "hybrid")
    orders = {tuple(np.argsort(each.totals, kind="stable")) for each in outlines(shop)}
    result = solve(shop, method="spt")
    assert result.moves == len(orders) > 1
    assert result.value == min(evaluate(shop, order).value for order in orders)


@settings(max_examples=100)
@given(small_shops(), st.sampled_from(FOR_ANY_SHOP), st.sampled_from(OBJECTIVES), st.booleans())
def test_any_shop_and_objective(shop, method, objective, improve):
    params = {"improve": "all-shift"} if improve and method != "descent" else {}
    check_result(solve(shop, method=method, objective=objective, params=params))


def test_neh_is_the_same_with_and_without_acceleration():
    times = generate(15, 5).times
    expected = tuple(neh(times.tolist()))
    slow = Shop(times, setups=[np.eye(15, dtype=int)] * 5)  # no job follows itself
    assert solve(times, method="neh").order == solve(slow, method="neh").order == expected


@pytest.mark.parametrize("method", [name for name in NAMES if name != "johnson"])
def test_a_start_is_never_lost_and_an_interruption_gives_an_order(method):
    shop = generate(12, 6, "due-dates")
    good = solve(shop, method="iterated-greedy", steps=20)
    assert solve(shop, method=method, start=good.order, steps=1).value <= good.value
    stopped = solve(shop, method=method, on_progress=lambda progress: True)
    assert (stopped.stop_reason, sorted(stopped.order)) == ("interrupted", list(range(12)))


@pytest.mark.parametrize(
    ("method", "objective"),
    [("neh", "flowtime"), ("descent", "makespan"), ("iterated-greedy", "makespan")],
)
def test_a_deadline_cuts_a_heuristic_short(method, objective):
    result = solve(generate(3000, 20), method=method, objective=objective, time=0.1)
    assert result.stop_reason == "time"


def test_the_first_order_for_a_weighted_sum_heeds_the_weights():
    shop = Shop(np.arange(1, 41)[:, None] * [1, 1], weight=np.arange(1, 41) ** 2, machines=[1, 2])
    assert solve(shop, objective="flowtime", steps=0).order == tuple(range(40))[::-1]
