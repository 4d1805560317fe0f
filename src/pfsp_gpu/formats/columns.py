"""From columns of cells to exact numbers, or else the faulty cell is named."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import chain, filterfalse
from typing import Any

from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.numerals import (
    Value,
    decimal_mark,
    is_doubtful,
    is_duration,
    is_number,
    parse,
)
from pfsp_gpu.model.dates import UNITS
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.exact import exact_number

CLOCK = "clock"
"""In place of a unit: the cells are durations such as 1:30, which come as minutes."""


def notation(numbers: Sequence[JobCells], separator: str = "") -> tuple[str, list[str]]:
    """The decimal mark, and a note if it decides how a cell is read."""
    if separator == "," and all(s.plain and "," not in s.plain for s in numbers):
        return ".", []
    cells = dict.fromkeys(chain.from_iterable(series.cells for series in numbers))
    mark = decimal_mark(cells, separator)
    doubtful = next((str(cell) for cell in cells if is_doubtful(cell)), None)
    if mark is None:
        place, cell = _first(numbers, {doubtful} if doubtful else set(filter(is_duration, cells)))
        raise InputError(
            f"{place}: the mark in {quoted(cell)} can be a decimal mark or set off thousands. "
            "Write thousands without a mark, or decimals with one more digit."
        )
    if doubtful and (mark, doubtful[-4]) != (".", "."):
        with suppress(InputError):
            return mark, [f"{doubtful} read as {parse(doubtful, mark)}"]
    return mark, []


def table_values(table: Sequence[JobCells], mark: str) -> list[list[Value]]:
    """The numbers of columns in which every cell must hold one."""
    number, other_mark = cache(partial(parse, mark=mark)), ".,".replace(mark, "")

    def values(series: JobCells) -> list[Value]:
        if (text := series.plain) and other_mark not in text:
            return list(map(float if mark in text else int, text.replace(",", ".").split()))
        try:
            return list(map(number, series.cells))
        except InputError:
            return [_value(series, job, mark) for job in range(len(series.cells))]

    return list(map(values, table))


def optional_values(series: JobCells, mark: str | None = None) -> list[Value | None]:
    """The numbers of a column, with None for a blank. By default it has a notation of its own."""
    mark = mark or notation([series])[0]
    return [_value(series, k, mark) if given else None for k, given in enumerate(series.given)]


def unit_of(series: JobCells, is_clock: Callable[[Cell], bool] = is_duration) -> str:
    """The unit in the label, or CLOCK, or ""."""
    if series.plain or (duration := next(filter(is_clock, series.cells), None)) is None:
        return series.measure.unit
    others = filterfalse(is_clock, series.cells)
    if bare := {cell for cell in others if is_number(cell) and str(cell).strip("0.,")}:
        place, cell = _first([series], bare)
        raise InputError(
            f"{place}: {quoted(cell)} is a plain number, but {quoted(duration)} is a duration. "
            "Write all times in the same way."
        )
    return CLOCK


def converted(values: list[Any], unit: str, target: str) -> list[Any]:
    factor = Fraction(UNITS["min" if unit == CLOCK else unit], UNITS[target])
    return values if factor == 1 else [v and exact_number(v, "") * factor for v in values]


def _value(series: JobCells, job: int, mark: str) -> Value:
    try:
        return parse(series.cells[job], mark)
    except InputError as error:
        raise InputError(f"{series.place(job)}: {error}") from None


def _first(numbers: Iterable[JobCells], wanted: set[Any]) -> tuple[str, Cell]:
    """The place and content of the first cell that is one of those wanted."""
    return next(
        (series.place(job), cell)
        for series in numbers
        for job, cell in enumerate(series.cells)
        if cell in wanted
    )
