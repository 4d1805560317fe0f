"""Dates, times of day and weekdays, as users give them. All are local, with no time zone."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from numbers import Integral
from typing import Any

import numpy as np

from pfsp_gpu.model.errors import InputError, quoted

SECOND = timedelta(seconds=1)
DAY = 24 * 3600
WEEK = 7 * DAY
UNITS = {"s": 1, "min": 60, "h": 3600, "d": DAY}  # in seconds

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ENGLISH = {name[:k]: day for day, name in enumerate(_DAYS) for k in range(2, len(name) + 1)}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d?:\d\d(:\d\d(\.\d+)?)?)?", re.ASCII)


def is_moment(value: Any) -> bool:
    """Whether a value is meant as a date, and not as a number."""
    is_iso = isinstance(value, str) and _ISO.fullmatch(value.strip())
    return bool(is_iso) or isinstance(value, date | np.datetime64)


def as_moment(value: Any, place: str, end_of_day: bool = False) -> datetime:
    """To the second. A date with no time of day stands for the start of its day, or the end."""
    moment = value
    with suppress(ValueError, OverflowError):
        if isinstance(value, np.datetime64):
            moment = str(value if value.dtype == "M8[D]" else value.astype("M8[us]"))
        if isinstance(moment, str) and (iso := _ISO.fullmatch(moment.strip())):
            padded = re.sub(r"[T ](\d:)", r" 0\1", iso[0])
            moment = datetime.fromisoformat(padded) if iso[1] else date.fromisoformat(padded)
        if isinstance(moment, datetime) and moment.tzinfo is None:
            whole = datetime.combine(moment.date(), moment.time().replace(microsecond=0))
            return whole + SECOND * (moment.microsecond >= 500_000)
        if isinstance(moment, date) and not isinstance(moment, datetime):
            return datetime.combine(moment, time()) + timedelta(days=end_of_day)
    raise InputError(
        f"{place}: {quoted(value)} is not a date. Write it as 2027-01-11 or 2027-01-11 08:00, "
        "with no time zone."
    )


def beginning(value: Any) -> datetime:
    if isinstance(value, str) and value.strip().lower() == "now":
        return datetime.now().replace(second=0, microsecond=0)
    return as_moment(value, "begins (--from)")


def next_minute(moment: datetime) -> datetime:
    """For an end: rounded up, so that the work is done by then."""
    return (moment + 59 * SECOND).replace(second=0)


def time_of_day(value: Any, place: str) -> int:
    """In seconds since midnight."""
    if isinstance(value, time) and value.tzinfo is None:
        return round(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    if isinstance(value, str) and (
        parts := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", value.strip(), re.ASCII)
    ):
        hours, minutes, seconds = map(int, parts.groups("0"))
        if (total := hours * 3600 + minutes * 60 + seconds) <= DAY:
            return total
    raise InputError(f"{place}: {quoted(value)} is not a time of day. Write it as 06:00 or 22:30.")


def weekdays(text: str, names: Mapping[str, int] = _ENGLISH) -> frozenset[int]:
    """The days in "Mon-Fri" or "Sat, Sun", with Monday as 0. `names` are in lower case."""
    days: set[int] = set()
    tight = re.sub(r" ?[-\u2010-\u2015] ?", "-", " ".join(text.casefold().replace(".", "").split()))
    for part in re.findall(r"[^,;/+& ]+", tight):
        ends = part.split("-")
        if len(ends) > 2 or not all(end in names for end in ends):
            raise InputError(f"{quoted(text)} is not a list of days. Write Mon-Fri, or Sat, Sun.")
        first, last = names[ends[0]], names[ends[-1]]
        days.update((first + k) % 7 for k in range((last - first) % 7 + 1))
    return frozenset(days)


def as_weekdays(value: Any, place: str) -> frozenset[int]:
    """From text, or from numbers with Monday as 0."""
    if isinstance(value, list | tuple) and value and all(isinstance(day, str) for day in value):
        value = ", ".join(value)
    if isinstance(value, str):
        try:
            value = weekdays(value)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    days = list(value) if isinstance(value, Iterable) else []
    if not days or not all(isinstance(day, Integral) and day in range(7) for day in days):
        raise InputError(f"{place}: the shift has no days. Write Mon-Fri, or Sat, Sun.")
    return frozenset(map(int, days))
