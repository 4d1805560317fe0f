"""Tables as the sheets of an Excel workbook, ready to print. Users' text stays text."""

import math
import re
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from pfsp_gpu.report.columns import Column, Kind, distinct
from pfsp_gpu.report.text import number, printable, shortened

_A4 = 9  # Excel's number for it
_UPRIGHT_WIDTH = 95  # characters; a wider sheet is printed in landscape
_MAX_WIDTH = 32  # characters; a longer text is wrapped
_LETTER = 1.15  # a bold letter's width, in Excel's characters
_LINE_HEIGHT, _MAX_HEIGHT = 15, 409  # points
_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)  # a date is a number of days
_DATES = {"date": "ddd dd mmm yyyy hh:mm", "day": "ddd dd mmm hh:mm", "weekday": "ddd hh:mm"}
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\]|^'|'$")
_LINE_BREAK = re.compile(r"\r?\n")

_CELL = {"valign": "top", "bottom": 1, "bottom_color": "#D9D9D9"}
_ROLES: dict[str, dict[str, Any]] = {
    "usual": _CELL,
    "late": _CELL | {"font_color": "#A50F15", "bg_color": "#FDE5E1", "bold": True},
    "head": {"bold": True, "bottom": 1, "bg_color": "#EDEDED", "text_wrap": True},
}
_LEFT = {"align": "left", "indent": 1}


@dataclass(frozen=True)
class Sheet:
    """A sheet without a `heading` is for programs too: its first row names the columns."""

    name: str
    columns: Sequence[Column]
    late_rows: Collection[int] = frozenset()
    heading: Sequence[str] = ()
    page_starts: Sequence[int] = ()


def workbook(sheets: Sequence[Sheet], *, seconds: bool) -> bytes:
    """`seconds` says whether times of day show them.

    Each row goes straight to a temporary file, and only the packed workbook is held in memory.
    """
    content = BytesIO()
    names = distinct([_sheet_name(sheet.name) for sheet in sheets], taken=["History"])
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        book = Workbook(content, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        writer = _Writer(book, seconds)
        for name, sheet in zip(names, sheets, strict=True):
            writer.add(name, sheet)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError behind it
    return content.getvalue()


def width(column: Column) -> int:
    """In characters, with room for the indent."""
    if column.kind in _DATES:
        widest = len(_DATES[column.kind]) + 1
    elif column.kind in ("text", "note"):
        longest = max(map(cell_len, filter(None, set(column.cells))), default=0)
        widest = math.ceil(_LETTER * longest)
    else:
        widest = 3 if column.kind == "count" else 9
    return min(max(widest, cell_len(column.title) + 1), _MAX_WIDTH) + 2


def _sheet_name(name: str) -> str:
    """Excel allows 31 UTF-16 units, and `distinct` may need five of them."""
    short = shortened(name, 26)
    while len(short.encode("utf-16-le")) > 2 * 26:
        short = short[1:]
    return _NOT_IN_SHEET_NAMES.sub("_", short.strip()) or "_"


class _Writer:
    def __init__(self, book: Any, seconds: bool) -> None:
        self._book, self._seconds = book, seconds
        self._style = cache(self._new_style)

    def add(self, name: str, sheet: Sheet) -> None:
        page, top = self._book.add_worksheet(name), len(sheet.heading)
        for row, line in enumerate(sheet.heading):
            style = self._book.add_format({} if row else {"bold": True, "font_size": 15})
            _write_text(page, row, 0, printable(line), style)
        total = 0
        for place, column in enumerate(sheet.columns):
            wide = width(column) + 3 * (self._seconds and column.kind in _DATES)
            folding = {"hidden": column.folded, "level": int(column.folded)}
            page.set_column(place, place, wide, None, folding)
            total += 0 if column.folded else wide
            _write_text(page, top, place, printable(column.title), self._style(column.kind, "head"))
        for row, lines in _tall_rows(sheet.columns).items():  # before the rows leave the memory
            page.set_row(top + row, min(lines * _LINE_HEIGHT, _MAX_HEIGHT))
        self._fill(page, top + 1, sheet)
        last = top + len(sheet.columns[0].cells)
        page.freeze_panes(top + 1, 0)
        page.autofilter(top, 0, last, len(sheet.columns) - 1)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        _set_up_printing(page, sheet, landscape=total > _UPRIGHT_WIDTH)

    def _fill(self, page: Any, top: int, sheet: Sheet) -> None:
        """Each cell is written by its type: `page.write` would take some names for formulas."""
        columns = sheet.columns
        usual = [self._style(each.kind, "usual") for each in columns]
        marked = [
            self._style(each.kind, "late" if each.marks_late else "usual") for each in columns
        ]
        texts = list(map(_texts, columns))
        for row, cells in enumerate(zip(*(each.cells for each in columns), strict=True), top):
            styles = marked if row - top in sheet.late_rows else usual
            for place, (cell, style) in enumerate(zip(cells, styles, strict=True)):
                if cell is None or cell == "":
                    page.write_blank(row, place, None, style)
                elif isinstance(cell, str):
                    _write_text(page, row, place, texts[place][cell], style)
                elif isinstance(cell, datetime):
                    page.write_number(row, place, (cell - _DAY_ZERO) / _DAY, style)
                elif math.isinf(cell):  # a spreadsheet's numbers are floats
                    page.write_string(row, place, number(cell), style)
                else:
                    page.write_number(row, place, float(cell), style)

    def _new_style(self, kind: Kind, role: str) -> Any:
        look: dict[str, Any] = {"align": "right"}
        if kind in ("text", "note"):
            look = _LEFT | {"num_format": "@", "text_wrap": True}
        elif kind in _DATES:
            look = _LEFT | {"num_format": _DATES[kind] + ":ss" * self._seconds}
        elif kind == "share":
            look["num_format"] = "0.0%"
        return self._book.add_format(look | _ROLES[role])


def _set_up_printing(page: Any, sheet: Sheet, *, landscape: bool) -> None:
    top = len(sheet.heading)
    if landscape:
        page.set_landscape()
    page.set_paper(_A4)
    page.set_margins(left=0.4, right=0.4, top=0.6)
    page.set_footer("&L&A&RPage &P")
    page.repeat_rows(0, top)
    page.set_h_pagebreaks([top + 1 + row for row in sheet.page_starts])
    page.fit_to_pages(1, 0)


def _texts(column: Column) -> dict[str, str]:
    """Each of a column's texts as it is written. Only a note keeps its line breaks."""
    if column.kind not in ("text", "note"):
        return {}
    return {
        text: "\n".join(
            map(printable, _LINE_BREAK.split(text) if column.kind == "note" else [text])
        )
        for text in filter(None, set(column.cells))
    }


def _tall_rows(columns: Sequence[Column]) -> dict[int, int]:
    """How many lines a row needs, with the header as row 0. LibreOffice would print only one."""
    rows: dict[int, int] = {}
    for column in columns:
        texts = _texts(column) | {column.title: column.title}
        if tall := {cell: n for cell, text in texts.items() if (n := _lines(text)) > 1}:
            for row, cell in enumerate([column.title, *column.cells]):
                if cell in tall:
                    rows[row] = max(rows.get(row, 1), tall[cell])
    return rows


def _lines(text: str) -> int:
    room = int(_MAX_WIDTH / _LETTER)
    return sum(
        1
        if cell_len(line) <= room
        else len(textwrap.wrap(line, room * len(line) // cell_len(line)))
        for line in text.split("\n")
    )


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML, and copy it unescaped.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)
