"""Calendars, changeovers and fixed jobs, against the minute-by-minute reference."""

from datetime import date, datetime, time
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pfsp_gpu import DatedOperation, InputError, Operation, Shop, evaluate
from pfsp_gpu.model.decoder import decodings
from pfsp_gpu.model.objective import Objective
from tests.plants import MINUTE, Reference, plants
from tests.shops import OBJECTIVES

DAY_SHIFT = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]


@settings(max_examples=60)
@given(plants(), st.sampled_from(OBJECTIVES), st.data())
def test_timetables_follow_the_reference(plant, objective, data):
    shop = Shop(**plant)
    assume(not decodings(shop, Objective.parse(objective))[-1].mirrored)
    reference = Reference(plant)
    order = data.draw(st.sampled_from(reference.orders()))
    result = evaluate(shop, order, objective=objective)
    rows = reference.best_timetable(order, objective)
    assert result.exact == reference.measures(rows, objective)
    assert result.exact_bound <= result.exact.value
    for row in result.schedule:
        machine, _, start, end = rows[int(row.job[1:]), int(row.stage[1:])]
        assert (row.machine, row.start, row.end) == (machine + 1, start, end)
        assert row.setup_starts_at <= row.starts_at <= row.ends_at
        if start < end:
            reference.clock.is_on(0, end)
            minutes = reference.clock.minutes
            assert (row.starts_at, row.ends_at) == (minutes[start], minutes[end - 1] + MINUTE)


def friday(hours, **more):
    return Shop([[hours]], unit="h", begins="2027-01-15 08:00", shifts=DAY_SHIFT, **more)


def test_work_that_ends_at_closing_time_ends_that_day():
    assert evaluate(friday(8)).ends_at == datetime(2027, 1, 15, 16)
    assert evaluate(friday(8.5)).ends_at == datetime(2027, 1, 18, 8, 30)


def test_the_record_rounds_the_end_up_to_the_minute():
    record = evaluate(friday(1.001, due=["2027-01-15 09:00"], job_names=["A"])).to_record()
    assert (record["ends_at"], record["late"], record["route"]) == (
        "2027-01-15T09:01",
        ["A"],
        ["M1"],
    )
    assert evaluate([[1]]).to_record()["ends_at"] is None


def test_a_dated_row_is_an_operation_with_three_more_columns():
    (row,) = evaluate(friday(1)).schedule
    assert isinstance(row, DatedOperation)
    assert isinstance(row, Operation)
    assert row._fields == (*Operation._fields, "setup_starts_at", "starts_at", "ends_at")


@pytest.mark.parametrize(
    ("due", "tardiness"),
    [
        (date(2027, 1, 15), 2),
        ("2027-01-15", 2),
        (np.datetime64("2027-01-15"), 2),
        (datetime(2027, 1, 15), 10),
        ("2027-01-17T12:00", 2),
        ("2027-01-13", 18),
        (9.5, 0.5),
    ],
)
def test_due_dates_count_open_time(due, tardiness):
    assert evaluate(friday(10, due=[due]), objective="tardiness").value == tardiness


def test_a_holiday_given_by_dates_takes_whole_days():
    holiday = [{"from": date(2027, 1, 18), "to": date(2027, 1, 19)}]
    assert evaluate(friday(9, downtime=holiday)).ends_at == datetime(2027, 1, 20, 9)


def test_hours_that_all_machines_share_leave_a_shop_plain():
    own = [DAY_SHIFT[0] | {"machine": name, "from": time(8)} for name in ("M1", "M2")]
    assert Shop([[1, 2]], begins="2027-01-15", shifts=own).is_plain


def test_changeovers_by_family_need_no_table_of_jobs():
    families = [f"F{job % 12}" for job in range(20_000)]
    shop = Shop(np.ones((20_000, 2), int), families=families, changeovers=[{"time": 7}])
    assert shop.exact.changeovers[0].table.ticks.shape == (12, 12)
    assert evaluate(shop).value == 20_001 + 7 * 19_999


BASE = {"times": [[3, 4], [5, 6], [7, 8]], "families": ["White", "Black", "White"]}
DATED = BASE | {"begins": "2027-01-11"}
BREAK = {"from": "2027-01-11 09:00", "to": "2027-01-11 10:00"}


