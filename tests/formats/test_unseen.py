"""What a spreadsheet hides: merges, errors, formulas with no result, hidden rows and columns."""

import pytest
import xlsxwriter

from pfsp_gpu import InputError, read
from tests.formats.spreadsheets import Sheet, ods, rewritten, xlsx

PLAIN = "Job,Saw,Mill / A,7,1 / B,1,5 / C,2,8"
FAMILIES = "Job,Family,Saw,Mill / A,Red,7,1 / B,Blue,1,5 / C,Red,2,8"
RULES = "Machine,From,To,Minutes / "
BEGINS = "2027-01-11 08:00"


def same(first, second):
    return (first.fingerprint, first.job_names) == (second.fingerprint, second.job_names)


@pytest.mark.parametrize(
    ("merged", "merges", "typed"),
    [
        (
            "Job,Saw,Mill,Due / A,7,1,9 / B,1,5 / C,2,8",
            "D2:D3",
            "Job,Saw,Mill,Due / A,7,1,9 / B,1,5,9 / C,2,8,",
        ),
        (
            "Job,Saw,Mill / A,7,1 / B,,5 / C,2",
            "B2:B3 B4:C4",
            "Job,Saw,Mill / A,7,1 / B,7,5 / C,2,2",
        ),
        ("Job,Saw,Mill / A,7 / B,1,5 / C,2,8", "B2:C2", "Job,Saw,Mill / A,7,7 / B,1,5 / C,2,8"),
        (
            "Job,Saw,Mill / A,7,1 / B,3 / Rush job",
            "B3:C4",
            "Job,Saw,Mill / A,7,1 / B,3,3 / Rush job,3,3",
        ),
        (
            "Machine,J1,J2,J3 / M1,7,1,2 / M2,1,5,8 / Due,9,,4",
            "B4:C4",
            "Job,M1,M2,Due / J1,7,1,9 / J2,1,5,9 / J3,2,8,4",
        ),
        (
            "Machine,Job,Time / Saw,A,7 / ,B / Mill,A,1 / ,B,5",
            "A2:A3 A4:A5 C2:C3",
            "Job,Saw,Mill / A,7,1 / B,7,5",
        ),
        (f"Week 12 / {PLAIN} /  / Printed by the planner", "A1:C1 A7:C7", PLAIN),
        (f"Week,12 / {PLAIN} / Total,24", "B1:C1 B6:C6", PLAIN),
        ("Job,Machines / ,Saw,Mill / A,7,1 / B,1,5 / C,2,8", "A1:A2 B1:C1", PLAIN),
        ("Job,Saw,Mill / A,7,1 /  / B,1,5 / C,2,8", "A2:A3 B2:B3 C2:C3", PLAIN),
        ("Job,,Saw,Mill / A,,7,1 / B,,1,5 / C,,2,8", "A1:B1 A2:B2 A3:B3 A4:B4", PLAIN),
        ("Job,Saw,Mill,Due / A,7,1,9 / B,1,5", "D2:D60000", "Job,Saw,Mill,Due / A,7,1,9 / B,1,5,9"),
    ],
)
def test_a_merged_value_holds_for_its_cells(book, save, merged, merges, typed):
    assert same(read(book(Orders=Sheet(merged, merges))), read(save(typed)))


@pytest.mark.parametrize(
    ("name", "merged", "merges", "typed"),
    [
        (
            "Changeovers",
            RULES + "Saw,Red,Blue,5 / ,Blue,Red",
            "A2:A3 D2:D3",
            RULES + "Saw,Red,Blue,5 / Saw,Blue,Red,5",
        ),
        ("Changeovers", RULES + "Saw,any,,5", "B2:C2", RULES + "Saw,,,5"),
        (
            "Changeovers",
            "Saw,Red,Blue / Red,4 / Blue,3,0",
            "B2:C2",
            "Saw,Red,Blue / Red,4,4 / Blue,3,0",
        ),
        (
            "Shifts",
            "Machine,Days,From,To / Saw,Mon,8:00,9:00 / ,Tue / Mill,Wed,8:00,9:00",
            "A2:A3 C2:C3 D2:D3",
            "Machine,Days,From,To / Saw,Mon-Tue,8:00,9:00 / Mill,Wed,8:00,9:00",
        ),
        ("Machines", "Machine,Count / Saw,2 / Mill", "B2:B3", "Machine,Count / Saw,2 / Mill,2"),
        ("Due_dates", "A,5 / B / C,9", "B1:B2", "A,5 / B,5 / C,9"),
        ("Due_dates", "Job,A,B,C / Due,5,,9", "B2:C2", "A,5 / B,5 / C,9"),
    ],
)
def test_merges_on_other_sheets(book, name, merged, merges, typed):
    shop = read(book(Orders=FAMILIES, **{name: Sheet(merged, merges)}), begins=BEGINS)
    assert same(shop, read(book(Orders=FAMILIES, **{name: typed}), begins=BEGINS))


