"""Users' names and numbers as text that no terminal or spreadsheet will act on."""

import re
from collections.abc import Iterable
from datetime import datetime
from decimal import MAX_EMAX, Context, Decimal

from rich.cells import cell_len

from pfsp_gpu.model.exact import Number
from pfsp_gpu.model.result import json_number

Cell = str | Number | datetime | None

WIDE = Context(Emax=MAX_EMAX)  # a deteriorating shop's values pass the range of a float

# Controls, line separators, direction overrides, and what UTF-8 or XML cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_FORMULA = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[=+\-@])|^(?=[\t\r])""")  # the place before one
_NEEDS_QUOTES = re.compile('[,;"]')
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def printable(text: object) -> str:
    r"""One line, with each control character spelled out, as in `\x1b`."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def shortened(name: str, room: int) -> str:
    """Long names tend to differ at their ends, so it is the middle that goes."""
    name = printable(name)
    if (cells := cell_len(name)) <= room and len(name) <= 4 * room:  # marks take up no cells
        return name
    kept = (room - 1) * len(name) // max(cells, len(name))
    return f"{name[: kept - kept // 2]}…{name[-(kept // 2) :]}"


def number(value: Number) -> str:
    """A value as the record has it."""
    return str(json_number(value))


def brief(value: Number) -> str:
    """A value for a chart, which has no room for the 17 digits of a third."""
    if isinstance(value, int) and value < 10**12:
        return str(value)
    rounded = Context(prec=7, Emax=MAX_EMAX).normalize(as_decimal(value))
    return f"{rounded:f}" if -5 < rounded.adjusted() < 7 else number(rounded)


def as_decimal(value: Number) -> Decimal:
    """The number that a value prints as, so that sums of values show no rounding."""
    return Decimal(str(value))


def csv_line(cells: Iterable[Cell]) -> str:
    """Text that a spreadsheet would run as a formula has an apostrophe before it.

    Where a spreadsheet expects semicolons, each one starts a cell, even between quotes.
    """
    return ",".join(map(_csv_cell, cells))


def _csv_cell(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")  # with a T, Excel would not see a date
    if not isinstance(cell, str):
        return number(cell)
    text = printable(cell if _PLAIN_NUMBER.fullmatch(cell) else _FORMULA.sub("'", cell))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def title(name: str, ties: str) -> str:
    """Blocking or a limit on waiting makes another problem of an instance, under the same name."""
    return f"{name} ({ties})" if ties else name
