"""Dates and times of day as people type them. A spreadsheet's date cells arrive as ISO text."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from pfsp_gpu.formats.faults import refuse_faults
from pfsp_gpu.formats.grid import Cell, remembered
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.words import meanings, plain
from pfsp_gpu.model.errors import InputError, quoted

SERIAL_ZERO = datetime(1899, 12, 30)  # spreadsheets count days from here

_DAY = timedelta(days=1)
_CLOCK = re.compile(
    r"(\d{1,2})(?: ?[:.h] ?(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(\d\d))? ?(?:([ap])\.?m\.?|h|hs|hrs|uhr)?"
)
_WORD = r"[^\W\d_]{3,}"
_WEEKDAY, _TIME = r"(?:(?P<weekday>[^\W\d_]{2,})\.?,? )??", r"(?:(?:,? (?:at )?|t)(?P<time>\d.*))?"
_FORMS = [
    re.compile(_WEEKDAY + form + _TIME)
    for form in (
        r"(?P<y>\d{4})[-/.年년] ?(?P<m>\d\d?)[-/.月월] ?(?P<d>\d\d?)[.日일]?",
        r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{4}|\d\d)",  # nobody writes the month first so
        r"(?P<d>\d\d?)(?P<either>[-/])(?P<m>\d\d?)[-/](?P<y>\d{4}|\d\d)",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|er|\.)?[- /]?(?:de )?(?P<m>{_WORD})\.?,?[- /]?(?:de )?"
        r"(?P<y>\d{4}|\d\d)",
        rf"(?P<m>{_WORD})\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",
    )
]


class _Typed(NamedTuple):
    year: int
    month: int
    day: int
    clock: timedelta | None
    either_way: bool  # as in 03/04/2027, where the day and the month may be the other way round

    def moment(self, month_first: bool) -> date:
        swap = month_first and self.either_way
        day = date(self.year, *((self.day, self.month) if swap else (self.month, self.day)))
        return day if self.clock is None else datetime.combine(day, time()) + self.clock


def is_date(cell: Cell) -> bool:
    """Whether a cell is written like a date, and not like a number."""
    return isinstance(cell, str) and not cell.isdecimal() and _typed(cell) is not None


def moments(*columns: JobCells) -> list[list[date | None]]:
    """For each cell a datetime if it gives a time of day, a date if not, and None if it is blank.

    The columns settle together whether the day or the month comes first.
    """
    typed = [[_checked(column, k) for k in range(len(column.cells))] for column in columns]
    open_ones = [
        (cell, column, k)
        for column, cells in zip(columns, typed, strict=True)
        for k, cell in enumerate(cells)
        if cell and cell.either_way
    ]
    month_first = _is_month_first(open_ones)
    return [
        [cell and _existing(cell, month_first, column, k) for k, cell in enumerate(cells)]
        for column, cells in zip(columns, typed, strict=True)
    ]


def as_one_kind(found: Sequence[date | None]) -> list[date | None]:
    """Whole days if no cell has a time of day, or else each the moment that it says."""
    exact = [as_datetime(day) if day else None for day in found]
    if any(moment and moment.time() != time() for moment in exact):
        return list(exact)
    return [moment.date() if moment else None for moment in exact]


def as_datetime(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


@remembered
def time_of_day(cell: Cell) -> timedelta | None:
    """The time since midnight in a cell such as 6:30, 06.30, 6 am, 6h30, 0630, 6 or 0.25."""
    if isinstance(cell, timedelta):
        since = timedelta(seconds=round(cell.total_seconds()))
    elif re.fullmatch(r"0[.,](\d|\d{3,}|25|75)", text := plain(str(cell))):  # a part of a day
        since = timedelta(minutes=round(float(text.replace(",", ".")) * 24 * 60))
    elif clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = int(clock[1]), int(clock[2] or clock[4] or 0), int(clock[3] or 0)
        if max(minutes, seconds) > 59 or (clock[5] and hours > 12) or isinstance(cell, float):
            return None
        if clock[5]:
            hours = hours % 12 + 12 * (clock[5] == "p")
        since = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    else:
        return None
    return since if timedelta() <= since <= _DAY else None


def clock_text(since: timedelta) -> str:
    """Such as "06:30" or "25:00:30"."""
    minutes, seconds = divmod(round(since.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def as_text(cell: Cell) -> str:
    return clock_text(cell) if isinstance(cell, timedelta) else str(cell)


def dated(days: JobCells, clocks: JobCells) -> JobCells:
    """A column of dates and a column of times of day, as one."""

    def joined(day: Cell, clock: Cell) -> Cell:
        typed, since = _typed(str(day)), time_of_day(clock)
        if not typed or clock == "" or is_date(clock):
            return day if clock == "" else clock
        day = re.sub(r"[ T]00:00(:00)?$", "", str(day))
        return f"{day} {clock if since is None else clock_text(since)}"

    place = clocks.place if any(cell != "" for cell in clocks.cells) else days.place
    cells = list(map(joined, days.cells, clocks.cells))
    return JobCells(
        cells, place, f"{days.label} and {clocks.label}", areas=days.areas + clocks.areas
    )


@remembered
def _typed(text: str) -> _Typed | None:
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):  # a date cell that has lost its format
        days = float(text.replace(",", "."))
        day, clock = SERIAL_ZERO + int(days) * _DAY, timedelta(minutes=round(days % 1 * 24 * 60))
        return _Typed(day.year, day.month, day.day, clock or None, False)
    text = plain(text[:60])
    for parts in (match.groupdict() for form in _FORMS if (match := form.fullmatch(text))):
        month = parts["m"] if parts["m"].isdecimal() else meanings("months").get(parts["m"])
        since = time_of_day(parts["time"]) if parts["time"] else None
        weekday_fits = not parts["weekday"] or parts["weekday"] in meanings("weekdays")
        if month and weekday_fits and (since is not None or not parts["time"]):
            year = int(parts["y"]) + 2000 * (len(parts["y"]) == 2)
            return _Typed(year, int(month), int(parts["d"]), since, bool(parts.get("either")))
    return None


def _checked(column: JobCells, k: int) -> _Typed | None:
    if not column.given[k]:
        return None
    if typed := _typed(text := as_text(column.cells[k])):
        return typed
    refuse_faults(column.cells, column.place)
    raise InputError(
        f"{column.place(k)}: {quoted(text)} is not a date. Write it like 2027-01-19 or "
        "2027-01-19 14:30, in local time."
    )


def _is_month_first(cells: list[tuple[_Typed, JobCells, int]]) -> bool:
    for typed, _, _ in cells:
        if max(typed.day, typed.month) > 12:
            return typed.month > 12
    for typed, column, k in cells:
        if typed.day != typed.month:
            year, month, day = typed[:3]
            raise InputError(
                f"{column.place(k)}: {quoted(column.cells[k])} can be day first or month first. "
                f"Write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}."
            )
    return False


def _existing(typed: _Typed, month_first: bool, column: JobCells, k: int) -> date:
    try:
        return typed.moment(month_first)
    except (ValueError, OverflowError):
        first = f", with the {'month' if month_first else 'day'} first like the others"
        raise InputError(
            f"{column.place(k)}: there is no such date as {quoted(column.cells[k])}"
            f"{first * typed.either_way}. Write it like 2027-01-19."
        ) from None