def test_a_merged_family(book):
    orders = Sheet(FAMILIES.replace("Blue", ""), "B2:B3")
    assert read(book(Orders=orders)).families == ("Red",) * 3


@pytest.mark.parametrize(
    ("sheets", "says"),
    [
        ({"Orders": Sheet("Job,Saw,Mill,Due / A,7,1,9 / B,1,5 / C,2,8,9", "C3:D3")}, "C3.*Unmerge"),
        ({"Orders": Sheet("Machine,J1,J2 / M1,7,1 / M2,1,5 / Due,,9", "B3:B4")}, "B3.*Unmerge"),
        ({"Orders": Sheet(PLAIN, "B2:B3")}, "B2.*hides '1' in cell B3"),
        ({"Orders": Sheet("Job,Qty,Saw (min/pc) / A,7,1 / B,,5", "B2:B3")}, "B3.*pieces"),
        ({"Orders": FAMILIES, "Changeovers": Sheet(RULES + "Saw,Red,,5", "B2:C2")}, "B2.*Unmerge"),
    ],
)
def test_a_merge_with_two_meanings_is_refused(book, sheets, says):
    with pytest.raises(InputError, match=says):
        read(book(**sheets))


@pytest.mark.parametrize(("fault", "says"), [("#N/A", "error #N/A"), ("=1+1", "a formula")])
@pytest.mark.parametrize(
    ("sheets", "cell"),
    [
        ({"Orders": "Job,Saw,Mill / A,7,? / B,1,5 / C,2,8"}, "C2"),
        ({"Orders": "Job,Saw,Mill,Zeta / A,7,1,? / B,1,5,? / C,2,8,?"}, "D2"),
        ({"Orders": "Job,Saw,Mill / A,?,? / B,?,?", "Stock": "Item,Old,New / X,1,2 / Y,3,4"}, "B2"),
        ({"Orders": "Job,Saw,Mill / A,?,? / B,1,5 / C,2,8"}, "B2"),
        ({"Orders": PLAIN + " / ?,?,?"}, "A5"),
        ({"Orders": "Job,Saw,? / A,7,1 / B,1,5"}, "C1"),
        ({"Orders": "Job,Saw,Mill / A,7,1 / ?,1,5 / C,2,8"}, "A3"),
        ({"Orders": "Job,Saw,Mill,Due / A,7,1,? / B,1,5,?"}, "D2"),
        ({"Orders": "Job,Saw,Mill,Due / A,7,1,2027-01-12 / B,1,5,?"}, "D3"),
        ({"Orders": "Job,Saw,Mill,Weight / A,7,1,2 / B,1,5,?"}, "D3"),
        ({"Orders": "Job,Saw,Mill,Fixed / A,7,1 / B,1,5,?"}, "D3"),
        ({"Orders": "Job,Qty,Saw (min/pc) / A,7,1 / B,?,5"}, "B3"),
        ({"Orders": FAMILIES.replace("Blue", "?")}, "B3"),
        ({"Orders": "Job,Machine,Time / A,Saw,7 / A,Mill,1 / B,Saw,1 / B,?,5"}, "B5"),
        ({"Orders": FAMILIES, "Changeovers": RULES + "?,Red,Blue,5"}, "A2"),
        ({"Orders": FAMILIES, "Changeovers": "Saw,Red,Blue / Red,,? / Blue,3"}, "C2"),
        ({"Orders": PLAIN, "Setups": "0,1,2 / 3,0,? / 5,6,0"}, "C2"),
        ({"Orders": PLAIN, "Machines": "Machine,Count / Saw,? / Mill,2"}, "B2"),
        ({"Orders": PLAIN, "Shifts": "Machine,Days,From,To / ?,Mon,8:00,9:00"}, "A2"),
        ({"Orders": PLAIN, "Downtime": "Machine,From,To / Saw,2027-01-12,?"}, "C2"),
        ({"Orders": PLAIN, "Due_dates": "Job,Due / A,5 / B,? / C,9"}, "B3"),
    ],
)
def test_a_fault_that_would_be_used_is_refused(book, sheets, cell, fault, says):
    path = book(**{name: text.replace("?", fault) for name, text in sheets.items()})
    with pytest.raises(InputError, match=f"cell {cell} .*{says}.* type the value"):
        read(path, begins=BEGINS)


