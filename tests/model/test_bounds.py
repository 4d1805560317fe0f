import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import Shop, read
from pfsp_gpu.model.bounds import lower_bound
from pfsp_gpu.model.objective import MAKESPAN, Objective
from tests.checker import Facts
from tests.shops import OBJECTIVES, all_outcomes, small_shops, tied_shops


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@settings(max_examples=300)
@given(
    small_shops(3, 3, 2, ties=st.just(False))
    | small_shops(4, 1, 3)
    | small_shops(4, 3, 1)
    | tied_shops(4, 3, 1)
    | tied_shops(3, 2, 2)
    | tied_shops(2, 3, 2)
)
def test_no_schedule_at_all_beats_a_bound(shop):
    facts, outcomes = Facts(shop), all_outcomes(shop)
    for objective in OBJECTIVES:
        optimum = min(facts.value(objective, ends) for ends in outcomes)
        assert lower_bound(shop, Objective.parse(objective)) <= optimum


@pytest.mark.parametrize(
    ("shop", "objective", "optimum"),
    [
        (Shop([[3], [3], [2], [2], [1]], machines=[2]), "makespan", 6),
        (Shop([[1], [4], [4]], release=[0, 10, 10]), "makespan", 18),
        (Shop([[1], [1]], setups=[[[0, 5], [5, 0]]], first_setups=[[[2, 2]]]), "makespan", 9),
        (Shop([[6]], machines=[2], speeds=[[[None], [0.5]]]), "makespan", 12),
        (Shop([[4], [1], [2]], weight=[8, 1, 1]), "flowtime", 44),
        (Shop([[2], [2], [2]], due=[2, 2, 100]), "tardiness", 2),
        (Shop([[2], [2], [2], [9]], due=[4, 4, 4, 1], weight=[3, 2, 3, 5]), "tardy-jobs", 7),
        (Shop([[1], [1]], due=[2, 2], deteriorating=True), "mix:0.5", 2.5),
        (Shop([[8, 9], [4, 6], [4, 4], [8, 5]], blocking=True), "makespan", 30),
        (Shop([[1, 7], [9, 3], [9, 9], [4, 7]], max_wait=1), "makespan", 28),
    ],
)
def test_bounds_that_are_tight(shop, objective, optimum):
    assert lower_bound(shop, Objective.parse(objective)) == optimum


def test_taillards_own_bounds_and_best_flow_times(data):
    for row in table(data / "taillard/bounds.csv")[::7]:
        assert lower_bound(read(row["name"]), MAKESPAN) == int(row["lb_header"])
    for row in table(data / "taillard/flowtime.csv")[::7]:
        bound = lower_bound(read(row["name"]), Objective("flowtime"))
        assert 0.65 < bound / int(row["best_known"]) < 1


@pytest.mark.parametrize("rule", ["blocking", "no_wait"])
def test_no_published_value_with_ties_is_below_the_bound(data, rule):
    for row in table(data / f"taillard/{rule}.csv")[::7]:
        bound = lower_bound(read(row["name"], **{rule: True}), MAKESPAN)
        assert lower_bound(read(row["name"]), MAKESPAN) <= bound <= int(row["best_known"])


def test_most_of_carlier_and_nerons_shops_can_stop_at_the_bound(data):
    gaps = [
        int(row["best_known"])
        - lower_bound(read(data / f"hybrid/carlier_neron/{row['name']}.txt"), MAKESPAN)
        for row in table(data / "hybrid/bounds.csv")
    ]
    assert (min(gaps), gaps.count(0)) == (0, 61)
