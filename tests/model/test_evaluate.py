import json
import math
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.model.decoder import decodings
from pfsp_gpu.model.generate import KINDS, generate
from pfsp_gpu.model.objective import MAKESPAN, Objective
from tests.checker import Facts, check_result, check_timetable
from tests.shops import OBJECTIVES, small_shops, tied_shops

DATED = Shop([[5, 8, 2], [5, 1, 5], [2, 8, 1], [2, 1, 8]], due=[16, 12, 25, 20])


def optimum(shop, objective="makespan"):
    orders = permutations(range(shop.jobs))
    return min(evaluate(shop, order, objective=objective).value for order in orders)


def slow_ends(shop, order, fifo, mirrored):
    """The decoder as the manual words it."""
    facts = Facts(shop)
    arrivals = dict(enumerate(facts.first_arrivals))
    step = -1 if mirrored else 1
    sequence = list(order)[::step]
    free, last = ([[value] * count for count in shop.machines] for value in (0, None))

    def offers(job, stage, arrival):
        for machine, speeds in enumerate(facts.speeds[stage]):
            if speeds[job] is not None:
                previous, ready = last[stage][machine], free[stage][machine]
                setup = facts.setup(
                    stage, machine, *(previous, job)[:: 1 if previous is None else step]
                )
                lead = 0 if shop.setups_before_arrival else setup
                start = max(ready + setup, arrival + lead)
                time = facts.times[job][stage] * (start if shop.deteriorating else 1) / speeds[job]
                yield start + time, -ready, machine, lead + time

    for section in facts.sections()[::step]:
        for job in sequence:
            taken = {}
            for stage in section:
                taken[stage] = min(offers(job, stage, arrivals[job]))
                arrivals[job] = taken[stage][0]
            entry = None
            for stage in reversed(section):
                end, _, machine, stay = taken[stage]
                if facts.max_wait[stage] is not None:
                    end = max(end, entry - facts.max_wait[stage])
                free[stage][machine] = entry if shop.blocking[stage] else end
                last[stage][machine], entry = job, end - stay
        if fifo:
            sequence.sort(key=arrivals.get)
    return list(arrivals.values())


@pytest.mark.parametrize(
    ("objective", "listed", "best"),
    [
        ("makespan", 31, 24),
        ("flowtime", 89, 66),
        ("tardiness", 19, 10),
        ("tardy-jobs", 2, 1),
        ("mix:0.5", 16.5, 13),
    ],
)
def test_objectives(objective, listed, best):
    assert evaluate(DATED, objective=objective).value == listed
    assert optimum(DATED, objective) == best


@pytest.mark.parametrize(("early", "values"), [(True, [10, 14]), (False, [12, 16])])
def test_setups(early, values):
    setups = [[[0, 1], [5, 0]], [[0, 4], [2, 0]]]
    shop = Shop([[2, 3], [4, 1]], setups=setups, setups_before_arrival=early)
    assert [evaluate(shop, order).value for order in ([0, 1], [1, 0])] == values


def test_deteriorating_jobs():
    shop = Shop([[0.5, 0.25], [0.1, 1], [0.2, 0.4]], deteriorating=True)
    assert (evaluate(shop).value, evaluate(shop, [2, 0, 1]).value) == (5.25, 4.5)
    assert optimum(shop) == 3.85


def test_a_makespan_past_the_range_of_a_float():
    result = evaluate(Shop([[0.5, 0.5]] * 2000, deteriorating=True))
    assert result.exact.value == Fraction(3, 2) ** 2001
    assert result.optimal
    written = json.loads(json.dumps(result.to_record(), allow_nan=False))["value"]
    assert Decimal(written) == result.schedule[-1].end
    assert float(Decimal(written).log10()) == pytest.approx(2001 * math.log10(1.5))


def test_rates_that_floats_cannot_tell_apart():
    tiny = Fraction(1, 10**30)
    for rates in ([[1, 1 + tiny], [1, 1]], [[1, 1], [1 + tiny, 1]]):
        assert evaluate(Shop(rates, deteriorating=True)).exact.value == 4 * (2 + tiny)


@settings(max_examples=400)
@given(small_shops(6) | tied_shops(6, 4), st.sampled_from(("makespan", *OBJECTIVES)), st.data())
def test_any_order_gets_its_best_decoding_and_a_sound_timetable(shop, objective, data):
    order = data.draw(st.permutations(range(shop.jobs)))
    result = evaluate(shop, order, objective=objective)
    ways = decodings(shop, Objective.parse(objective))
    values = (Facts(shop).value(objective, slow_ends(shop, order, *way)) for way in ways)
    assert result.exact.value == min(values)
    check_result(result)


@pytest.mark.parametrize("kind", KINDS)
def test_generated_shops_have_sound_timetables(kind):
    check_result(evaluate(generate(12, 4, kind)))
    check_result(evaluate(generate(12, 4, kind), objective="flowtime"))


@pytest.mark.parametrize("setups", [False, True])
def test_each_decoding_is_sometimes_the_only_best(setups):
    winners = set()
    for seed in range(120):
        line = generate(7, 3, "setups", seed)
        tables = [table.array() for table in line.exact.setups] if setups else None
        shop = Shop(line.times, machines=[2, 2, 2], setups=tables)
        spans = {way: max(slow_ends(shop, range(7), *way)) for way in decodings(shop, MAKESPAN)}
        best, second, *_ = sorted(spans, key=spans.get)
        if spans[best] < spans[second] and best not in winners:
            winners.add(best)
            result = evaluate(shop)
            assert result.value == spans[best]
            check_result(result)
    assert {way.mirrored for way in winners} == {way.fifo for way in winners} == {False, True}


def test_thousands_of_unrelated_speeds_stay_within_a_rounding_error():
    speeds = np.random.default_rng(0).uniform(0.5, 2, (3, 2, 20))
    shop = Shop(generate(20, 3).times, machines=[2, 2, 2], speeds=speeds)
    result = evaluate(shop)
    exact = min(max(slow_ends(shop, range(20), *way)) for way in decodings(shop, MAKESPAN))
    assert 0 <= exact - result.exact.value < Fraction(1, 10**600)
    check_result(result)


def test_times_past_64_bits():
    shop = Shop([[10**30, 1], [1, 10**30], [3, 3]], machines=[2, 1], release=[0, 0.5, 0])
    result = evaluate(shop, [2, 1, 0], objective="flowtime")
    assert result.exact.value == 6 + (10**30 + Fraction(11, 2)) + (10**30 + 7)


@pytest.mark.parametrize(
    "fault",
    [
        {"start": 4, "setup_start": 4, "end": 9},  # overlaps the job before it
        {"end": 9},
        {"setup_start": 4},
        {"machine": 2},
        {"job": "1"},
    ],
)
def test_the_checker_refuses_a_damaged_timetable(fault):
    rows = list(evaluate(DATED).schedule)
    check_timetable(DATED, rows, "makespan", 31)
    with pytest.raises(AssertionError):
        check_timetable(DATED, rows, "makespan", 30)
    rows[3] = rows[3]._replace(**fault)
    with pytest.raises(AssertionError):
        check_timetable(DATED, rows, "makespan", 31)
