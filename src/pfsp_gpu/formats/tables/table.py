"""A rectangle of cells under a header, cut out of a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from pfsp_gpu.formats.grid import Area, Cell, Grid, are_plain
from pfsp_gpu.formats.labels import Label, understand_header
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.numerals import is_number


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: list[str]  # all "" if there is none
    columns: list[list[Cell]]
    row_ids: list[int]  # where each row is in the grid
    column_ids: list[int]
    header_id: int = 0
    flipped: bool = False  # rows here are columns in the grid
    above: str = ""  # the text over the header
    frame: tuple[Area, ...] = ()  # more rows of the header, such as one of units
    omitted: frozenset[int] = frozenset()  # the ids of the columns that --ignore has left out

    @property
    def height(self) -> int:
        return len(self.row_ids)

    @cached_property
    def labels(self) -> list[Label]:
        return understand_header(self.header)

    @cached_property
    def numbers(self) -> list[int]:
        """How many numbers each column holds."""
        if self.grid.is_table:  # a Name equals the text of a number, and would pass for it
            return [sum(map(is_number, column)) for column in self.columns]
        numeric = cache(is_number)
        return [len(c) if are_plain(c) else sum(map(numeric, c)) for c in self.columns]

    def is_text(self, column: int) -> bool:
        """Whether a column holds text, and is not just a column of numbers with faults."""
        twice = 2 * self.numbers[column]
        return twice < self.height and twice < self.height - self.columns[column].count("")

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the file. Row -1 is the header."""
        ids = (self.header_id if row < 0 else self.row_ids[row], self.column_ids[column])
        return self.grid.place(*(ids[::-1] if self.flipped else ids))

    def column_name(self, column: int) -> str:
        """A column as the user would call it: "column Total", or "row 7" if flipped."""
        number = self.column_ids[column] + (not self.flipped)
        return f"{'row' if self.flipped else 'column'} {self.header[column] or number}"

    def areas(self, column: int, rows: Sequence[int] | None = None) -> tuple[Area, ...]:
        """Of a column or some rows of it, and of its label."""
        ids = self.row_ids if rows is None else [self.row_ids[row] for row in rows]
        labelled = [*ids, self.header_id] if self.header[column] else ids
        across = self.column_ids[column]
        return (self.grid.area(*((across, labelled) if self.flipped else (labelled, across))),)

    def series(self, column: int, rows: Sequence[int] | None = None) -> JobCells:
        """A column, or some rows of it."""
        picked = range(self.height) if rows is None else rows
        cells, label = self.columns[column], self.header[column]
        known_as = f" ({label[:40]!r})" if label else ""
        return JobCells(
            cells if rows is None else [cells[row] for row in rows],
            lambda k: self.place(picked[k], column) + known_as,
            label.rstrip(" :"),
            measure_in(label),
            self.areas(column, rows),
        )

    def with_rows(self, rows: Sequence[int]) -> "Table":
        return replace(
            self,
            columns=[[column[row] for row in rows] for column in self.columns],
            row_ids=[self.row_ids[row] for row in rows],
        )

    def with_columns(self, columns: Sequence[int]) -> "Table":
        return replace(
            self,
            header=[self.header[k] for k in columns],
            columns=[self.columns[k] for k in columns],
            column_ids=[self.column_ids[k] for k in columns],
        )

    def transposed(self, names: int | None) -> "Table":
        """The column `names` becomes the header, and the header becomes column 0."""
        rest = [k for k in range(len(self.columns)) if k != names]
        labels = [""] * self.height if names is None else self.columns[names]
        rows = map(list, zip(*(self.columns[k] for k in rest), strict=True))
        return replace(
            self,
            header=["", *(str(label).rstrip(" :") for label in labels)],
            columns=[[self.header[k] for k in rest], *rows],
            row_ids=[self.column_ids[k] for k in rest],
            column_ids=[self.header_id, *self.row_ids],
            header_id=self.column_ids[names or 0],
            flipped=True,
        )
