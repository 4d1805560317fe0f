"""The one rule for every layout: each number in a file is used, or is named as unused.

No reader says what it has passed over. It only hands on the cells that it has read, each with its
`Area`, and whatever is then left in the grid is named here. So a reader cannot be silent about
something that it has not even seen.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, takewhile

import numpy as np

from pfsp_gpu.formats.choices import Omissions, as_option
from pfsp_gpu.formats.grid import Area, Cell, Grid, GridRow, on_sheet
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.vital import refuse_vital
from pfsp_gpu.model.errors import InputError, quoted

MOST_NAMED = 12  # places in one grid; the rest are counted
_SHORT_RUN = 3  # so many rows are named one by one


def leftovers(grid: Grid, areas: Iterable[Area], ignore: Omissions) -> list[str]:
    """What a grid holds outside these areas, such as "column Total" or "rows 9-14"."""
    read = cells_read(grid, [area for area in areas if area.sheet == grid.sheet])
    if not any(read):
        return [f"sheet {grid.sheet}"] * bool(grid.rows)
    pairs = list(zip(grid.rows, read, strict=True))
    places = list(dict.fromkeys(_named(grid, pairs)))
    pairs = [pair for pair in pairs if pair[0].number not in grid.named]
    places += _columns([pair for pair in pairs if pair[1]])
    with on_sheet(grid):
        refuse_vital(grid, pairs, ignore)
    for is_used, run in groupby(pairs, lambda pair: bool(pair[1])):
        if not is_used:
            rows = [row for row, _ in run]
            places += _rows(rows, is_title=rows[0] is grid.rows[0])
    if len(places) > MOST_NAMED:
        kind = "values" if grid.named else "rows and columns"
        places[MOST_NAMED:] = [f"{len(places) - MOST_NAMED:,} more {kind}"]
    return places


def cells_read(grid: Grid, areas: Sequence[Area]) -> list[bytes]:
    """For each row, a 1 for each cell that was read and a 0 for the others. Empty if none was."""
    numbers = np.array([row.number for row in grid.rows], np.int64)
    widths = np.array([len(row.cells) for row in grid.rows], np.int64)
    starts, marks = widths.cumsum() - widths, np.zeros(widths.sum(), np.uint8)
    for area in areas if grid.rows else ():
        rows, columns = np.broadcast_arrays(*(np.array(x, np.int64, ndmin=1) for x in area[1:]))
        at = np.minimum(numbers.searchsorted(rows), len(numbers) - 1)
        marks[(starts[at] + columns)[(numbers[at] == rows) & (columns < widths[at])]] = 1
    flat = marks.tobytes()
    by_row = (flat[start : start + width] for start, width in zip(starts, widths, strict=True))
    return [row if 1 in row else b"" for row in by_row]


def _named(grid: Grid, rows: Sequence[tuple[GridRow, bytes]]) -> Iterator[str]:
    for row, marks in rows:
        if row.number in grid.named and (not marks or 0 in marks):
            name, is_vital, advice = grid.named[row.number]
            if is_vital:
                usual = f"Write a shop file, or plan without it: {as_option('--ignore', [name])}"
                raise InputError(
                    f"{quoted(name)} may change the plan, but is not understood in this form. "
                    f"{advice or usual}."
                )
            yield from [f"the rest of {name}" if marks else name] * bool(row.cells)


def _columns(used: Sequence[tuple[GridRow, bytes]]) -> Iterator[str]:
    """Cells beside those that were read, if they have a label or hold a number."""
    left: dict[int, list[tuple[int, Cell]]] = {}
    for row, marks in (pair for pair in used if 0 in pair[1]):
        for column, (cell, mark) in enumerate(zip(row.cells, marks, strict=True)):
            if not mark and cell != "":
                left.setdefault(column, []).append((row.number, cell))
    for column, cells in sorted(left.items()):
        (top, first), numbers = cells[0], [number for number, cell in cells if is_number(cell)]
        if top == used[0][0].number and not is_number(first) and len(cells) > 1:
            yield f"column {str(first)[:40]}"
        elif len(numbers) == 1:
            yield f"row {numbers[0]}, column {column + 1}"
        elif numbers:
            yield f"column {column + 1} in rows {numbers[0]}-{numbers[-1]}"


def _rows(run: Sequence[GridRow], is_title: bool) -> list[str]:
    """Rows of which nothing was read. Over the first table, only numbers are worth a word."""
    if is_title:
        run = list(filter(_has_numbers, run))
    if len(run) <= _SHORT_RUN:
        names = (" ".join(_words(row))[:40] if _has_numbers(row) else "" for row in run)
        return [f"row {name or row.number}" for name, row in zip(names, run, strict=True)]
    caption = f" ({', '.join(words)[:40]})" if (words := _words(run[0])) else ""
    return [f"rows {run[0].number}-{run[-1].number}{caption}"]


def _has_numbers(row: GridRow) -> bool:
    return any(is_number(cell) or re.search(r"[=:] ?\d", str(cell)) for cell in row.cells)


def _words(row: GridRow) -> list[str]:
    """The texts before its first number."""
    texts = takewhile(lambda cell: not is_number(cell), row.cells[:20])
    return [word for cell in texts if (word := str(cell).rstrip(" :="))]
