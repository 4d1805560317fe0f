import json

import pytest

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.cli.views import choose_view
from tests.report.samples import abc, bindery


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def printed(*shops, as_json=False, **options):
        view = choose_view(shops, as_json)
        view.begin()
        for shop in shops:
            view.add(evaluate(shop, **options))
        view.end()
        return capsys.readouterr().out

    return printed


def test_a_dated_plan_says_when_it_ends_and_which_jobs_are_late(printed):
    out = printed(bindery())
    assert out.splitlines()[1] == "Route         press → binder"
    assert "Makespan      600 min of open time (10 h)\n" in out
    assert out.endswith(
        "\n\nEnds          Mon 18 Jan 2027 10:00\n"
        "Late          2 of 3 jobs, by 2 h 10 min of open time in all\n"
        "              C     2 h late  due Sat 16 Jan 23:59\n"
        "              A  10 min late  due Fri 15 Jan 13:50\n"
        "              To put due dates first, run with --objective tardiness.\n"
    )


@pytest.mark.parametrize(
    ("objective", "advised"),
    [("flowtime", True), ("mix:1", True), ("mix:0.5", False), ("tardiness", False)],
)
def test_only_an_objective_that_ignores_due_dates_names_another(printed, objective, advised):
    out = printed(abc(due=[9, None, 99]), objective=objective)
    assert "Ends          at 25\nLate          1 of 3 jobs, by 1\n              A  1 late\n" in out
    assert ("--objective tardiness" in out) == advised


def test_a_plan_with_no_late_job_says_so_and_a_count_of_jobs_has_no_unit(printed):
    out = printed(abc(due=[99] * 3, unit="h"), objective="tardy-jobs")
    assert "Tardy-jobs    0\nMakespan      25 h\n" in out
    assert out.endswith("Ends          after 25 h\nLate          none\n")


def test_a_long_list_of_late_jobs_keeps_the_latest(printed):
    names = [f"\x1b{job}" for job in range(25)]
    out = printed(Shop([[1]] * 25, due=[0] * 25, job_names=names))
    assert "25 of 25 jobs, by 325 in all\n              \\x1b24  25 late\n" in out
    assert "\\x1b15  16 late\n              and 15 more;" in out


def test_optimal_is_said_to_be_among_the_orders_that_keep_the_fixed_jobs(printed):
    out = printed(Shop([[1], [2], [3]], job_names="ABC", fixed=["C", "A"]))
    assert "Order         C A B\nFixed         C A\n" in out
    assert "optimal\n              among the orders that keep the fixed jobs first\n" in out
    assert "Listed order" not in out


@pytest.mark.parametrize(
    ("shop", "route"),
    [
        (abc(machines=[1, 3, 1]), "saw → mill ×3 → pack"),
        (Shop([[1] * 20]), "M1 → M2 → … → M20 (20 stages)"),
        (
            Shop([[1] * 26], stage_names="abcdefghijklmnopqrstuvwxyz"),
            "a → b → c → d → e → f → g → h → i → j → k → l → … → z (26 stages)",
        ),
    ],
)
def test_the_route(printed, shop, route):
    assert printed(shop).splitlines()[1] == f"Route         {route}"


def test_several_shops_each_have_their_route_and_their_late_jobs(printed):
    out = printed(abc(), bindery())
    assert "Route         saw → mill → pack\n" in out
    assert "\nbindery\nEnds          Mon 18 Jan 2027 10:00\nLate          2 of 3" in out


def test_json_stays_pure(printed):
    assert json.loads(printed(bindery(), as_json=True))["late"] == ["A", "C"]
