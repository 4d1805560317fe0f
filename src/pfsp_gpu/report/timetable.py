"""The timetable as a file: CSV, or a workbook that adds the order and each machine's use."""

import io
import math
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from pfsp_gpu.model.evaluate import Operation
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.files import write_csv, written_whole
from pfsp_gpu.report.plan import JobPlan, MachineUse, departures, job_plans, machine_use
from pfsp_gpu.report.text import number, printable

_COLUMN_WIDTHS = (12, 50)  # the least and the most, in characters

_Table = Sequence[Sequence[Any]]  # a header, and then the rows


def write_timetable(result: Result, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        write_csv(path, _operations(result))
    else:
        with written_whole(path) as file:
            file.write(_workbook(result))


def _operations(result: Result) -> _Table:
    if not any(result.shop.blocking):
        return [Operation._fields, *result.schedule]
    rows = ((*op, moment) for op, moment in departures(result).items())
    return [(*Operation._fields, "leaves"), *rows]


def _order(result: Result) -> _Table:
    rows = ((place, *plan) for place, plan in enumerate(job_plans(result), 1))
    table = [("position", *JobPlan._fields), *rows]
    return table if result.shop.exact.due else _without(table, "due", "late_by")


def _machines(result: Result) -> _Table:
    table = [MachineUse._fields, *machine_use(result)]
    return table if any(result.shop.blocking) else _without(table, "blocked")


def _without(table: _Table, *titles: str) -> _Table:
    kept = [title not in titles for title in table[0]]
    return [list(compress(row, kept)) for row in table]


def _workbook(result: Result) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _add_sheet(book, "Timetable", _operations(result))
        _add_sheet(book, "Order", _order(result))
        _add_sheet(book, "Machines", _machines(result))
    return content.getvalue()


def _add_sheet(book: Any, name: str, table: _Table) -> None:
    """Each cell is written by its type: `sheet.write` would take some names for formulas."""
    header, *rows = table
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, header, book.add_format({"bold": True, "bottom": 1}))
    least, most = _COLUMN_WIDTHS
    for column, title in enumerate(header):
        style = book.add_format({"num_format": "0.0%"}) if title == "utilisation" else None
        width = least
        for row, cells in enumerate(rows, 1):
            if (cell := cells[column]) is None:
                continue
            if isinstance(cell, str) or math.isinf(cell):  # a spreadsheet's numbers are floats
                text = printable(cell) if isinstance(cell, str) else number(cell)
                _write_text(sheet, row, column, text)
                width = max(width, cell_len(text))
            else:
                sheet.write_number(row, column, float(cell), style)
        sheet.set_column(column, column, min(width, most) + 2)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML, and copy it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)
