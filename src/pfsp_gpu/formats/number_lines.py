"""A grid as lines of numbers with captions between them, as in benchmark files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, starmap

from pfsp_gpu.formats.arrays.names import role_in
from pfsp_gpu.formats.grid import Area, Cell, Grid, GridRow
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import (
    PER_JOB,
    JobCells,
)
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.model.errors import InputError, counted


@dataclass(frozen=True)
class NumberLine:
    """A row of numbers."""

    number: int
    cells: list[Cell]
    columns: Sequence[int]  # where each cell is in the grid
    caption: str  # the text between the last such row and this one


def number_lines(grid: Grid) -> Iterator[NumberLine]:
    """The rows of numbers, or none from the first sign of a labelled table."""
    caption: list[str] = []
    for count, row in enumerate(grid.rows):
        indent = next(k for k, cell in enumerate(row.cells) if cell != "")
        cells = row.cells[indent:]
        columns: Sequence[int] = range(indent, len(row.cells))
        if grid.separator == "\t":
            columns = [k for k in columns if row.cells[k] != ""]
            cells = [cell for cell in cells if cell != ""]
        numbers = len(cells) if is_number(cells[0]) and is_number(cells[-1]) else 0
        numbers = numbers or sum(map(is_number, cells))
        label = " ".join(map(str, cells[: len(cells) - numbers]))
        if label.endswith((":", "=")) and numbers > 1 and understand(label).role in PER_JOB:
            yield NumberLine(row.number, cells[-numbers:], columns[-numbers:], label)
            caption = []
        elif numbers > len(cells) / 2 or (numbers == 1 and len(cells) == 2 and is_number(cells[0])):
            yield NumberLine(row.number, cells, columns, "\n".join(caption))
            caption = []
        elif count < 100 and _is_header(cells, grid):
            return
        else:
            caption.append(" ".join(map(str, cells)))


def _is_header(cells: list[Cell], grid: Grid) -> bool:
    labels = [understand(str(cell)) for cell in cells[:1000]]
    if sum(label.is_stage or (label.role == "job" and label.indexed) for label in labels) > 1:
        return True
    sizes = {label.role for label in labels[:2]} == {"job", "machine"} and len(cells) == 2
    return grid.separator != " " and len(cells) > 1 and not sizes and "seed" not in str(cells)


def plain_captions(grid: Grid, lines: list[NumberLine]) -> Iterator[GridRow]:
    """The rows of text that the ledger need not name: they hold no number, or only as a label."""
    numbered = {line.number for line in lines}
    for is_numbers, run in groupby(grid.rows, lambda row: row.number in numbered):
        rows = [] if is_numbers else list(run)
        texts = (" ".join(map(str, row.cells)) for row in rows)
        stating = [k for k, text in enumerate(texts) if _states_a_number(text)] or [len(rows)]
        yield from rows[: stating[0]] + rows[stating[-1] + 1 :]


def _states_a_number(caption: str) -> bool:
    """Other than the one in a name such as "Machine 2" or "Carlier instance (example 2)"."""
    role = role_in(caption)
    is_name = role == "instance" or (role in ("stage", "one job") and len(caption.split()) < 3)
    is_name &= not re.search(r"[=:] ?\d", caption)
    return len(re.findall(r"(?<![\w.])\d++(?![^\W\d])", caption)) > is_name


class Cursor:
    """Goes through the lines, and notes those that it understands but takes no job's cells from."""

    def __init__(self, grid: Grid, lines: list[NumberLine]) -> None:
        self._grid, self._lines, self._next = grid, lines, 0
        self._frame: list[Area] = []

    def ahead(self, count: int) -> list[NumberLine]:
        return self._lines[self._next : self._next + count]

    def _pass(self, count: int) -> None:
        """Move past lines that have been understood, but give no job's numbers."""
        self._frame += [self._grid.area(line.number, line.columns) for line in self.ahead(count)]
        self._next += count

    def _take(self, height: int, width: int) -> list[NumberLine]:
        lines = self.ahead(height)
        for line in lines:
            if len(line.cells) != width:
                raise InputError(
                    f"{self._place(line, min(len(line.cells), width))}: the row has "
                    f"{counted(len(line.cells), 'number')}, where {width} are needed."
                )
        if len(lines) < height:
            raise InputError(
                f"row {self._lines[-1].number + 1}: a row is missing. The file ends after "
                f"{len(lines)} of the {height} rows that its size line calls for."
            )
        self._next += height
        return lines

    def _columns(self, lines: list[NumberLine]) -> list[JobCells]:
        numbers = [line.number for line in lines]

        def column(k: int, cells: tuple[Cell, ...]) -> JobCells:
            area = self._grid.area(numbers, [line.columns[k] for line in lines])
            return JobCells(list(cells), lambda job: self._place(lines[job], k), areas=(area,))

        return list(starmap(column, enumerate(zip(*(line.cells for line in lines), strict=True))))

    def _series(self, line: NumberLine) -> JobCells:
        area = self._grid.area(line.number, line.columns)
        return JobCells(line.cells, lambda job: self._place(line, job), areas=(area,))

    def _place(self, line: NumberLine, column: int) -> str:
        last = len(line.columns) - 1
        return self._grid.place(line.number, line.columns[min(column, last)] + (column > last))
