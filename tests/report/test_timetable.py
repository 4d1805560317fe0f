import csv

import openpyxl
from python_calamine import CalamineWorkbook

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.report.text import printable
from pfsp_gpu.report.timetable import write_timetable
from tests.report.samples import AWKWARD_NAMES, abc, awkward, past_floats


def csv_rows(result, folder):
    write_timetable(result, folder / "plan.csv")
    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def sheets(result, folder):
    write_timetable(result, folder / "plan.xlsx")
    book = CalamineWorkbook.from_path(folder / "plan.xlsx")
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_csv_has_what_excel_needs_and_exact_decimals(tmp_path):
    write_timetable(evaluate(Shop([[0.1, 0.2]], job_names=["Öl"])), tmp_path / "plan.CSV")
    assert (tmp_path / "plan.CSV").read_bytes().decode() == (
        "\ufeffjob,stage,machine,setup_start,start,end\r\n"
        "Öl,M1,1,0,0,0.1\r\nÖl,M2,1,0.1,0.1,0.3\r\n"
    )


def test_no_name_is_a_formula_in_csv(tmp_path):
    rows = csv_rows(evaluate(awkward()), tmp_path)
    names = ["'=1+1", "<b>", "[red]", "$x_{$", "<r>&</r>", r"Öl \x1b[2J", '\'@a,"b"', "-7"]
    assert [row[:2] for row in rows[1::2]] == [[name, "'=A1"] for name in names]


def test_the_workbook_holds_the_timetable_the_order_and_the_machines(tmp_path):
    result = evaluate(abc(due=[15, None, 14]), list("CAB"))
    book = sheets(result, tmp_path)
    assert book["Timetable"][1:] == [list(op) for op in result.schedule]
    assert book["Order"] == [
        ["position", "job", "start", "end", "due", "late_by"],
        [1, "C", 0, 14, 14, 0],
        [2, "A", 2, 16, 15, 1],
        [3, "B", 9, 19, "", 0],
    ]
    assert book["Machines"][2][:6] == ["mill", 1, 3, 14, 0, 5]


def test_only_a_shop_that_blocks_says_when_jobs_leave_and_how_long_machines_are_blocked(tmp_path):
    result = evaluate(abc(blocking=True), list("CAB"))
    leaves = ["leaves", 2, 10, 14, 10, 14, 16, 14, 19, 22]
    assert [row[6] for row in csv_rows(result, tmp_path)] == list(map(str, leaves))
    book = sheets(result, tmp_path)
    assert [row[6] for row in book["Timetable"]] == leaves
    assert [row[5:7] for row in book["Machines"]] == [["blocked", "idle"], [4, 8], [3, 5], [0, 13]]
    other = sheets(evaluate(abc(max_wait=0)), tmp_path)
    assert (other["Timetable"][0][-1], other["Machines"][0][5]) == ("end", "idle")


def test_names_stay_text_in_the_workbook(tmp_path):
    order = sheets(evaluate(awkward()), tmp_path)["Order"]
    assert order[0] == ["position", "job", "start", "end"]
    assert [row[1] for row in order[1:]] == list(map(printable, AWKWARD_NAMES))
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_times_past_the_range_of_a_float(tmp_path):
    result = evaluate(past_floats())
    assert csv_rows(result, tmp_path)[-1][-2:] == ["1e399", "1e402"]
    book = sheets(result, tmp_path)
    assert (book["Timetable"][1][-1], book["Timetable"][-1][-1]) == (1000, "1e402")
    assert book["Machines"][2][-1] == 1
