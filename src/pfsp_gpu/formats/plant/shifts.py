"""The weekly working hours: the sheets Shifts and Breaks."""

import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import NamedTuple

from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.moments import as_text, clock_text, time_of_day
from pfsp_gpu.formats.plant.form import Form, filled, place_on, places
from pfsp_gpu.formats.plant.hours import calendar_form, name_of
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.words import (
    is_about,
    listed,
    meanings,
    mentions,
    other_words,
    plain,
    words_of,
)
from pfsp_gpu.model.dates import weekdays
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.hours import without
from pfsp_gpu.model.rows import Row

_DAY = 24 * 3600
_LONGEST_BREAK = 2 * 3600
_NO_WORK = ("break", "downtime", "closed")


class _Stretch(NamedTuple):
    machine: str | None
    days: frozenset[int]
    start: int  # in seconds from the midnight before it
    end: int
    is_break: bool
    place: Callable[[str], str]

    def as_row(self) -> Row:
        days = frozenset((day + self.start // _DAY) % 7 for day in self.days)
        start, end = (clock_text(timedelta(seconds=at % _DAY)) for at in (self.start, self.end))
        return Row({"machine": self.machine, "days": days, "from": start, "to": end}, self.place)


def add_shifts(draft: Draft, grids: list[Grid], route: Route) -> None:
    forms = filter(None, (calendar_form(draft, grid, "shifts", route) for grid in grids))
    periods = [period for form in forms for period in _periods(draft, form, route)]
    shifts = [period for period in periods if not period.is_break]
    if breaks := [period for period in periods if period.is_break]:
        if not shifts:
            raise InputError(
                f"{breaks[0].place('from')}: there are breaks, but no shifts to take them out of. "
                "Add a sheet Shifts with the columns Days, From and To."
            )
        shifts = [part for name in route.names for part in _hours_of(name, shifts, breaks)]
    if periods:
        draft.fields["shifts"] = [shift.as_row() for shift in shifts]


def _periods(draft: Draft, form: Form, route: Route) -> Iterator[_Stretch]:
    all_breaks = mentions(name_of(form), "break")
    if not (form.rows or all_breaks):
        raise InputError(
            f"{place_on(form.grid, form.header.number + 1, 0)}: there is no shift, so the plant "
            "never opens. Add one such as Mon-Fri, 08:00, 16:00, or delete the sheet if it never "
            "closes."
        )
    if not all_breaks:
        form.refuse_any("break", "List the breaks on a sheet Breaks, with Days, From and To")
        _refuse_heading_of_breaks(form)
    columns = {key: form.column(key) for key in ("machine", "days", "from", "to")}
    starts, ends = _clocks(columns["from"]), _clocks(columns["to"])
    days = list(_days(columns["days"])) if "days" in form.columns else None
    remarks = form.others(draft.choices.ignore).values()
    for row, machine in route.rules(columns["machine"], route.named_in(name_of(form))):
        start = starts[row] % _DAY
        length = (ends[row] - start) % _DAY or _DAY
        is_break = all_breaks or any(_says_break(column, row, length) for column in remarks)
        week = days[row] if days else frozenset(range(7))
        yield _Stretch(machine, week, start, start + length, is_break, places(columns, row))
        draft.account.use(f"{'breaks' if is_break else 'shifts'} from {form.name}")


def _says_break(remarks: JobCells, row: int, length: int) -> bool:
    """Such as "Lunch break" beside a short period. "Early, with a break" is a shift."""
    text = as_text(remarks.cells[row])
    if not any(mentions(text, topic) for topic in _NO_WORK):
        return False
    is_break = _is_only_break(text)
    if is_break != (length <= _LONGEST_BREAK):
        raise InputError(
            f"{remarks.place(row)}: {quoted(text)} leaves open whether the machines work in these "
            "hours. If they do, clear the cell. If not, move the row to a sheet Breaks."
        )
    return is_break


def _is_only_break(text: str) -> bool:
    return all(map(str.isdecimal, other_words(text, *_NO_WORK, "neutral", "occasion", "time")))


def _refuse_heading_of_breaks(form: Form) -> None:
    for row in form.grid.rows:
        text = " ".join(map(as_text, filled(row)))
        if mentions(text, "break") and _is_only_break(text) and len(filled(row)) == 1:
            raise InputError(
                f"{form.place(row, 0)}: breaks cannot have a table on this sheet. Move them to a "
                "sheet Breaks."
            )


def _hours_of(machine: str, shifts: list[_Stretch], breaks: list[_Stretch]) -> Iterator[_Stretch]:
    """A machine's shifts, day by day, without its breaks. These go by the day of their shift."""
    own = [shift for shift in shifts if shift.machine == machine]
    for shift in own or [shift for shift in shifts if shift.machine is None]:
        for day in shift.days:
            stops = []
            for stop in (stop for stop in breaks if stop.machine in (None, machine)):
                if day in stop.days:
                    stops += [(stop.start + lap, stop.end + lap) for lap in (0, _DAY)]
                elif (day + 1) % 7 in stop.days and stop.start + _DAY < shift.end:
                    raise InputError(
                        f"{stop.place('days')}: this break falls after midnight, in a shift of the "
                        "day before. Write the days on which its shifts start."
                    )
            for start, end in without([(shift.start, shift.end)], stops):
                yield _Stretch(machine, frozenset([day]), start, end, False, shift.place)


def _days(column: JobCells) -> Iterator[frozenset[int]]:
    used = {word for cell in column.cells for word in words_of(as_text(cell))}
    names = {word: int(day) for word, day in meanings("weekdays").items()}
    for meaning, signs in listed("other_weekdays").items():
        word, day = meaning.split()
        names |= {word: int(day)} if used & signs else {}
    for row, cell in enumerate(column.cells):
        try:
            days = weekdays(_as_ranges(plain(as_text(cell)), names), names)
        except InputError:
            days = frozenset()
        if not days:
            fault = f"{quoted(cell)} is not a list of days" if cell else "the shift has no days"
            raise InputError(f"{column.place(row)}: {fault}. Write them like Mon-Fri, or Sat, Sun.")
        yield days


def _as_ranges(text: str, names: dict[str, int]) -> str:
    """From such as "Monday to Friday and Sunday" or "daily" to "monday - friday , sunday"."""
    words = re.sub("[~〜]", "-", text.replace("-feira", "").replace("、", ",")).split()
    spans = [meanings("day_ranges").get(word, "").lower() for word in words]
    if any(spans) and not any(word in names for word in words_of(text)):
        return ",".join(spans)  # "every day", "tous les jours"

    def sign(word: str) -> str:
        if word in names:
            return word
        marks = {"through": "-", "and": ",", "from": " ", "from_first": " "}
        return next((mark for topic, mark in marks.items() if is_about(word, topic)), word)

    return " ".join(span or sign(word) for word, span in zip(words, spans, strict=True))


def _clocks(column: JobCells) -> list[int]:
    """Each time of day in seconds. Among parts of a day, 1 is a whole one."""
    in_days = any(isinstance(cell, float | timedelta) for cell in column.cells)
    clocks = []
    for row, cell in enumerate(column.cells):
        since = timedelta(days=1) if cell == 1 and in_days else time_of_day(cell)
        if since is None:
            fault = f"{quoted(as_text(cell))} is not a time of day"
            raise InputError(
                f"{column.place(row)}: {fault if column.given[row] else 'the shift has no hours'}. "
                "Write them like 06:00 and 14:30. Days with no work need no row."
            )
        clocks.append(round(since.total_seconds()))
    return clocks
