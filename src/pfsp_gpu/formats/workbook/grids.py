"""The values that calamine reads, together with the marks that it does not."""

import io
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from pfsp_gpu.formats.faults import ERRORS
from pfsp_gpu.formats.grid import Cell, Grid, Merge, check_cells, filled_rows, tidy
from pfsp_gpu.formats.workbook import compound, ods, xls, xlsx
from pfsp_gpu.formats.workbook.archive import unpacked
from pfsp_gpu.formats.workbook.lost import with_faults
from pfsp_gpu.formats.workbook.marks import PASSWORD, Marks
from pfsp_gpu.model.errors import InputError, quoted

_ZIP = b"PK\x03\x04"
_DAY_ZERO = datetime(1899, 12, 31)  # Excel's; a time of 25:00 is stored as 01:00 on the day after


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, compound.SIGNATURE[:4]))


def sheet_grids(
    data: bytes, chosen: str | None, wanted: Callable[[str], bool] = lambda name: True
) -> list[Grid]:
    """The sheet named `chosen`, and then the others that are wanted, hidden or not."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        data, marks = _looked_through(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            sheet.name: (own, sheet.visible != SheetVisibleEnum.Visible)
            for sheet, own in zip(book.sheets_metadata, marks, strict=True)
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
        names = [] if chosen is None else [_named(chosen, list(sheets))]
        names += [name for name in sheets if name not in names and wanted(name)]
        return [_grid(book.get_sheet_by_name(name), *sheets[name]) for name in names]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(PASSWORD) from None
    except BaseException as error:  # a panic in the reader is no Exception
        cause = str(error) or type(error).__name__
        raise InputError(f"the workbook cannot be read: {quoted(cause, 80)}.") from None


def _looked_through(data: bytes) -> tuple[bytes, list[Marks]]:
    """A file that is safe to hand to calamine, and the marks of each sheet."""
    if not data.startswith(_ZIP):
        streams = compound.Container(data)
        records = xls.records_in(streams)
        return compound.holding(records), xls.marks(records, streams)
    parts = unpacked(data)
    if (xlsx.MAIN in parts) == (ods.MAIN in parts):
        raise InputError("this archive is not an xlsx or ods workbook.")
    return data, (xlsx if xlsx.MAIN in parts else ods).marks(parts)


def _named(wanted: str, names: list[str]) -> str:
    alike = [name for name in names if tidy(name).casefold() == tidy(wanted).casefold()]
    if not alike:
        listed = ", ".join(map(quoted, names))
        raise InputError(f"there is no sheet {quoted(wanted)}. The sheets are {listed}.")
    return wanted if wanted in alike else alike[0]


def _grid(sheet: Any, marks: Marks, is_hidden: bool) -> Grid:
    rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    faults = dict(marks.faults)
    for r in (r for r, cells in enumerate(rows) if not ERRORS.isdisjoint(cells)):  # pasted as text
        faults |= {(r, k): str(cell) for k, cell in enumerate(rows[r]) if cell in ERRORS}
    filled = filled_rows(enumerate(with_faults(rows, faults), start=1))
    height = filled[-1].number if filled else 0
    width = max((len(row.cells) for row in filled), default=0)
    merges = [
        Merge(range(top + 1, min(bottom + 1, height) + 1), range(left, min(right + 1, width)))
        for top, bottom, left, right in sorted(marks.merges)
    ]
    check_cells(sum(len(merge.rows) * len(merge.columns) for merge in merges))  # they may overlap
    return Grid(
        filled,
        sheet=sheet.name,
        is_hidden=is_hidden,
        hidden_rows=frozenset(r + 1 for r in _within(marks.hidden_rows, height)),
        hidden_columns=frozenset(_within(marks.hidden_columns, width)),
        merges=tuple(merge for merge in merges if len(merge.rows) * len(merge.columns) > 1),
    )


def _within(runs: list[range], count: int) -> list[int]:
    """The positions below `count` that are in any of the runs, however those overlap."""
    found: list[int] = []
    for run in sorted(runs, key=lambda run: run.start):
        found += range(max(run.start, found[-1] + 1 if found else 0), min(run.stop, count))
    return found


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
