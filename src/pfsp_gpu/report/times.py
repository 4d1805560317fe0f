"""Dates and lengths of time as a planner says them."""

from datetime import datetime

from pfsp_gpu.model.dates import UNITS
from pfsp_gpu.model.exact import Number
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.text import as_decimal, brief

_LONGEST = 10**9  # seconds; past this, minutes no longer matter


def day(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


def date_and_time(moment: datetime, *, year: bool = True) -> str:
    """Such as "Wed 20 Jan 2027 15:32"."""
    return f"{day(moment)}{f' {moment.year}' if year else ''} {moment:%H:%M}"


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def unit_of(result: Result) -> str | None:
    """The unit of the result's value. A count of jobs has none, nor has a weighted sum."""
    kind = Objective.parse(result.objective).kind
    is_sum_of_times = kind in ("flowtime", "tardiness") and not result.shop.exact.weight
    return result.shop.unit if kind == "makespan" or is_sum_of_times else None


def duration(value: Number, unit: str | None) -> str:
    """Such as "2 h 10 min". Hours never become days, which could be taken for working days."""
    if unit is None or unit == "d" or not 1 <= as_decimal(value) * UNITS[unit] < _LONGEST:
        return with_unit(brief(value), unit)
    seconds = round(float(value) * UNITS[unit])
    if seconds < 600 or (unit == "s" and seconds < 3600):
        parts = zip(divmod(seconds, 60), ("min", "s"), strict=True)
    else:
        parts = zip(divmod((seconds + 30) // 60, 60), ("h", "min"), strict=True)
    return " ".join(f"{count:,} {name}" for count, name in parts if count)


def of_open_time(result: Result) -> str:
    """What to add to a length of time, if the clock on the wall would give another."""
    calendar = result.shop.calendar
    return " of open time" if calendar and calendar.closures(result.exact.makespan) else ""
