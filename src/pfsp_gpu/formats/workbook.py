"""From an xlsx, xls or ods workbook to a grid for each sheet."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import Any

from pfsp_gpu.formats.grid import Cell, Grid, check_cells, filled_rows, tidy
from pfsp_gpu.model.errors import InputError, quoted

MAX_UNPACKED = 100 * 2**20

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY_ZERO = datetime(1899, 12, 31)  # Excel's; a time of 25:00 is stored as 01:00 on the day after
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,18})["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)[\s/>]([^<>]*)")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def sheet_grids(
    data: bytes,
    chosen: str | None,
    wanted: Callable[[str, bool], bool] = lambda name, visible: visible,
) -> list[Grid]:
    """The sheet named `chosen`, hidden or not, and then the others that are wanted."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [] if chosen is None else [_named(chosen, [s.name for s in sheets])]
        others = [(s.name, s.visible == SheetVisibleEnum.Visible) for s in sheets]
        names += [name for name, visible in others if name not in names and wanted(name, visible)]
        return [_grid(book.get_sheet_by_name(name)) for name in names]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("the workbook has a password. Save a copy without one.") from None
    except BaseException as error:  # a panic in the reader is no Exception
        raise InputError(f"the workbook cannot be read: {quoted(error, 80)}.") from None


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


def _named(wanted: str, names: list[str]) -> str:
    alike = [name for name in names if tidy(name).casefold() == tidy(wanted).casefold()]
    if not alike:
        listed = ", ".join(map(quoted, names))
        raise InputError(f"there is no sheet {quoted(wanted)}. The sheets are {listed}.")
    return wanted if wanted in alike else alike[0]


def _grid(sheet: Any) -> Grid:
    last_row, last_column = sheet.end or (0, 0)
    check_cells((last_row + 1) * (last_column + 1))
    rows = ([_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False))
    return Grid(filled_rows(enumerate(rows, start=1)), sheet=sheet.name)


def _cell(value: Any) -> Cell:
    match value:
        case float():
            shown = float(f"{value:.15g}")  # a formula's 0.30000000000000004 is shown as 0.3
            return int(shown) if shown.is_integer() else shown
        case time():
            return datetime.combine(_DAY_ZERO, value) - _DAY_ZERO
        case date() if value.year <= 1900:
            return datetime.fromisoformat(value.isoformat()) - _DAY_ZERO
        case datetime():  # a formula's 07:59:59.999 is shown as 08:00
            return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
        case int() | timedelta() if not isinstance(value, bool):
            return value
    return tidy(str(value))


def _check_size(data: bytes) -> None:
    """Refuse what would fill the memory: huge parts, or a value far out on a sheet."""
    too_large = InputError(f"the workbook unpacks past the limit of {MAX_UNPACKED >> 20} MB.")
    room = MAX_UNPACKED
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > room:
            raise too_large
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise InputError("this archive is not an xlsx or ods workbook.")
        for part in archive.infolist():
            part.file_size = 2 * MAX_UNPACKED  # the stated size may be false
            with archive.open(part) as stream:
                content = stream.read(room + 1)
            if (room := room - len(content)) < 0:
                raise too_large
            check_cells(_ods_area(content) if part.filename == "content.xml" else _area(content))


def _area(xml: bytes) -> int:
    """The cells from A1 to the farthest value, all of which the reader holds in memory."""
    places = _XLSX_CELL.findall(xml)
    width = 0
    for letter in max({letters.upper() for letters, _ in places}, key=_by_length, default=b"")[:9]:
        width = 26 * width + letter - ord("A") + 1
    return width * max((int(row) for _, row in places), default=0)


def _by_length(letters: bytes) -> tuple[int, bytes]:
    return len(letters), letters


def _ods_area(xml: bytes) -> int:
    """The same for all sheets of an ods file, where rows and cells carry repeat counts."""
    area = row = column = height = width = 0
    for tag, attributes in _ODS_TAG.findall(xml):
        repeats = re.search(rb"""-repeated\s*=\s*["'](\d{1,18})""", attributes)
        count = int(repeats[1]) if repeats else 1
        if tag == b"table":
            area, row, height, width = area + height * width, 0, 0, 0
        elif tag == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes or b"formula" in attributes:
                height, width = row, max(width, column)
    return area + height * width
