"""From a layout to a Shop: the cells become exact numbers, or the faulty one is named."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from itertools import chain, filterfalse
from typing import Any

import numpy as np

from pfsp_gpu.formats.grid import Cell, Grid
from pfsp_gpu.formats.known import benchmark_name
from pfsp_gpu.formats.layout import JobCells, Layout, Undecided
from pfsp_gpu.formats.numerals import (
    MINUTES,
    Value,
    decimal_mark,
    is_doubtful,
    is_duration,
    is_number,
    parse,
)
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.exact import exact_number
from pfsp_gpu.model.limits import MAX_STAGES, check_size
from pfsp_gpu.model.shop import Shop

_IF_BLANK = {"release": 0, "due": None, "weight": 1}
_MEANINGS = {"release": "release dates", "due": "due dates", "weight": "weights"}
_YEAR_2000 = 36526  # as spreadsheets count days


def settle(found: Layout | Undecided, grid: Grid) -> Layout:
    """Of two readings, the one that is a known benchmark. Anything else would be a guess."""
    if isinstance(found, Layout):
        return found
    by_jobs, by_machines = found.readings["jobs"], found.readings["machines"]
    for layout in (by_jobs, by_machines):
        if len(layout.stages) <= MAX_STAGES and benchmark_name(Shop(**shop_fields(layout, grid))):
            return layout
    raise InputError(
        f"{found.why}, so it can be {by_jobs.size}, {by_jobs.form} (--rows jobs), "
        f"or {by_machines.size}, {by_machines.form} (--rows machines)."
    )


def shop_fields(layout: Layout, grid: Grid) -> dict[str, Any]:
    """The arguments of `Shop`, with a description of what was read."""
    check_size(len(layout.stages[0].cells), len(layout.stages))
    setups = layout.setups or []
    mark, notes = _notation([*layout.stages, *layout.per_job.values(), *chain(*setups)], grid)
    times, unit, converted = _times(layout.stages, mark)
    if converted:
        notes.append("times in minutes")
    plain = not converted and all(series.plain for series in layout.stages)
    by_job = np.array(times, dtype=float if plain else object).T
    fields: dict[str, Any] = {
        "times": by_job if plain else by_job.tolist(),
        "machines": layout.machines,
    }
    for key, series in layout.per_job.items():
        try:
            fields[key] = _per_job(key, series, mark, unit, work=sum(map(sum, times)))
            notes.append(f"{_MEANINGS[key]} from {series.label}")
        except _UnusableError as reason:
            notes.append(f"column {series.label} not used: {reason}")
    if setups:
        fields["setups"] = [_values(table, mark) for table in setups]
    if layout.names:
        fields["job_names"] = _job_names(layout.names)
    if all(labels := [series.label for series in layout.stages]):
        fields["stage_names"] = labels
    sheet = "" if grid.sheet is None else f", on sheet {grid.sheet}"
    summary = f"{layout.size}, {layout.form}{sheet}"
    return fields | {"description": "; ".join([summary, *notes, *layout.notes, *grid.notes])}


class _UnusableError(Exception):
    """A column's numbers cannot be put on the scale of the times."""


def _notation(numbers: list[JobCells], grid: Grid) -> tuple[str, list[str]]:
    """The decimal mark, and a note if it decides how a cell is read."""
    if grid.separator == "," and all(s.plain and "," not in s.plain for s in numbers):
        return ".", []
    cells = dict.fromkeys(chain.from_iterable(series.cells for series in numbers))
    mark = decimal_mark(cells, grid.separator)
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


