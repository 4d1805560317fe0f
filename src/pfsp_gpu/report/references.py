"""The values that a report measures deviations from."""

from collections.abc import Collection
from fractions import Fraction
from pathlib import Path

from pfsp_gpu.formats.encoding import decode
from pfsp_gpu.formats.grid import Grid, GridRow, tidy
from pfsp_gpu.formats.numerals import decimal_mark, is_number, parse
from pfsp_gpu.formats.sources import read_bytes
from pfsp_gpu.formats.text import text_grid
from pfsp_gpu.formats.workbook import is_workbook, sheet_grids
from pfsp_gpu.model.errors import InputError, counted, quoted
from pfsp_gpu.model.exact import Number, to_number
from pfsp_gpu.report.findings import Findings, Instance

_VALUE_LABELS = ("best known", "upper bound", "ub", "bound", "best", "value")  # the first one wins


def choose_references(findings: Findings, bounds: Path | None) -> None:
    """The user's bounds, or else the best-known values. With neither, the best values found."""
    if bounds is not None:
        try:
            _apply_bounds(findings, bounds)
        except InputError as error:
            raise InputError(f"{bounds}: {error}") from None
    elif all(instance.best_known is None for instance in findings.instances):
        for instance, series in findings.winners().items():
            instance.reference = series.best
        findings.basis = "No instance has a best-known value, so each reference is its best run."


def _apply_bounds(findings: Findings, path: Path) -> None:
    if len({instance.objective for instance in findings.instances}) > 1:
        raise InputError("bounds are for one objective, and these runs have several.")
    first_met: dict[str, Instance] = {}
    for instance in findings.instances:
        if (other := first_met.setdefault(_key(instance.name), instance)).ties != instance.ties:
            both = f"{quoted(other.title)} and {quoted(instance.title)}"
            raise InputError(f"a bound is for one problem, and these runs have both {both}.")
    data = read_bytes(path)
    grids = sheet_grids(data, None) if is_workbook(data) else [text_grid(decode(data)[0])]
    grids = [grid for grid in grids if not grid.is_hidden]
    bounds = dict(row for grid in grids for row in _bounds_in(grid, first_met).items())
    if not bounds:
        example = quoted(findings.instances[0].name)
        raise InputError(f"no row starts with an instance's name, such as {example}, and a value.")
    lacking = 0
    for instance in findings.instances:
        lacking += _key(instance.name) not in bounds and instance.best_known is not None
        instance.reference = bounds.get(_key(instance.name), instance.best_known)
    findings.basis = f"The references are the bounds in {path.name}."
    if lacking:
        findings.basis += f" It lacks {counted(lacking, 'instance')}, for which our table is used."


def _bounds_in(grid: Grid, names: Collection[str]) -> dict[str, Number]:
    """The values in the rows that start with one of these names. An empty cell gives none."""
    if not (rows := [row for row in grid.rows if _key(row.cells[0]) in names]):
        return {}
    column = _value_column(grid, rows)
    rows = [row for row in rows if column < len(row.cells) and row.cells[column] != ""]
    mark = decimal_mark((row.cells[column] for row in rows), grid.separator)
    if mark is None:
        raise InputError("a number such as 1.234 can be read in two ways. Set off no thousands.")
    bounds: dict[str, Number] = {}
    for number, cells in rows:
        try:
            value = to_number(Fraction(parse(cells[column], mark)))
            if bounds.setdefault(_key(cells[0]), value) != value:
                raise InputError(f"an earlier row gives {quoted(cells[0])} another value.")
        except InputError as error:
            raise InputError(f"{grid.place(number, column)}: {error}") from None
    return bounds


def _value_column(grid: Grid, rows: list[GridRow]) -> int:
    above = [cells for number, cells in grid.rows if number < rows[0].number]
    header = next((cells for cells in above[::-1] if not any(map(is_number, cells))), [])
    labels = [_key(cell).replace("_", " ").replace("-", " ") for cell in header]
    for label in _VALUE_LABELS:
        if label in labels[1:]:
            return labels.index(label, 1)
    if max(len(row.cells) for row in rows) > 2:
        raise InputError('it has several columns of values. Head the right one "best_known".')
    return 1


def _key(name: object) -> str:
    return tidy(str(name)).casefold()
