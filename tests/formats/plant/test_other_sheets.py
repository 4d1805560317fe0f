"""Sheets that only look like a part of the plan, and those that no plan can keep."""

import pytest

from pfsp_gpu import InputError, Shop, read
from tests.formats.advice import advised

ROUTE, JOBS = ["Saw", "Lathe", "Mill"], ["Shaft", "Flange", "Gear", "Pin"]
TIMES = [[12, 55, 30], [8, 34, 17], [21, 9, 44], [15, 27, 6]]
ORDERS = [["Job", *ROUTE], *([job, *times] for job, times in zip(JOBS, TIMES, strict=True))]
PLAIN = Shop(TIMES).fingerprint
MOVES = [["From", "To", "Minutes"], ["Saw", "Lathe", 5]]
SHIFTS = [["Days", "From", "To"], ["Mon-Fri", "08:00", "16:00"]]


def by_job(*labels):
    return [["Job", *labels], *([job, *[k + 7] * len(labels)] for k, job in enumerate(JOBS))]


def by_machine(label, values, names=("Lathe", "Mill", "Saw")):
    return [["Machine", label], *zip(names, values, strict=False)]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Machines", by_machine("Vendor", "ABC")),
        ("Machines", by_machine("Cost", [900, 800, 700])),
        ("Machines", by_machine("Year", [2001, 2010], ["Saw", "Mill"])),
        ("Machines", by_machine("Location", "ABCD", [*ROUTE, "Forklift"])),
        ("Machines", by_machine("Model", "ABCD", [*ROUTE, "Mill"])),
        ("Equipment", by_machine("Serial no", [4711, 815, 42])),
        ("Invoices", by_job("Amount", "Payment due")),
        ("Invoices", by_job("Due")),
        ("Sheet2", by_job("Payment due")),
        ("Shipping", by_job("Weight")),
        ("Releases", [["Version", "Date"], ["1.0", "2026-01-04"], ["1.1", "2026-02-04"]]),
        ("Transport", by_job("Cost")),
        ("Costs", by_job(*JOBS)),
        ("Travel", [["Who", "Miles"], ["Ann", 40]]),
        ("Sheet2", by_job("Transport cost", "Payment delay")),
        ("Result", by_job("Start", "End", "Delay")),
        ("Lags", [MOVES[0], ["Saw", "Lathe", 0]]),
    ],
)
def test_an_unrelated_sheet_is_named(workbook, name, rows):
    shop = read(workbook({"Orders": ORDERS, name: rows}))
    assert shop.fingerprint == PLAIN
    assert f"sheet {name} not used" in shop.description or f"{name} ignored" in shop.description
    assert f"of sheet {name}" not in shop.description


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("Notes", "ABC"),
        ("Description", "ABC"),
        ("Count", [1] * 3),
        ("No", [1, 2, 3]),
        ("Position", [10, 20, 30]),
    ],
)
def test_a_list_for_planning_sets_the_route(workbook, label, values):
    shop = read(workbook({"Orders": ORDERS, "Machines": by_machine(label, values)}))
    assert list(shop.stage_names) == ["Lathe", "Mill", "Saw"]


def test_an_inventory_in_a_plan_must_agree(workbook):
    sheets, begins = {"Orders": ORDERS, "Shifts": SHIFTS}, "2027-01-11 08:00"
    path = workbook(sheets | {"Machines": by_machine("Vendor", "ABC", ROUTE)})
    assert list(read(path, begins=begins).stage_names) == ROUTE
    path = workbook(sheets | {"Machines": by_machine("Vendor", "ABC")})
    with pytest.raises(InputError, match="inventory") as error:
        read(path, begins=begins)
    assert list(read(path, begins=begins, **advised(error.value)).stage_names) == ROUTE
    assert list(read(path, begins=begins, stages=ROUTE[::-1]).stage_names) == ROUTE[::-1]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Transport times", MOVES),
        ("Transport", MOVES),
        ("Transportzeiten", MOVES),
        ("Transport", [MOVES[0], ["Saw", "Lathe", "5 min"]]),
        ("Sheet2", [["Time lags"], *MOVES]),
        ("Travel", [[None, *ROUTE], *([name, 1, 2, 3] for name in ROUTE)]),
        ("Lags", by_job("Saw-Lathe", "Lathe-Mill")),
        ("Lags", by_job(*ROUTE)),
        ("Extra", by_job("Lag")),
        ("Settings", [["Name", "Value"], ["Transport time", 5]]),
        ("Machines", by_machine("Transport to next (min)", [5, 10, 0], ROUTE)),
        ("Machines", by_machine("Min wait after", [5, 10, 0], ROUTE)),
    ],
)
def test_lags_are_refused_until_left_out(workbook, name, rows):
    path = workbook({"Orders": ORDERS, name: rows})
    with pytest.raises(InputError, match="between two machines") as error:
        read(path)
    assert read(path, **advised(error.value)).fingerprint == PLAIN


@pytest.mark.parametrize("name", ["Sheet2", "Job details", "Due dates", "Priorities"])
def test_a_fitting_name_joins(workbook, name):
    path = workbook({"Orders": ORDERS, name: by_job("Due", "Lag")})
    with pytest.raises(InputError, match="--ignore Lag"):
        read(path)
    assert read(path, ignore="Lag").fingerprint == Shop(TIMES, due=[7, 8, 9, 10]).fingerprint


@pytest.mark.parametrize(
    ("name", "rows", "cause"),
    [
        ("Steel", by_job("Arrival"), "release dates"),
        ("Distances", by_job(*JOBS), "looks like changeovers"),
    ],
)
def test_what_may_lengthen_the_plan_is_refused(workbook, name, rows, cause):
    path = workbook({"Orders": ORDERS, name: rows})
    with pytest.raises(InputError, match=f"{cause}.*--ignore"):
        read(path)
    assert read(path, ignore=name).fingerprint == PLAIN
