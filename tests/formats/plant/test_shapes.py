"""Due dates and setups on other sheets, in shapes that have no names or are turned round."""

import pytest

from pfsp_gpu import InputError, Shop, read
from tests.formats.spreadsheets import Sheet

ORDERS, TIMES = "Job,Saw,Mill / A,7,1 / B,1,5 / C,2,8", [[7, 1], [1, 5], [2, 8]]
FIRST, SECOND = "0,1,2 / 3,0,4 / 5,6,0", ",9,8 / 7,-,6 / 5,4"
NUMBERED = ",1,2,3 / 1,0,1,2 / 2,3,0,4 / 3,5,6,0"
SETUPS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 9, 8], [7, 0, 6], [5, 4, 0]]


@pytest.mark.parametrize(
    ("sheets", "key"),
    [
        ({"More": "Job,C,A,B / Due,9,5,6"}, "due"),
        ({"Due_dates": "This week / A,B,C / 5,6,9"}, "due"),
        ({"More": "Job,C,A,B / Note,x,y,z / Due,9,5,6"}, "due"),
        ({"Due_dates": "5 / 6 / 9"}, "due"),
        ({"Due_dates": "5,6,9"}, "due"),
        ({"More": "Release / 5 / 6 / 9"}, "release"),
        ({"More": "Release,5,6,9"}, "release"),
        ({"Weights": "No.,Weight / 1,5 / 2,6 / 3,9"}, "weight"),
        ({"Release_dates": "J1,J2,J3 / 5,6,9"}, "release"),
        ({"Release_dates": Sheet("A,5 / B,6 / C,9", is_hidden=True)}, "release"),
    ],
)
def test_a_value_for_each_job(book, sheets, key):
    shop = read(book(Times=ORDERS, **sheets))
    assert shop.fingerprint == Shop(TIMES, **{key: [5, 6, 9]}).fingerprint
    assert "ignored" not in shop.description


@pytest.mark.parametrize(
    ("sheets", "tables"),
    [
        ({"Setup_Saw": FIRST, "Setup_Mill": SECOND}, (0, 1)),
        ({"Mill": NUMBERED, "Saw": SECOND}, (1, 0)),
        ({"Setups": f"Mill / {NUMBERED} /  / Saw / {SECOND}"}, (1, 0)),
        ({"Setup_times": f"{FIRST} /  / {SECOND}"}, (0, 1)),
        ({"Changeovers": f"{FIRST} / {SECOND}"}, (0, 1)),
        ({"Changeovers": NUMBERED}, (0, 0)),
        ({"Setups": ",J0,J1,J2 / J0,0,1,2 / J1,3,0,4 / J2,5,6,0"}, (0, 0)),
    ],
)
def test_grids_of_the_jobs_in_their_order(book, sheets, tables):
    rules = [
        {"machine": machine, "from": str(a + 1), "to": str(b + 1), "time": time}
        for machine, table in zip(("M1", "M2"), tables, strict=True)
        for a, row in enumerate(SETUPS[table])
        for b, time in enumerate(row)
    ]
    shop = read(book(Times=ORDERS, **sheets))
    assert shop.fingerprint == Shop(TIMES, changeovers=rules).fingerprint


@pytest.mark.parametrize(
    ("name", "sheet", "says"),
    [
        ("Releases", "5 / 6", "not one value for each of the 3 jobs"),
        ("Due_dates", "5 /  / 6 / 9", "not one value for each"),
        ("Release_dates", "X,5 / Y,6 / Z,9", "cannot be matched"),
        ("More", "Job,Release / X,5 / Y,6 / Z,9", "cannot be matched"),
        ("Setup_times", ORDERS, "do not depend on the job before"),
        ("Setups", "Machine,A,B,C / Saw,1,2,3 / Mill,4,5,6", "do not depend"),
        ("Changeovers", "Job,Machine,Minutes / A,Saw,1 / B,Saw,1", "do not depend"),
        ("More", "Job,Setup / A,1 / B,2 / C,3", "do not depend"),
        ("Setups", "1,2 / 3,4 / 5,6", "a sheet of changeovers needs"),
        ("Setups", f"{FIRST} / {FIRST} / {FIRST}", "which machine each of these 3 grids"),
        ("Due_dates", "Job,Customer,Date / A,x,5 / B,y,6 / C,z,7", "cannot be matched"),
        ("Setup", "5 / 3 / 4", "a sheet of changeovers needs"),
        ("More", FIRST.replace("0", "9"), "looks like changeovers"),
        ("More", "Job,Setup / 1,4 / 2,5 / 3,6", "do not depend"),
        ("More", FIRST, "looks like changeovers"),
        ("Setups", Sheet(FIRST, is_hidden=True), "hidden"),
        ("More", Sheet(",A,B / A,,4 / B,3", is_hidden=True), "hidden"),
        ("Changeovers", Sheet("Machine,Minutes / Saw,5", is_hidden=True), "hidden"),
        ("Machines", Sheet("Machine,Count / Saw,2 / Mill,1", is_hidden=True), "hidden"),
        ("Shifts", Sheet("Days,From,To / Mon,8:00,9:00", is_hidden=True), "hidden"),
    ],
)
def test_a_sheet_that_matters_is_never_passed_over(book, name, sheet, says):
    path, title = book(Times=ORDERS, **{name: sheet}), name.replace("_", " ")
    with pytest.raises(InputError, match=f"sheet '{title}'.*{says}.*--ignore"):
        read(path)
    assert read(path, ignore=[title]).fingerprint == Shop(TIMES).fingerprint


def test_numbered_grids_for_numbered_jobs_and_machines(book):
    orders, other = "Job,M1,M2 / 1,7,1 / 2,1,5 / 3,2,8", NUMBERED.replace("6", "9")
    titled = read(book(Times=orders, Setups=f"Machine 2 / {other} /  / Machine 1 / {NUMBERED}"))
    assert "changeovers of M2" in titled.description
    in_order = read(book(Times=orders, Setups=f"{NUMBERED} /  / {other}"))
    assert in_order.fingerprint == titled.fingerprint
    with pytest.raises(InputError, match="no machine is called 'Setup 1'"):
        read(book(Times=ORDERS, Setup_1=NUMBERED))


def test_an_odd_grid_on_the_sheet_of_a_machine(book):
    with pytest.raises(InputError, match=r"looks like changeovers.*Rename it first"):
        read(book(Times=ORDERS, Saw=f"1,1,1 / {FIRST}"))


def test_a_square_of_jobs_and_machines_is_no_grid_of_changeovers(book):
    with pytest.raises(InputError, match="can be jobs or machines"):
        read(book(Times="Job,Saw,Mill / A,7,1 / B,1,5", Setups="1,2 / 3,4"))


def test_a_faulty_cell_along_the_top_is_named_where_it_is(book):
    with pytest.raises(InputError, match=r"cell D2 .*not a number"):
        read(book(Times=ORDERS, More="Job,A,B,C / Due,5,6,soon"))


def test_a_release_may_be_a_version(book):
    orders = "Job,Saw,Mill / 1,7,1 / 2,1,5 / 3,2,8"
    shop = read(book(Times=orders, About="Release,2", Release_notes="Fixed a sum,2 / Added it,3"))
    assert shop.fingerprint == Shop(TIMES).fingerprint


def test_hidden_sheets_that_change_nothing(book):
    hidden = {"Machines": "Machine / Saw / Mill", "Old": ORDERS}
    shop = read(book(Times=ORDERS, **{k: Sheet(v, is_hidden=True) for k, v in hidden.items()}))
    assert shop.description.count("not used: it is hidden") == 2
