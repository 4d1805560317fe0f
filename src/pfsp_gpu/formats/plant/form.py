"""A sheet with a row for each rule, and columns that are known by their labels."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from itertools import chain

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.choices import Omissions
from pfsp_gpu.formats.faults import complaint, is_fault, refuse_faults
from pfsp_gpu.formats.grid import Cell, Grid, GridRow, Merge
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.merges import check_alike, spread
from pfsp_gpu.formats.moments import as_text, is_date
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.headings import says_lag
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, quoted, suggestion

Meaning = Callable[[str], str]
"""From a label to the key of its column, or ""."""

REACH = 30  # rows in which a header is looked for


@dataclass(frozen=True)
class Form:
    grid: Grid
    header: GridRow
    columns: Mapping[str, list[int]]  # by key
    rows: list[GridRow]

    @property
    def name(self) -> str:
        return f"sheet {self.grid.sheet}"

    @property
    def titles(self) -> list[str]:
        """The texts over the header, from the nearest up, and then the sheet's name."""
        above = [row for row in self.grid.rows[:REACH] if row.number < self.header.number]
        return [
            *(" ".join(map(as_text, filled(row))) for row in above[::-1]),
            self.grid.sheet or "",
        ]

    def label(self, column: int) -> str:
        return as_text(cell_in(self.header, column))

    def place(self, row: GridRow, column: int) -> str:
        return place_on(self.grid, row.number, column)

    def series(self, column: int) -> JobCells:
        label = self.label(column)
        cells = [cell_in(row, column) for row in self.rows]
        return JobCells(cells, lambda k: self.place(self.rows[k], column), label, measure_in(label))

    def column(self, key: str) -> JobCells:
        """The one column of a key. It is blank if the sheet has none."""
        match self.columns.get(key, []):
            case []:
                rows, sheet = self.rows, quoted(self.grid.sheet)
                return JobCells([""] * len(rows), lambda k: f"sheet {sheet}: row {rows[k].number}")
            case [column]:
                return self.series(column)
            case columns:
                first, second = (quoted(self.label(k)) for k in columns[:2])
                raise InputError(
                    f"{self.place(self.header, columns[1])}: {first} and {second} look like the "
                    "same thing. Remove one, or leave it out with --ignore."
                )

    def others(self, ignore: Omissions) -> dict[int, JobCells]:
        """The columns that have no key, are not empty, and are not left out."""
        width = max(len(row.cells) for row in (self.header, *self.rows))
        omitted = ignore.labels([self.label(k) for k in range(width)])
        free = sorted(set(range(min(width, 100))).difference(omitted, *self.columns.values()))
        return {k: series for k in free if any((series := self.series(k)).given)}

    def require(
        self, label: str, may_be_it: Callable[[JobCells], bool], ignore: Omissions, blank: str
    ) -> None:
        """Refuse to do without a column if another may be it. `blank` is what its blanks mean."""
        for k, series in self.others(ignore).items():
            if may_be_it(series):
                raise InputError(
                    f"{self.place(self.header, k)}: there is no column {quoted(label)}, so each "
                    f"row would be for {blank}, whatever this column says. Rename it, or add a "
                    f"column {quoted(label)} with blanks where that is meant, or leave the sheet "
                    "out with --ignore."
                )

    def refuse_any(self, key: str, advice: str) -> None:
        """Refuse values that the plan would be wrong without, but that it cannot take so."""
        for series in map(self.series, self.columns.get(key, ())):
            given = (k for k, is_given in enumerate(series.given) if is_given)
            for k in (k for k in given if series.cells[k] != 0 or key == "unclear"):
                raise InputError(
                    f"{series.place(k)}: {quoted(series.label)} cannot stand on this sheet. "
                    f"{advice}, or leave the column out with --ignore."
                )

    def checked(
        self,
        labels: Mapping[str, str],
        needed: Collection[str],
        ignore: Omissions,
        account: Account,
    ) -> "Form":
        """Without the rows and columns that play no part.

        `labels` gives the usual label for each key.
        """
        width = max(len(row.cells) for row in (self.header, *self.rows))
        omitted = ignore.labels([self.label(k) for k in range(width)])
        kept = {key: [k for k in ks if k not in omitted] for key, ks in self.columns.items()}
        form = replace(self, columns={key: columns for key, columns in kept.items() if columns})
        lacking = [label for key, label in labels.items() if key not in form.columns]
        for k in sorted(set(range(width)).difference(*form.columns.values())):
            if k not in omitted and lacking and is_fault(label := self.label(k)):
                raise InputError(f"{self.place(self.header, k)}: {complaint(label)}")
            if k not in omitted and (near := _near(self.label(k), lacking)):
                raise InputError(
                    f"{self.place(self.header, k)}: {quoted(self.label(k))} is no column of this "
                    f"sheet.{near} If not, leave it out with --ignore."
                )
        form.refuse_any("unclear", f"If it means one of {', '.join(labels.values())}, call it so")
        for key in (key for key in needed if key not in form.columns):
            raise InputError(
                f"{self.place(self.header, len(self.header.cells))}: there is no column "
                f"{quoted(labels[key])}. Add it, or leave the sheet out with --ignore."
            )
        form = form._with_merges()._with_rules_only(account)
        for series in map(form.series, chain(*form.columns.values()) if labels else ()):
            refuse_faults(series.cells, series.place)
        return form

    def _with_merges(self) -> "Form":
        """Across columns, only "any" and a whole day mean what the blanks beside them would."""
        keys = {k: key for key, columns in self.columns.items() for k in columns if key != "other"}
        headings = {row.number for row in self.rows if self.grid.merges and _is_remark(row)}

        def reach(merge: Merge, value: Cell) -> Sequence[int]:
            columns = [k for k in merge.columns if k in keys]
            if merge.columns[0] not in keys or merge.rows[0] in headings:
                return []
            if not (is_date(value) or mentions(str(value), "any")):
                check_alike(self.grid, merge, value, [keys[k] for k in columns])
            return columns[:1]

        return replace(self, rows=spread(self.grid, self.rows, reach))

    def _with_rules_only(self, account: Account) -> "Form":
        used = [k for columns in self.columns.values() for k in columns]
        rules = [
            r for r in self.rows if not _is_remark(r) and any(cell_in(r, k) != "" for k in used)
        ]
        account.areas += [self.grid.area(row.number, used) for row in (self.header, *rules)]
        return replace(self, rows=rules)


