from itertools import pairwise

import pytest
from hypothesis import given, settings

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.report.critical_path import critical_path
from tests.checker import Facts
from tests.report.samples import abc, bindery, random_plant
from tests.shops import small_shops, tied_shops


def test_the_critical_path_of_a_plain_shop():
    path = critical_path(evaluate(abc(), list("CAB")))
    assert [op.job + op.stage for op in path] == ["Csaw", "Cmill", "Amill", "Bmill", "Bpack"]


@pytest.mark.parametrize(
    ("rule", "steps"),
    [
        ({}, "AM1 BM1 CM1 CM2"),
        ({"blocking": True}, "AM1 AM2 BM2 CM1 CM2"),
        ({"max_wait": 1}, "AM1 AM2 BM2 BM1 CM1 CM2"),
    ],
)
def test_a_later_machine_can_hold_back_an_earlier_one(rule, steps):
    path = critical_path(evaluate(Shop([[1, 5], [1, 1], [9, 1]], job_names="ABC", **rule)))
    assert [op.job + op.stage for op in path] == steps.split()


@pytest.mark.parametrize(
    ("changes", "steps"),
    [
        ({}, "Apress Bpress Cpress Cbinder"),
        ({"free_from": [None, 250]}, "Abinder Bbinder Cbinder"),
        ({"free_from": [70, None], "changeovers": None}, "Apress Bpress Cpress Cbinder"),
        ({"free_from": [None, 9999]}, "Abinder Bbinder Cbinder"),
        ({"release": [0, 0, 400]}, "Cpress Cbinder"),
    ],
)
def test_the_path_passes_over_off_hours_and_may_begin_when_a_machine_is_free(changes, steps):
    path = critical_path(evaluate(bindery(**changes)))
    assert [op.job + op.stage for op in path] == steps.split()


def test_in_a_plant_no_working_time_lies_between_the_steps_of_the_path():
    for shop in map(random_plant, range(200)):
        result = evaluate(shop)
        path = critical_path(result)
        assert path[-1].end == result.makespan
        for before, after in pairwise(path):
            stage = shop.stage_names.index(after.stage)
            if after.setup_start > before.end:
                worked, seconds = shop.calendar.hours[stage].worked, shop.calendar.unit_seconds
                assert worked(after.setup_start * seconds) - worked(before.end * seconds) == 0


@settings(max_examples=300)
@given(small_shops() | tied_shops(6, 4))
def test_each_operation_holds_back_the_next_from_a_start_to_the_makespan(shop):
    def entry(op):
        return op.start if shop.setups_before_arrival else op.setup_start

    result, facts = evaluate(shop), Facts(shop)
    path, placed = critical_path(result), {op[:2]: op for op in result.schedule}
    assert path[-1].end == pytest.approx(result.makespan)
    for before, after in pairwise(path):
        stage = shop.stage_names.index(after.stage)
        step = stage - shop.stage_names.index(before.stage)
        if step == 0:
            assert (after.machine, after.setup_start) == (before.machine, before.end)
        elif step == 1:
            assert (after.job, entry(after)) == (before.job, before.end)
        elif after.job == before.job and facts.max_wait[stage] is not None:
            assert (step, after.end + facts.max_wait[stage]) == (-1, pytest.approx(entry(before)))
        else:
            assert (step, shop.blocking[stage]) == (-1, True)
            freed = placed[before.job, after.stage].machine
            assert (after.machine, after.setup_start) == (freed, entry(before))
    first = path[0]
    assert first.setup_start == int(shop.deteriorating) or (
        first.stage == "M1" and entry(first) == facts.release[int(first.job) - 1]
    )
