"""A shop's dates, turned into open time on the way in."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from pfsp_gpu.model.calendar import Calendar
from pfsp_gpu.model.dates import UNITS, beginning, is_moment
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.exact import Exact, exact_array
from pfsp_gpu.model.names import is_blank
from pfsp_gpu.model.rows import Rows

_NEEDS_BEGINNING = "the plan needs a beginning. Give --from, or `begins` in Python or a shop file."


class Moments(NamedTuple):
    """One for each job or stage."""

    numbers: Exact | None
    dates: tuple[datetime | None, ...]  # None where no date was given


def checked_unit(unit: Any, is_dated: bool) -> str | None:
    if unit is None:
        return "min" if is_dated else None
    if not isinstance(unit, str) or unit not in UNITS:
        raise InputError(f"unit: {quoted(unit)} is not one of {', '.join(UNITS)}.")
    return unit


def calendar_of(
    begins: Any, unit: str | None, stages: Sequence[str], shifts: Rows | None, downtime: Rows | None
) -> Calendar | None:
    if begins is not None and unit is not None:
        return Calendar(beginning(begins), unit, stages, shifts, downtime)
    if shifts is not None or (downtime is not None and list(downtime)):
        raise InputError(f"With shifts or downtime, {_NEEDS_BEGINNING}")
    return None


def moments(values: Any, what: str, axis: str, count: int, calendar: Calendar | None) -> Moments:
    """Numbers or dates. A due date before the plan is below zero, and any other counts as 0."""
    dates: list[datetime | None] = [None] * count
    if values is None:
        return Moments(None, tuple(dates))
    is_due, past = what == "due", {}
    if _is_listed(values, count):
        values = _as_days_if_whole(values)
        values = [None if is_moment(value) and is_blank(value) else value for value in values]
        for k, value in enumerate(values):
            if is_moment(value):
                place = f"{what}, {axis} {k + 1}"
                if calendar is None:
                    raise InputError(f"{place}: with a date, {_NEEDS_BEGINNING}")
                dates[k] = date = calendar.moment(value, place, end_of_day=is_due)
                values[k] = abs(open_time := calendar.open_time(date))
                if open_time < 0:
                    past[k], values[k] = -1, values[k] * is_due
            elif value is None and not is_due:
                values[k] = 0
    numbers = exact_array(values, what, (axis,), (count,), optional=is_due)
    if past:
        numbers = replace(numbers, ticks=numbers.ticks * [past.get(k, 1) for k in range(count)])
    return Moments(numbers, tuple(dates))


def _is_listed(values: Any, count: int) -> bool:
    """Whether there is one item for each, and some of them may be dates."""
    if getattr(getattr(values, "dtype", None), "kind", "O") not in "OMU":
        return False
    return hasattr(values, "__len__") and np.shape(np.asarray(values, object)) == (count,)


def _as_days_if_whole(values: Any) -> Any:
    """NumPy and pandas hold dates as midnights. As in a file, a column of those means days."""
    if getattr(values, "dtype", np.dtype(object)).kind != "M" or getattr(values.dtype, "tz", None):
        return values
    instants = np.asarray(values)
    days = instants.astype("M8[D]")
    return days if np.array_equal(days, instants, equal_nan=True) else instants
