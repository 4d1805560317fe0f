"""What one command writes, another takes as an order."""

import json
from pathlib import Path

import openpyxl
import pytest

from tests.cli.command import command
from tests.report.samples import AWKWARD_NAMES

BINDERY = Path(__file__).parents[2] / "examples/bindery.json"


def order_in(plan, shop="abc.csv"):
    ended = command("evaluate", shop, "--order", plan, "--json")
    assert ended.status == 0, ended.err
    return ended.records[0]["order"]


def save_book(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("plan.xlsx")


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.csv"])
@pytest.mark.parametrize(
    "names", [["3", "1", "2"], [*AWKWARD_NAMES, "a;=1+1;b", "007", "7", "job", "\tx", "a\nb", "'q"]]
)
def test_a_plan_gives_back_its_order(plan, names):
    shop = {"jobs": [{"name": name} for name in names], "stages": [{"times": [1] * len(names)}] * 2}
    Path("shop.json").write_text(json.dumps(shop))
    Path("order.json").write_text(json.dumps(names[::-1]))
    command("evaluate", "shop.json", "--order", "order.json", "--schedule", plan)
    assert order_in(plan, "shop.json") == names[::-1]


def test_a_dated_plan_gives_back_its_order():
    (written,) = command(
        "run", BINDERY, "--method", "spt", "--schedule", "plan.xlsx", "--json"
    ).records
    assert order_in("plan.xlsx", BINDERY) == written["order"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Mine": [["C"], ["A"], ["B"]]},
        {"Mine": [["C", "A", "B"]]},
        {"Timetable": [["job"], *map(list, "ABC")], "Order": [["job"], *map(list, "CAB")]},
        {"Order": [["position", "job"], [0.5, "C"], [1, "A"], [2, "B"]]},
    ],
)
def test_a_workbook_that_was_made_or_edited_by_hand(sheets):
    save_book(**sheets)
    assert order_in("plan.xlsx") == list("CAB")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"One": [list("CAB")], "Two": [list("ABC")]}, "none is called 'Order'"),
        ({"Order": [["position", "job"], [3, "C"], [1, "A"], [2, "B"]]}, "'1' comes after '3'"),
        ({}, "'A' is missing"),
    ],
)
def test_a_workbook_that_leaves_doubt_is_refused(sheets, message):
    save_book(**sheets)
    status, _, err = command("evaluate", "abc.csv", "--order", "plan.xlsx")
    assert status == 2
    assert "--order plan.xlsx" in err
    assert message in err
