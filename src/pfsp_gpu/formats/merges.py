"""A merged value holds for every cell that it covers, among the rows of a table's body.

Titles and headers are no part of a body, so they keep their one cell.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from pfsp_gpu.formats.grid import Cell, Grid, GridRow, Merge
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.model.errors import InputError, quoted

Reach = Callable[[Merge, Cell], Sequence[int]]
"""The columns for which a merge's value holds."""


def spread(grid: Grid, body: Sequence[GridRow], reach: Reach) -> list[GridRow]:
    """The body with the merges that begin in it filled in. A merely tall row stays one row."""
    rows = {row.number: row.cells for row in body}
    changed: dict[int, list[Cell]] = {}
    for merge in grid.merges:
        first, left = rows.get(merge.rows[0], []), merge.columns[0]
        if left >= len(first) or (value := first[left]) == "":
            continue
        columns = reach(merge, value)
        for number in (number for number in merge.rows if number in rows and columns):
            if (cells := changed.get(number)) is None:
                cells = changed[number] = list(rows[number])
            cells += [""] * (columns[-1] + 1 - len(cells))
            for k in columns:
                if cells[k] not in ("", value):
                    under = f"hides {quoted(as_text(cells[k]))} in {grid.place(number, k)}"
                    raise unclear(grid, merge, value, under)
                cells[k] = value
    return [GridRow(number, changed.get(number, cells)) for number, cells in rows.items()]


def with_covered_rows(grid: Grid) -> Grid:
    """A row whose numbers are all merged with those above would pass for a footnote."""
    if not grid.merges:
        return grid
    wordy = {row.number for row in grid.rows if not any(map(is_number, row.cells))}

    def reach(merge: Merge, value: Cell) -> Sequence[int]:
        return merge.columns[: is_number(value) and not wordy.isdisjoint(merge.rows)]

    return replace(grid, rows=spread(grid, grid.rows, reach))


def check_alike(grid: Grid, merge: Merge, value: Cell, meanings: Collection[str]) -> None:
    if len(set(meanings)) > 1:
        raise unclear(grid, merge, value, "covers cells that mean different things")


def unclear(grid: Grid, merge: Merge, value: Cell, why: str) -> InputError:
    sheet, place = quoted(grid.sheet), grid.place(merge.rows[0], merge.columns[0])
    return InputError(
        f"sheet {sheet}: {place}: the merged cell {quoted(as_text(value))} {why}. Unmerge it, and "
        "write each cell's own value."
    )
