"""`template`, and the options that say how to read a planner's file."""

import pickle
from datetime import date, datetime
from pathlib import Path

import pytest

from pfsp_gpu import evaluate, read
from pfsp_gpu.cli.files import read_shops
from pfsp_gpu.formats.template import coming_monday, template_bytes
from tests.cli.command import command


def test_the_template_runs_as_it_is():
    assert command("template", "orders.xlsx").status == 0
    ended = command("evaluate", "orders.xlsx", "--json")
    assert ended.records[0]["route"] == ["Saw", "Drill", "Paint", "Pack"]
    assert ended.records[0]["ends_at"] > coming_monday(date.today()).isoformat()


def test_every_sheet_of_the_template_counts():
    monday = coming_monday(date(2027, 1, 4))
    Path("orders.xlsx").write_bytes(template_bytes(monday))
    shop = read("orders.xlsx")
    assert "ignored" not in shop.description
    assert "not used" not in shop.description
    assert evaluate(shop).ends_at == datetime(2027, 1, 15, 14, 10)
    assert pickle.loads(pickle.dumps(shop)).fingerprint == shop.fingerprint  # as workers get it


@pytest.mark.parametrize(("name", "message"), [("abc.csv", "exists"), ("new.ods", ".xlsx")])
def test_the_template_replaces_nothing(name, message):
    ended = command("template", name)
    assert (ended.status, message in ended.err) == (2, True)
    assert Path("abc.csv").read_text().startswith("job,")


def test_the_options_reach_the_reader():
    options = (
        "--stages pack,cut --ignore B --ignore sew --machines Pack=2 --unit h --from 2027-01-11"
    )
    (record,) = command("evaluate", "abc.csv", "--json", *options.split()).records
    assert (record["route"], record["order"]) == (["pack", "cut"], ["A", "C"])
    assert (record["value"], record["ends_at"]) == (11, "2027-01-11T11:00")


def test_now_is_one_moment(monkeypatch):
    moments = iter([datetime(2027, 1, 11), datetime(2027, 1, 12)])
    monkeypatch.setattr("pfsp_gpu.cli.files.beginning", lambda text: next(moments))
    shops = read_shops(["abc.csv", "abc.csv"], None, None, "now")
    assert [shop.calendar.begins.day for shop in shops] == [11, 11]


def test_fixed_overrides_the_column():
    Path("fixed.csv").write_text('job,cut,sew,fixed\nA,1,5,1\n"B, big",7,1,\nC,2,8,\n')
    ended = command("run", "fixed.csv", "--method", "neh", "--fixed", "B, big,C", "--json")
    assert (ended.records[0]["order"], ended.records[0]["value"]) == (["B, big", "C", "A"], 22)


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--fixed", "A,Z", "--fixed, position 2: there is no job 'Z'"),
        ("--fixed", "A,B,A", "--fixed: job 'A' is there 2 times"),
        ("--machines", "cut=two", "Oven=2"),
        ("--machines", "cut=2,cut=3", "twice"),
        ("--from", "11/01/2027", "--from"),
    ],
)
def test_faulty_options(option, value, message):
    ended = command("run", "abc.csv", option, value)
    assert (ended.status, message in ended.err) == (2, True)
