"""A file's cells, before anything is known about their meaning."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple
from unicodedata import normalize

from pfsp_gpu.model.errors import InputError, quoted

MAX_CELLS = 6_000_000

Cell = str | int | float | timedelta
"""Text as it was typed, "" if empty, or a value that a spreadsheet or DataFrame holds."""

remembered = lru_cache(maxsize=2**15, typed=True)
"""For functions of one cell: a large table repeats its values, and is looked at many times."""

_PLAIN = re.compile(r"(?:[0-9]{1,8}+(?:[.,][0-9]{1,7}+)?+;)++")  # exact as a float
_CONTROLS = re.compile("[\x00\u200b\u200e\u200f\ufeff]|\x1b\\[[0-9;]*m")


class Name(str):
    """Text that is known to be a label, even if it is all digits."""


class NoShopError(InputError):
    """There is nothing like a table of times here, as opposed to a table with a fault."""


class GridRow(NamedTuple):
    number: int  # as the user's editor shows it
    cells: list[Cell]  # the last one is not empty


class NamedRow(NamedTuple):
    """A row that stands for one value or array in a file of named values."""

    name: str
    is_vital: bool  # a plan that left it out might be wrong
    advice: str = ""  # in place of --ignore


class Area(NamedTuple):
    """Some cells of a grid: rows by their numbers, paired with columns. One may stand for all."""

    sheet: str | None
    rows: int | Sequence[int]
    columns: int | Sequence[int]


class Merge(NamedTuple):
    """Cells that a sheet shows as one. The first holds the value."""

    rows: range  # by their numbers
    columns: range


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, from a text file, a sheet or a DataFrame."""

    rows: list[GridRow]
    separator: str = ""  # of a text file; " " for any white space
    sheet: str | None = None
    notes: tuple[str, ...] = ()  # what the user should know about how the cells were found
    is_table: bool = False  # known to be a header and full rows, with nothing around them
    named: Mapping[int, NamedRow] = field(default_factory=dict)  # by row number
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()  # by their numbers; filtered out, or hidden by hand
    hidden_columns: frozenset[int] = frozenset()
    merges: tuple[Merge, ...] = ()
    is_turned: bool = False  # rows here are columns on the sheet

    def area(self, rows: int | Sequence[int], columns: int | Sequence[int]) -> Area:
        if self.is_turned:
            rows, columns = _moved(columns, 1), _moved(rows, -1)
        return Area(self.sheet, rows, columns)

    def all_of(self, rows: Iterable[GridRow]) -> tuple[Area, ...]:
        return tuple(self.area(row.number, range(len(row.cells))) for row in rows)

    def place(self, row_number: int, column: int) -> str:
        if self.is_turned:
            row_number, column = column + 1, row_number - 1
        place = f"row {row_number}, column {column + 1}"
        return place if self.sheet is None else f"cell {_letters(column)}{row_number} ({place})"

    def turned(self) -> "Grid":
        """With its columns as rows. Places and areas are still those of the sheet."""
        by_number = dict(self.rows)
        rows = (by_number.get(k + 1, []) for k in range(max(by_number, default=0)))
        columns = filled_rows(enumerate(map(list, zip_longest(*rows, fillvalue="")), start=1))
        merges = tuple(
            Merge(range(k.start + 1, k.stop + 1), range(r.start - 1, r.stop - 1))
            for r, k in self.merges
        )
        return replace(self, rows=columns, merges=merges, is_turned=True)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a place in front of any message."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


@contextmanager
def on_sheet(grid: Grid) -> Iterator[None]:
    """Put a grid's sheet in front of any message that is not about another sheet or an option."""
    try:
        yield
    except InputError as error:
        if grid.sheet is None or str(error).startswith(("sheet ", "--")):
            raise
        raise type(error)(f"sheet {quoted(grid.sheet)}: {error}") from None


def filled_rows(rows: Iterable[tuple[int, list[Cell]]]) -> list[GridRow]:
    """Numbered rows, without the empty ones and without empty cells at their ends."""
    kept, count = [], 0
    for number, cells in rows:
        check_cells(count := count + len(cells))
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append(GridRow(number, cells))
    return kept


def filled_down(cells: Iterable[Cell]) -> list[Cell]:
    """A column that names each group only on its first row, with the name on every row."""
    above: Cell = ""
    return [above := above if cell == "" else cell for cell in cells]


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells.")


def are_plain(cells: Sequence[Cell]) -> bool:
    """Whether all cells are like 12, 1.5 or 1,5: the common case, told at the speed of C."""
    try:
        text = ";".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return False
    return text.count(";") < len(cells) and _PLAIN.fullmatch(text + ";") is not None


@lru_cache(maxsize=2**15)
def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    if not (text.isascii() and text.isprintable()):
        text = normalize("NFC", _CONTROLS.sub("", text))
    return text if text.isdecimal() else " ".join(text.split())


def _moved(positions: int | Sequence[int], step: int) -> int | list[int]:
    return positions + step if isinstance(positions, int) else [k + step for k in positions]


def _letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
