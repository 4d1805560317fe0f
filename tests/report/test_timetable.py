import csv
import tracemalloc
from datetime import datetime

import openpyxl
from python_calamine import CalamineWorkbook

from pfsp_gpu import Shop, evaluate
from pfsp_gpu.report.columns import Column
from pfsp_gpu.report.spreadsheet import Sheet, workbook
from pfsp_gpu.report.text import printable
from pfsp_gpu.report.timetable import write_timetable
from tests.report.samples import AWKWARD_NAMES, abc, awkward, bindery, past_floats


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


def test_no_part_of_a_name_is_a_formula_where_semicolons_part_the_cells(tmp_path):
    names = ["a;=1+1;b", "a;", 'a;"=1', "a; @b;-c", "a;b"]
    shop = Shop([[1] * 5] * 5, job_names=names, stage_names=names)
    rows = csv_rows(evaluate(shop), tmp_path)
    assert [row[1] for row in rows[1:6]] == ["a;'=1+1;b", "a;", "a;'\"=1", "a;' @b;'-c", "a;b"]
    text = (tmp_path / "plan.csv").read_text("utf-8-sig")
    assert '\n"a;b","a;b",' in text
    assert not any(part.lstrip('" ')[0] in "=+-@" for part in text.split(";"))


def test_a_workbook_is_written_without_holding_its_cells():
    def peak(rows):
        sheet = Sheet("Numbers", [Column("n", range(rows))] * 5)
        tracemalloc.start()
        try:
            workbook([sheet], seconds=False)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2500) - peak(500) < 40 * 2000 * 5  # a cell that is held takes over 200 bytes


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


def opened(result, folder):
    write_timetable(result, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def january(day, *clock):
    return datetime(2027, 1, day, *clock)


def test_a_dated_csv_adds_dates_and_the_inputs_columns(tmp_path):
    rows = [",".join(row) for row in csv_rows(evaluate(bindery()), tmp_path)]
    assert rows[0] == (
        "job,stage,machine,setup_start,start,end,setup_starts_at,starts_at,ends_at,family,Article"
    )
    assert rows[2].endswith(",2027-01-15 11:00:00,2027-01-15 14:00:00,matt,007")
    assert rows[4].endswith(",2027-01-15 16:00:00,matt,'=1+1")
    assert rows[5] == (
        "C,press,1,240,270,510,2027-01-15 12:00:00,2027-01-15 12:30:00,2027-01-18 08:30:00,gloss,"
    )


def test_a_carried_column_never_takes_the_name_of_another(tmp_path):
    shop = abc(carried={"End": list("xyz"), "end": list("uvw")})
    header, first, *_ = csv_rows(evaluate(shop), tmp_path)
    assert (header[5:], first[5:]) == (["end", "End (2)", "end (3)"], ["7", "x", "u"])


def test_the_order_has_real_dates_and_marks_late_jobs(tmp_path):
    book = opened(evaluate(bindery(fixed=["A"])), tmp_path)
    assert book.sheetnames == ["Timetable", "Order", "Machines", "press", "binder"]
    order = {cells[0].value: cells[1:] for cells in book["Order"].columns}
    assert {title: [cell.value for cell in cells] for title, cells in order.items()} == {
        "position": [1, 2, 3],
        "job": ["A", "B", "C"],
        "start": [0, 180, 270],
        "end": [360, 480, 600],
        "due": [350, 480, 480],
        "late_by": [10, 0, 120],
        "starts_at": [january(15, 8), january(15, 11), january(15, 12, 30)],
        "ends_at": [january(15, 14), january(15, 16), january(18, 10)],
        "due_at": [january(15, 13, 50), january(15, 23, 59, 59), january(16, 23, 59, 59)],
        "late": ["10 min", None, "2 h"],
        "fixed": ["yes", None, None],
        "family": ["matt", "matt", "gloss"],
        "Article": ["007", "=1+1", None],
    }
    assert [cell.data_type for cell in order["Article"][:2]] == ["s", "s"]
    assert [cell.fill.patternType for cell in order["job"]] == ["solid", None, "solid"]
    assert [row[-2:] for row in book["Machines"].values] == [
        ("off", "unit"),
        (0, "min"),
        (60, "min"),
    ]


def test_a_work_list_is_ready_to_print(tmp_path):
    book = opened(evaluate(bindery()), tmp_path)
    title, _, header, first, *_ = book["binder"].values
    assert title[0] == "binder"
    assert dict(zip(header, first, strict=True)) == {
        "No.": 1,
        "Job": "A",
        "Family": "matt",
        "Start": january(15, 11),
        "End": january(15, 14),
        "Work": "2 h",
        "Due": january(15, 13, 50),
        "Late by": "10 min",
        "Article": "007",
    }
    press = book["press"]
    assert [cell.value for cell in press["D"][2:]] == ["Changeover", None, None, january(15, 12)]
    assert press.print_title_rows == "$1:$3"
    assert (press.sheet_properties.pageSetUpPr.fitToPage, press.page_setup.fitToHeight) == (True, 0)


def test_each_machine_gets_a_sheet_name_that_excel_takes(tmp_path):
    stages = [
        "order",
        "History",
        "'a/b[1]'",
        "x" * 20 + "1" + "x" * 20,
        "x" * 41,
        "😀" * 20,
        "Oven",
    ]
    shop = Shop([[1] * 7] * 2, stage_names=stages, machines=[1] * 6 + [2])
    book = opened(evaluate(shop), tmp_path)
    long = "x" * 13 + "…" + "x" * 12
    assert book.sheetnames[3:8] == ["order (2)", "History (2)", "_a_b_1__", long, f"{long} (2)"]
    assert book.sheetnames[8:] == ["😀" * 6 + "…" + "😀" * 6, "Oven #1", "Oven #2"]
    assert [sheet["A1"].value for sheet in book.worksheets[3:9]] == stages[:6]


def test_hundreds_of_machines_share_a_sheet_with_a_page_for_each(tmp_path):
    book = opened(evaluate(Shop([[1, 5]] * 3, machines=[1, 300])), tmp_path)
    assert book.sheetnames[3:] == ["Work lists"]
    lists = book["Work lists"]
    assert [cell.value for cell in lists["A"][3:]] == ["M1"] * 3 + ["M2 #1", "M2 #2", "M2 #3"]
    assert [each.id for each in lists.row_breaks.brk] == [6, 7, 8]


def test_a_work_list_takes_only_the_carried_columns_that_fit_a_page(tmp_path):
    notes = {f"Note {k}": ["two\nlines " * 9] * 3 for k in range(20)}
    book = sheets(evaluate(abc(carried=notes)), tmp_path)
    assert book["Order"][0][4:] == list(notes)
    assert book["saw"][2][4:] == list(notes)[:4]
    assert book["saw"][3][4] == notes["Note 0"][0]