def _times(stages: list[JobCells], mark: str) -> tuple[list[list[Value]], str, bool]:
    """The times by stage, their unit if it is known, and whether they were converted to it."""
    times = _values(stages, mark)
    is_clock = cache(is_duration)
    units = [_unit(series, is_clock) for series in stages]
    stated = set(units) - {""}
    if len(stated) <= 1 and "clock" not in stated:
        return times, "".join(stated), False
    for series, unit, values in zip(stages, units, times, strict=True):
        if unit in ("", "d") and any(values):
            job = next(job for job, value in enumerate(values) if value)
            raise InputError(
                f"{series.place(job)}: other times are in hours, minutes or seconds, and "
                f"{quoted(series.cells[job])} is not. Write all times in the same way."
            )
    return [_scaled(v, unit, "min") for v, unit in zip(times, units, strict=True)], "min", True


def _unit(series: JobCells, is_clock: Callable[[Cell], bool] = is_duration) -> str:
    """The unit in the label, or "clock" for durations such as 1:30."""
    if series.plain or (duration := next(filter(is_clock, series.cells), None)) is None:
        return series.unit
    others = filterfalse(is_clock, series.cells)
    if bare := {cell for cell in others if is_number(cell) and str(cell).strip("0.,")}:
        place, cell = _first([series], bare)
        raise InputError(
            f"{place}: {quoted(cell)} is a plain number, but {quoted(duration)} is a duration. "
            "Write all times in the same way."
        )
    return "clock"


def _scaled(values: list[Any], unit: str, target: str) -> list[Any]:
    factor = MINUTES.get(unit, MINUTES["min"]) / MINUTES[target]
    return values if factor == 1 else [v and exact_number(v, "") * factor for v in values]


def _per_job(key: str, series: JobCells, mark: str, time_unit: str, work: Value) -> list[Any]:
    given = [cell not in ("", "-", "–") for cell in series.cells]
    calendar = _UnusableError("calendar dates need a start and a unit")
    if not any(given):
        raise _UnusableError("it is empty")
    if not any(map(is_number, series.cells)):
        raise _UnusableError("it holds no numbers") if key == "weight" else calendar
    values = [
        _value(series, job, mark) if given[job] else _IF_BLANK[key] for job in range(len(given))
    ]
    if key == "weight":
        return values
    if min(filter(None, values), default=0) > max(_YEAR_2000, 20 * work):
        raise calendar  # as serial numbers, or as 20260131
    unit = _unit(series)
    if unit == time_unit or (unit != "clock" and "" in (unit, time_unit)):
        return values
    if unit == "d" or time_unit not in MINUTES:
        raise _UnusableError("its unit is not that of the times")
    return _scaled(values, unit, time_unit)


def _values(table: list[JobCells], mark: str) -> list[list[Value]]:
    number, other_mark = cache(partial(parse, mark=mark)), ".,".replace(mark, "")

    def values(series: JobCells) -> list[Value]:
        if (text := series.plain) and other_mark not in text:
            return list(map(float if mark in text else int, text.replace(",", ".").split()))
        try:
            return list(map(number, series.cells))
        except InputError:
            return [_value(series, job, mark) for job in range(len(series.cells))]

    return list(map(values, table))


def _value(series: JobCells, job: int, mark: str) -> Value:
    try:
        return parse(series.cells[job], mark)
    except InputError as error:
        raise InputError(f"{series.place(job)}: {error}") from None


def _job_names(names: JobCells) -> list[str]:
    seen: dict[str, int] = {}
    for job, cell in enumerate(names.cells):
        if not (name := str(cell).rstrip(" :") or str(cell)):
            raise InputError(f"{names.place(job)}: the job has no name.")
        if seen.setdefault(name, job) != job:
            raise InputError(
                f"{names.place(job)}: the name {quoted(name)} is a duplicate of the one in "
                f"{names.place(seen[name])}."
            )
    return list(seen)


def _first(numbers: Iterable[JobCells], wanted: set[Any]) -> tuple[str, Cell]:
    """The place and content of the first cell that is one of those wanted."""
    return next(
        (series.place(job), cell)
        for series in numbers
        for job, cell in enumerate(series.cells)
        if cell in wanted
    )