def find_form(grid: Grid, meaning: Meaning) -> Form | None:
    """The header is the row with the most known labels. Above it are only titles."""

    def columns(row: GridRow) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for k, cell in enumerate(row.cells[:100]):
            if cell != "" and not is_number(cell) and not is_date(cell):
                found.setdefault(meaning(str(cell)), []).append(k)
        found.pop("", None)
        return found

    def promise(row: GridRow) -> tuple[int, bool, int]:
        only_words = not any(is_number(cell) or is_date(cell) for cell in row.cells[:100])
        return len(columns(row)) * only_words, len(filled(row)) > 1, -row.number

    header = max(grid.rows[:REACH], key=promise, default=None)
    if header is None or not promise(header)[0]:
        return None
    rows = [row for row in grid.rows if row.number > header.number and row.cells != header.cells]
    return Form(grid, header, columns(header), rows)


def bare_list(grid: Grid, key: str, fits: Callable[[Cell], bool]) -> Form | None:
    """A sheet with no known label, whose list starts at the first cell that fits."""
    for position, row in enumerate(grid.rows[:REACH]):
        for k in (k for k, cell in enumerate(row.cells[:100]) if cell != "" and fits(cell)):
            return Form(grid, GridRow(row.number - 1, []), {key: [k]}, grid.rows[position:])
    return None


def cell_in(row: GridRow, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def filled(row: GridRow) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def place_on(grid: Grid, row_number: int, column: int) -> str:
    return f"sheet {quoted(grid.sheet)}: {grid.place(row_number, column)}"


def top_words(grid: Grid) -> list[str]:
    """The texts among which a sheet's titles and labels are."""
    cells = (cell for row in grid.rows[:REACH] for cell in row.cells[:100])
    return [str(cell) for cell in cells if cell != "" and not is_number(cell)]


def has_values(grid: Grid) -> bool:
    return any(is_number(cell) or is_date(cell) for row in grid.rows for cell in row.cells)


def refusal(grid: Grid, what: str, advice: str) -> InputError:
    """For a sheet that matters and cannot be read. Faults among its cells are the likely cause."""
    for row in grid.rows[:REACH]:
        refuse_faults(row.cells, partial(place_on, grid, row.number))
    place = place_on(grid, grid.rows[0].number, 0)
    return InputError(f"{place}: {what}. {advice}, or leave the sheet out with --ignore.")


def places(columns: Mapping[str, JobCells], row: int) -> Callable[[str], str]:
    """Where each value of a rule stands."""
    return lambda key: columns[key].place(row)


def _is_remark(row: GridRow) -> bool:
    """Whether a row holds just a sentence or a heading."""
    cells = filled(row)
    text = str(cells[0])
    wordy = text.count(" ") > 3 or text.endswith(":") or ": " in text
    return len(cells) == 1 and wordy and not is_date(text)


def _near(label: str, usual: list[str]) -> str:
    """A suggestion, if a label is spelt nearly as a usual one. "Cost" is not, as "Count"."""
    alike = [other.lower() for other in usual if abs(len(other) - len(label)) < 2]
    is_near = get_close_matches(label.lower(), alike, cutoff=0.7) and not says_lag(label)
    return suggestion(label, usual) if is_near else ""
