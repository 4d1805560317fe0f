import pytest

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.report.plan import departures, job_plans, machine_use
from tests.report.samples import bindery, random_plant


def test_a_job_that_ends_exactly_when_due_is_on_time():
    shop = Shop([[0.1, 0.2], [0.1, 0.2], [1, 1]], due=[0.3, 0.4, None])
    assert [float(plan.late_by) for plan in job_plans(evaluate(shop))] == [0, 0.1, 0]


def test_machine_use_counts_setups_and_idle_machines():
    shop = Shop(
        [[2, 3], [4, 1]],
        machines=[1, 2],
        speeds=[None, [[1, 1], [None, None]]],
        setups=[[[0, 1], [5, 0]], [[0, 4], [2, 0]]],
    )
    assert machine_use(evaluate(shop)) == [
        ("M1", 1, 2, 6, 1, 0, 3, 0.6, 0),
        ("M2", 1, 2, 4, 4, 0, 2, 0.4, 0),
        ("M2", 2, 0, 0, 0, 0, 10, 0, 0),
    ]


def test_pauses_and_the_time_before_a_machine_is_free_are_neither_work_nor_idle():
    assert machine_use(evaluate(bindery(free_from=[None, 90]))) == [
        ("press", 1, 3, 480, 30, 0, 90, 0.8, 0),
        ("binder", 1, 3, 330, 0, 0, 120, pytest.approx(330 / 450), 150),
    ]


def test_a_plants_machines_work_for_as_long_as_the_jobs_take():
    for shop in map(random_plant, range(100)):
        result = evaluate(shop)
        uses = machine_use(result)
        assert float(sum(use.working for use in uses)) == pytest.approx(shop.times.sum())
        for use in uses:
            assert float(sum(use[3:7]) + use.off) == pytest.approx(result.makespan)


@pytest.mark.parametrize(("early", "leaves"), [(True, 8), (False, 6)])
def test_a_machine_is_blocked_until_the_next_one_needs_the_job(early, leaves):
    setups = [None, [[0, 2], [0, 0]]]
    result = evaluate(
        Shop([[1, 5], [1, 1]], setups=setups, setups_before_arrival=early, blocking=True)
    )
    assert departures(result) == [1, 6, leaves, 9]
    assert [use[3:7] for use in machine_use(result)] == [
        (2, 0, leaves - 2, 9 - leaves),
        (6, 2, 0, 1),
    ]
