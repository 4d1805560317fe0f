"""When the plan begins: the sheet Plan."""

import re
from collections.abc import Iterator
from datetime import datetime

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.faults import is_fault
from pfsp_gpu.formats.grid import Grid, GridRow
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.moments import as_text, dated, is_date, moments, time_of_day
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.form import REACH, cell_in, place_on
from pfsp_gpu.formats.plant.headings import names_the_beginning
from pfsp_gpu.formats.words import is_about, plain
from pfsp_gpu.model.dates import beginning

_CLOCK_LABELS = ("time", "at", "uhrzeit", "heure", "hora", "ora")


def beginning_cell(grid: Grid) -> JobCells | None:
    """The date beside or under the label From, on a sheet that holds no table.

    Its time of day may stand in the next cell, or have a label such as "Start time".
    """
    if len(grid.rows) > REACH or any(sum(map(is_number, row.cells)) > 1 for row in grid.rows):
        return None
    values = list(_labelled_cells(grid))
    named = [cell for cell in values if names_the_beginning(cell.label)]
    clocks = [cell for cell in values if time_of_day(cell.cells[0]) is not None]
    days = [cell for cell in named if _may_be_date(as_text(cell.cells[0]))]
    day = min(days, key=lambda cell: cell in clocks, default=None)
    return dated(day, clocks[0]) if day and clocks and day not in clocks else day


def read_beginning(grid: Grid, account: Account) -> datetime | None:
    if (cell := beginning_cell(grid)) is None:
        return None
    account.areas += cell.areas
    is_now = is_about(plain(as_text(cell.cells[0])), "now")
    return beginning("now" if is_now else moments(cell)[0][0])


def _labelled_cells(grid: Grid) -> Iterator[JobCells]:
    def cell(label: str, row: GridRow, k: int, at: GridRow, n: int) -> JobCells:
        place, area = place_on(grid, at.number, n), grid.area([row.number, at.number], [k, n])
        return JobCells([cell_in(at, n)], lambda _: place, label, areas=(area,))

    for r, row in enumerate(grid.rows):
        for k, label in enumerate(map(as_text, row.cells)):
            if names_the_beginning(label) or plain(label).rstrip(":") in _CLOCK_LABELS:
                spots = [(row, k + 1), *((below, k) for below in grid.rows[r + 1 : r + 2])]
                spots += [(row, k + 2)] * is_date(cell_in(row, k + 1))
                yield from (cell(label, row, k, *spot) for spot in spots)


def _may_be_date(text: str) -> bool:
    typed = re.search(r"\d\D+\d+\D+\d|\d[:/]\d", text)
    return bool(typed) or is_fault(text) or is_date(text) or is_about(plain(text), "now")
