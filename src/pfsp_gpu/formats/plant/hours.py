"""When the plan begins, and when the machines work: the sheets Plan, Shifts and Downtime."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from pfsp_gpu.formats.account import Account
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.moments import (
    as_datetime,
    as_text,
    clock_text,
    dated,
    is_date,
    moments,
    time_of_day,
)
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.form import REACH, Form, cell_in, place_on, places
from pfsp_gpu.formats.plant.headings import names_the_beginning
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.words import is_about, listed, meanings, mentions, plain, words_of
from pfsp_gpu.model.dates import beginning, weekdays
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.rows import Row

_SHIFT_LABELS = {"machine": "Machine", "days": "Days", "from": "From", "to": "To"}
_DOWNTIME_LABELS = {"machine": "Machine", "from": "From", "to": "To"}


def beginning_cell(grid: Grid) -> JobCells | None:
    """The date beside or under the label From, on a sheet that holds no table."""
    rows = grid.rows
    if len(rows) > REACH or any(sum(map(is_number, row.cells)) > 1 for row in rows):
        return None
    for r, row in enumerate(rows):
        for k in (k for k, cell in enumerate(row.cells) if names_the_beginning(as_text(cell))):
            spots = [(row, k + 1), *((below, k) for below in rows[r + 1 : r + 2])]
            dates = [(at, n) for at, n in spots if _may_be_date(as_text(cell_in(at, n)))]
            for at, n in dates:
                cell = _one_cell(as_text(cell_in(at, n)), place_on(grid, at.number, n))
                return replace(cell, areas=(grid.area([row.number, at.number], [k, n]),))
    return None


def read_beginning(grid: Grid, account: Account) -> datetime | None:
    if (cell := beginning_cell(grid)) is None:
        return None
    account.areas += cell.areas
    is_now = is_about(plain(as_text(cell.cells[0])), "now")
    return beginning("now" if is_now else moments(cell)[0][0])


def add_shifts(draft: Draft, form: Form, route: Route) -> None:
    form = form.checked(_SHIFT_LABELS, ["days", "from", "to"], draft.choices.ignore, draft.account)
    if not form.rows:
        raise InputError(
            f"{place_on(form.grid, form.header.number + 1, 0)}: there is no shift, so the plant "
            "never opens. Add one such as Mon-Fri, 08:00, 16:00, or delete the sheet if it never "
            "closes."
        )
    _check_beginning(draft, form)
    form.refuse_any("break", "Write one row for the hours before the break and one for those after")
    columns = {key: form.column(key) for key in _SHIFT_LABELS}
    days = list(_days(columns["days"]))
    starts, ends = _clocks(columns["from"]), _clocks(columns["to"])
    for row, machine in route.rules(columns["machine"], route.named_in(form.grid.sheet or "")):
        values = {"machine": machine, "days": days[row], "from": starts[row], "to": ends[row]}
        draft.fields.setdefault("shifts", []).append(Row(values, places(columns, row)))
        draft.account.use(f"shifts from {form.name}")


def add_downtime(draft: Draft, form: Form, route: Route) -> None:
    needed = [] if "date" in form.columns else ["from"]
    form = form.checked(_DOWNTIME_LABELS, needed, draft.choices.ignore, draft.account)
    if not form.rows:
        draft.account.pass_over(form.name, "it has no stops")
        return
    _check_beginning(draft, form)
    columns = {key: _ends(form, key) for key in ("from", "to")} | {
        "machine": form.column("machine")
    }
    starts, ends = moments(columns["from"], columns["to"])
    for row, machine in route.rules(columns["machine"], route.named_in(form.grid.sheet or "")):
        place = places(columns, row)
        if (start := starts[row]) is None:
            raise InputError(f"{place('from')}: the stop has no start. Write its date.")
        end = _end_of_stop(start, ends[row], place("to"), overnight="date" in form.columns)
        values = {"machine": machine, "from": start, "to": end}
        draft.fields.setdefault("downtime", []).append(Row(values, place))
        draft.account.use(f"downtime from {form.name}")


def _one_cell(text: str, place: str) -> JobCells:
    return JobCells([text], lambda _: place)


def _may_be_date(text: str) -> bool:
    typed = re.search(r"\d\D+\d+\D+\d|\d[:/]\d", text)
    return bool(typed) or is_date(text) or is_about(plain(text), "now")


def _check_beginning(draft: Draft, form: Form) -> None:
    if draft.choices.begins is None:
        raise InputError(
            f"sheet {quoted(form.grid.sheet)}: a calendar needs to know when the plan begins. Add "
            '--from "2027-01-11 08:00" or --from now, or leave the sheet out with --ignore.'
        )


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


def _clocks(column: JobCells) -> list[str]:
    """Each time of day as text. Among parts of a day, 1 is a whole one."""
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
        clocks.append(clock_text(since))
    return clocks


def _ends(form: Form, key: str) -> JobCells:
    """The column From or To, whose date may stand in a column of its own."""
    if len(both := form.columns.get(key, [])) == 2:
        both = sorted(both, key=lambda k: not mentions(form.label(k), "date"))
        return dated(*map(form.series, both))
    return (
        dated(form.column("date"), form.column(key)) if "date" in form.columns else form.column(key)
    )


def _end_of_stop(start: date, end: date | None, place: str, overnight: bool) -> date:
    """A date with no time of day is a whole day, which the stop includes."""
    whole_day = as_datetime(start).time() == time()
    if end is None and not whole_day:
        raise InputError(f"{place}: the stop has no end. Write its date and time.")
    if end is None or (whole_day and as_datetime(end) == as_datetime(start)):
        return as_datetime(start).date()
    if overnight and isinstance(end, datetime) and end < as_datetime(start):
        return end + timedelta(days=1)
    return end
