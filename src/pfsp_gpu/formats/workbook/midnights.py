"""Telling the date cells that show 00:00 from those that show only a day."""

import io
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from pfsp_gpu.formats.grid import Grid, filled_rows

_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def with_midnights(data: bytes, grid: Grid) -> Grid:
    """The grid with "00:00" after each date that stands for a moment, and not for a whole day.

    Of an xlsx file, the cell's format tells. In others, all do if any date has a time of day.
    """
    cells = {(row.number, k): str(c) for row in grid.rows for k, c in enumerate(row.cells)}
    days = {spot for spot, text in cells.items() if _DAY.fullmatch(text)}
    if days and b"xl/workbook.xml" in data:
        days &= _showing_hours(data, grid)
    elif not any(_DAY.match(text) and ":" in text for text in cells.values()):
        return grid
    rows = {row.number: list(row.cells) for row in grid.rows}
    for number, k in days:
        rows[number][k] = f"{cells[number, k]} 00:00"
    return replace(grid, rows=filled_rows(rows.items()))


def _showing_hours(data: bytes, grid: Grid) -> set[tuple[int, int]]:
    """The rows and columns of the cells whose format has hours. Calamine does not tell."""
    import openpyxl

    width = max(len(row.cells) for row in grid.rows)
    with suppress(Exception), warnings.catch_warnings(action="ignore"):  # it is the stricter reader
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[grid.sheet or ""]
        return {
            (cell.row, cell.column - 1)
            for cell in chain(*sheet.iter_rows(max_row=grid.rows[-1].number, max_col=width))
            if "h" in re.sub(r'\[.*?\]|".*?"', "", cell.number_format or "").lower()
        }
    return set()
