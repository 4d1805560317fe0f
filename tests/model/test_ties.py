"""Blocking and limits on waiting."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from pfsp_gpu import InputError, Shop, evaluate, read, solve
from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.objective import Objective
from tests.checker import Facts, check_result, check_timetable
from tests.shops import OBJECTIVES, all_outcomes, tied_shops

TIMES = [[5, 8, 2], [5, 1, 5], [2, 8, 1], [2, 1, 8]]


@pytest.mark.parametrize(
    ("rule", "makespans", "flowtimes"),
    [
        ({}, (31, 24), (89, 66)),
        ({"blocking": True}, (32, 26), (91, 69)),
        ({"max_wait": 0}, (33, 27), (93, 69)),
        ({"max_wait": [2, None, None]}, (31, 25), (89, 67)),
        ({"max_wait": [None, 0, None]}, (32, 24), (91, 66)),
        ({"max_wait": [1, None, None], "blocking": [False, True, False]}, (32, 26), (91, 68)),
    ],
)
def test_the_listed_order_and_the_optimum(rule, makespans, flowtimes):
    shop = Shop(TIMES, **rule)
    for objective, (listed, optimum) in {"makespan": makespans, "flowtime": flowtimes}.items():
        assert evaluate(shop, objective=objective).value == listed
        result = solve(shop, objective=objective, backend="cpu", threads=1)
        assert (result.value, result.optimal) == (optimum, True)
        check_result(result)


@settings(max_examples=60)
@given(tied_shops(4, 4, 1))
def test_the_best_order_of_a_line_is_the_optimum_by_enumeration(shop):
    facts, outcomes = Facts(shop), all_outcomes(shop)
    for name in OBJECTIVES:
        values = (
            score(shop, order, Objective.parse(name)) for order in permutations(range(shop.jobs))
        )
        assert min(values).value == min(facts.value(name, ends) for ends in outcomes)


@pytest.mark.parametrize(("early", "first_stage"), [(True, (7, 8)), (False, (5, 6))])
def test_a_wait_ends_with_the_start_of_a_setup_that_needs_its_job(early, first_stage):
    setups = [None, [[0, 2], [0, 0]]]
    shop = Shop([[1, 5], [1, 1]], setups=setups, setups_before_arrival=early, max_wait=0)
    assert [op[-2:] for op in evaluate(shop).schedule[2:]] == [first_stage, (8, 9)]


def test_a_limit_finer_than_the_times_or_far_beyond_them():
    assert evaluate(Shop([[1, 5], [1, 1]], max_wait=Fraction(1, 4))).schedule[2].end == 5.75
    assert solve(Shop(TIMES, max_wait=1e90), backend="cpu", threads=1).value == 24


@pytest.mark.parametrize(
    ("made", "judged"),
    [
        ({}, {"blocking": True}),
        ({}, {"max_wait": 2}),
        ({"max_wait": 2}, {"max_wait": 1.5}),
        ({"blocking": True}, {"max_wait": 0}),
        ({"blocking": True}, {}),  # these can be carried out, but waste time
        ({"max_wait": 1.5}, {"max_wait": 2}),
    ],
)
def test_the_checker_refuses_a_timetable_made_under_another_rule(made, judged):
    result = evaluate(Shop(TIMES, **made))
    check_result(result)
    with pytest.raises(AssertionError, match="a rule is broken, or time is wasted"):
        check_timetable(Shop(TIMES, **judged), result.schedule, "makespan", result.value)


def test_a_rule_after_the_last_stage_is_no_rule():
    shop = Shop(TIMES, blocking=[False, False, True], max_wait=[None, None, 0])
    assert (shop.is_plain, shop.fingerprint) == (True, Shop(TIMES).fingerprint)


def test_each_rule_has_its_own_words_and_a_fingerprint_that_journals_keep():
    rules = [
        {"blocking": np.array(True)},
        {"blocking": np.array([0, 1, 0])},
        {"max_wait": 0},
        {"max_wait": [0, 0.5, None], "blocking": True},
    ]
    shops = [Shop(TIMES, **rule) for rule in rules]
    assert {shop.ties: shop.fingerprint[:8] for shop in shops} == {
        "blocking": "80b1ea7f",
        "blocking after M2": "bbf8fd46",
        "no wait": "19ae32d1",
        "blocking; no wait after M1; limited waits after M2": "a9376bb4",
    }
    assert Shop([[1] * 6], blocking=[1, 1, 1, 1, 0, 0]).ties == "blocking after 4 stages"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"blocking": "yes"}, "blocking: 'yes' is not true or false"),
        ({"blocking": [True, 2, False]}, "blocking of stage 2: '2' is not true or false"),
        ({"blocking": [True, True]}, "blocking: .* one for each of the 3 stages"),
        ({"max_wait": -1}, "max_wait: -1 is negative"),
        ({"max_wait": True}, "max_wait: 'True' is not a number"),
        ({"max_wait": [1, float("nan"), 1]}, "max_wait of stage 2: nan is not a finite number"),
        ({"max_wait": np.ones((3, 4))}, "max_wait of stage 1: .* is not a number"),
        ({"max_wait": {0: 5, 1: 5, 2: 5}}, "max_wait: give one value, or a list"),
        ({"blocking": True, "deteriorating": True}, "cannot be combined with blocking"),
        ({"max_wait": 0, "deteriorating": True}, "cannot be combined with limits on waiting"),
    ],
)
def test_a_bad_rule_is_named(rule, message):
    with pytest.raises(InputError, match=message):
        Shop(TIMES, **rule)


@pytest.mark.parametrize("keyword", ["blocking", "no_wait"])
def test_read_takes_only_one_answer_for_all_stages(keyword):
    with pytest.raises(InputError, match=f"{keyword}: .* is not true or false"):
        read("ta001", **{keyword: [True, False, False, False, False]})