@pytest.mark.parametrize("fault", ["#DIV/0!", "=1+1"])
@pytest.mark.parametrize(
    "orders",
    [
        "Job,Customer,Saw,Mill,Total / A,?,7,1,? / B,?,1,5,? / C,?,2,8,?",
        "Job,Zeta,Saw,Mill,Average / A,red,7,1,? / B,?,1,5,? / C,red,2,8,?",
        f"Printed,? /  / {PLAIN} / Total,?,? / Average,?,?",
        f"? / {PLAIN} / ,?,?",
        f"{PLAIN} /  / Makespan,?",
    ],
)
def test_a_fault_elsewhere_does_no_harm(book, save, orders, fault):
    path = book(Orders=orders.replace("?", fault), Notes=f"Checked,{fault}")
    assert same(read(path), read(save(PLAIN)))


def test_a_formula_for_the_beginning(book):
    with pytest.raises(InputError, match=r"cell B1 .*formula"):
        read(book(Orders=PLAIN, Plan="From,=1+1"))


def test_the_empty_text_as_a_result_is_a_blank(tmp_path, save):
    typed = "Job,Saw,Mill,Due / A,7,1,9 / B,1,5,"
    xlsx(first := tmp_path / "a.xlsx", {"Orders": Sheet(typed + "=1")})
    rewritten(first, "sheet1.xml", '<c r="D3">', '<c r="D3" t="str">')
    ods(second := tmp_path / "a.ods", {"Orders": Sheet(typed + "=1")})
    rewritten(second, "content.xml", '"of:=1" >', '"of:=1"><text:p/>')
    assert same(read(first), read(save(typed)))
    assert same(read(second), read(first))


def test_the_zero_that_xlsxwriter_stores(tmp_path):
    def written(*results):
        with xlsxwriter.Workbook(path := tmp_path / "shop.xlsx") as book:
            page = book.add_worksheet()
            for r, row in enumerate(Sheet(PLAIN).rows):
                page.write_row(r, 0, row)
            for r, result in enumerate(results, start=1):
                page.write_formula(r, 2, "=B2-7", None, result)
        return path

    with pytest.raises(InputError, match=r"cell C2 .*formula"):
        read(written(0))
    assert read(written(0, 4)).times.tolist() == [[7, 0], [1, 4], [2, 8]]
    saved_by_excel = rewritten(written(0), "/workbook.xml", ' fullCalcOnLoad="1"', "")
    assert read(saved_by_excel).times.tolist() == [[7, 0], [1, 5], [2, 8]]


def test_hidden_jobs_and_due_dates_are_read(book, save):
    typed = "Job,Saw,Mill,Due / A,7,1,9 / B,1,5,8 / C,2,8,7"
    shop = read(book(Orders=Sheet(typed, hidden_rows=[3, 4], hidden_columns=[1, 4])))
    assert same(shop, read(save(typed)))
    assert "hidden rows were read (3, 4); hidden columns were read (Job, Due)" in shop.description


def test_a_hidden_column_is_no_machine_unless_it_is_named(book):
    orders = Sheet("Job,Saw,Drill,Mill / A,7,3,1 / B,1,4,5", hidden_columns=[3])
    shop = read(path := book(Orders=orders, Changeovers="Machine,Minutes / Drill,5"))
    assert shop.times.tolist() == [[7, 1], [1, 5]]
    assert shop.description.count("column Drill") == 1
    assert "column Drill not used: it is hidden" in shop.description
    named = read(path, stages=["Saw", "Drill"])
    assert named.times.tolist() == [[7, 3], [1, 4]]
    assert "hidden columns were read (Drill)" in named.description
    assert read(book(Orders=orders, Machines="Machine / Drill")).times.tolist() == [[3], [4]]
    with pytest.raises(InputError, match="all the times are hidden"):
        read(book(Orders=Sheet(PLAIN, hidden_columns=[2, 3])))


def test_what_is_hidden_in_a_table_with_a_row_for_each_machine(book):
    typed = "Machine,J1,J2,J3 / Saw,7,1,2 / Drill,3,4,4 / Mill,1,5,8"
    shop = read(book(Orders=Sheet(typed, hidden_rows=[3], hidden_columns=[3])))
    assert shop.times.tolist() == [[7, 1], [1, 5], [2, 8]]
    assert "hidden columns were read (J2); row Drill not used: it is hidden" in shop.description