def test_fingerprints_tell_plants_apart():
    variants = [
        BASE,
        BASE | {"fixed": ["1"]},
        BASE | {"fixed": ["1", "2"]},
        BASE | {"free_from": [0, 9]},
        BASE | {"changeovers": [{"time": 5}]},
        BASE | {"changeovers": [{"time": 5}], "families": ["White", "White", "Black"]},
        BASE | {"changeovers": [{"time": 5, "machine": "M2"}]},
        DATED,
        DATED | {"unit": "h"},
        DATED | {"begins": "2027-01-12"},
        DATED | {"shifts": DAY_SHIFT},
        DATED | {"downtime": [BREAK]},
        DATED | {"downtime": [BREAK | {"machine": "M1"}]},
        DATED | {"due": [5, None, 5]},
        DATED | {"due": [5, "2027-01-10 23:59", 5]},
    ]
    assert len({Shop(**each).fingerprint for each in variants}) == len(variants)
    labelled = Shop(**BASE, carried={"Note": ["a", "b", "c"]}, unit="h")
    assert labelled.fingerprint == Shop(BASE["times"]).fingerprint
    assert labelled.with_fixed(["1"]).fingerprint == Shop(**variants[1]).fingerprint


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (BASE | {"changeovers": [{"to": "Whte", "time": 1}]}, "row 1: .*Did you mean 'White'"),
        (BASE | {"changeovers": [{"machine": "Oven", "time": 1}]}, "no machine 'Oven'"),
        (BASE | {"changeovers": [{"to": "White"}]}, "'time' is missing"),
        (BASE | {"changeovers": [{"minutes": 1}]}, "unknown key 'minutes'"),
        (BASE | {"changeovers": [{"time": 1}, {"time": 2}]}, "row 2: .* row 1 give different"),
        (
            BASE | {"changeovers": [{"to": "White", "time": 1}, {"from": "Black", "time": 2}]},
            "the change from '2' to '1', and neither has fewer blanks",
        ),
        (
            BASE | {"families": ["2", "x", "2"], "changeovers": [{"from": "1", "to": "2"}]},
            "both a family and a job",
        ),
        (
            BASE | {"changeovers": [{"time": 1}], "setups": [np.ones((3, 3)), None]},
            "both setups and changeovers",
        ),
        (BASE | {"fixed": ["2", "2"]}, "'2' is there 2 times"),
        (BASE | {"fixed": ["9"]}, "no job '9'"),
        (BASE | {"due": ["2027-01-11"] * 3}, "due, job 1: .*--from"),
        (BASE | {"shifts": DAY_SHIFT}, "--from"),
        (BASE | {"unit": "weeks"}, "not one of s, min, h, d"),
        (BASE | {"begins": "11/01/2027"}, "not a date"),
        (DATED | {"due": ["2999-01-01"] * 3}, "limit of 100 years"),
        (DATED | {"times": [[10**9]] * 3}, "limit of 100 years"),
        (DATED | {"shifts": []}, "never opens"),
        (DATED | {"shifts": [DAY_SHIFT[0] | {"machine": "M1"}]}, "'M2' has no shift"),
        (DATED | {"shifts": [DAY_SHIFT[0] | {"to": None}]}, "'to' is missing"),
        (DATED | {"shifts": [DAY_SHIFT[0] | {"to": "25:00"}]}, "not a time of day"),
        (DATED | {"shifts": [DAY_SHIFT[0] | {"days": "Mon-Fry"}]}, "not a list of days"),
        (DATED | {"downtime": [BREAK | {"to": "2027-01-10"}]}, "must end after it starts"),
        (DATED | {"downtime": [BREAK | {"machine": "M1"}], "max_wait": 5}, "different hours"),
        (DATED | {"deteriorating": True}, "cannot be combined with dates"),
    ],
)
def test_bad_plants_are_refused(plant, message):
    with pytest.raises(InputError, match=message):
        Shop(**plant)


def test_rules_that_tie_are_fine_where_a_closer_one_settles_it():
    rules = [{"to": "White", "time": 1}, {"from": "Black", "time": 2}]
    rules.append({"from": "Black", "to": "White", "time": 30})
    assert evaluate(Shop(**BASE, changeovers=rules)).value == 3 + 5 + 30 + 7 + 8


def test_an_order_must_keep_the_fixed_jobs():
    shop = Shop(**BASE, fixed=["3"])
    assert evaluate(shop).names == ("3", "1", "2")
    with pytest.raises(InputError, match="position 1: job '3' is fixed there"):
        evaluate(shop, ["1", "2", "3"])


def test_numbers_name_families_if_no_rule_names_a_job():
    shop = Shop([[1]] * 3, families=[2, 2, 1], changeovers=[{"from": 2, "to": 1, "time": 10}])
    assert evaluate(shop).value == 13


def test_fractions_with_thousands_of_digits_have_a_fingerprint():
    times = [[Fraction(1, 10**90 + job)] for job in range(60)]
    assert Shop(times).fingerprint != Shop(times[::-1]).fingerprint


def test_pandas_columns_and_frames_mean_what_a_file_would():
    frame = pd.DataFrame(
        {"family": [1, 2, None], "due": pd.to_datetime(["2027-01-11", None, None])}
    )
    shop = Shop(
        BASE["times"],
        begins="2027-01-11 8:00",
        families=frame["family"],
        due=frame["due"],
        carried=frame[["family"]].astype("string"),
        changeovers=pd.DataFrame([{"from": 1, "time": 9}, {"machine": "M2", "to": 2, "time": 4}]),
        shifts=pd.DataFrame([DAY_SHIFT[0] | {"days": ["Mon", "Tue"]}]),
        downtime=pd.DataFrame(columns=["from", "to"]),
    )
    assert (shop.families, shop.carried["family"][2]) == (("1", "2", None), "")
    assert shop.due_dates == (datetime(2027, 1, 12), None, None)
    assert evaluate(shop).value == 3 + 9 + 5 + 7 + 8


def test_no_job_ends_after_the_plan():
    result = evaluate(friday(0, release=["2027-01-17"]))
    assert result.schedule[0].ends_at == result.ends_at == datetime(2027, 1, 17)
