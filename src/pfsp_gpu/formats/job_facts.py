"""What a table says of each job besides its times: dates, weight, family, place and the rest."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import compress
from typing import Any

from pfsp_gpu.formats.columns import CLOCK, converted, optional_values, unit_of
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.faults import UNCALCULATED, is_fault, refuse_faults
from pfsp_gpu.formats.grid import filled_down
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.measures import UNIT_NAMES
from pfsp_gpu.formats.moments import SERIAL_ZERO, as_one_kind, as_text, is_date, moments
from pfsp_gpu.formats.numerals import Value, is_number, whole
from pfsp_gpu.formats.words import is_about, mentions, plain
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.limits import MAX_YEARS

_MEANINGS = {"release": "release dates", "due": "due dates", "weight": "weights"}
_IF_BLANK = {"release": 0, "due": None, "weight": 1}
_YEAR_2000 = 36526  # as spreadsheets count days
_NEAR_DAYS = 1000  # a number so near to the plan's first day is a date that has lost its format


class UnusableError(Exception):
    """A column says nothing that the shop can use."""


class NeedsBeginningError(UnusableError):
    def __init__(self) -> None:
        super().__init__("calendar dates need --from")


def job_names(names: JobCells) -> list[str]:
    refuse_faults(names.cells, names.place)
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


def add_job_facts(draft: Draft, work: Value) -> None:
    """`work` is the sum of all times."""
    spare = list(draft.layout.spare)
    for key, series in draft.layout.per_job.items():
        try:
            if key == "quantity":
                spare.insert(0, series)
            elif not any(series.given):
                raise UnusableError("it is empty")
            elif key == "family":
                add_families(draft, series)
            elif key == "fixed":
                _add_fixed(draft, series)
            elif _is_wording(series):
                spare.append(series)  # such as "Delivery: by courier"
            else:
                _add_numbers(draft, key, series, work)
        except UnusableError as reason:
            draft.account.pass_over(f"column {series.label}", str(reason))
            if key == "due" and isinstance(reason, NeedsBeginningError):
                draft.fields["unused_dates"] = True
    _carry(draft, spare)


def add_families(draft: Draft, series: JobCells) -> None:
    """As in a spreadsheet, "White" and "white" are the same."""
    refuse_faults(series.cells, series.place)
    spelling: dict[str, str] = {}
    named = [cell for cell in series.cells if cell != ""]
    if series.cells[0] != "" and 1 < len(set(named)) == len(named) <= len(series.cells) / 2:
        series = replace(series, cells=filled_down(series.cells))  # no family has just one job
        draft.account.use(f"a blank under {series.label} taken as the value above it")
    draft.fields["families"] = [
        spelling.setdefault(folded(as_text(cell)), as_text(cell)) if given else None
        for cell, given in zip(series.cells, series.given, strict=True)
    ]
    count = f"{len(spelling):,} famil{'y' if len(spelling) == 1 else 'ies'}"
    draft.account.use(f"{count} from {series.label}")


def points_in_time(draft: Draft, series: JobCells, mark: str | None, work: Value) -> list[Any]:
    """A column of dates, or of times since the plan began, with None for a blank."""
    begins = draft.choices.begins
    if not any(map(is_date, series.cells)):
        refuse_faults(series.cells, series.place)
    if any(map(is_date, series.cells)) or not any(map(is_number, series.cells)):
        return _dates(draft, series)
    values, unit = optional_values(series, mark), unit_of(series)
    least, most = (pick(filter(None, values), default=0) for pick in (min, max))
    if mentions(series.label, "period") and not unit:
        _refuse_periods(draft, series, is_early=most * len(draft.job_names) < work)
    today = (begins - SERIAL_ZERO).days if begins and not unit else None
    if least > max(_YEAR_2000, 20 * work):  # serial numbers, or such as 20260131
        return _dates(draft, series)
    if today and today - _NEAR_DAYS < least <= most < today + _NEAR_DAYS:
        return _dates(draft, series)
    if begins:
        _refuse_times_of_day(series)
    unit = unit or draft.choices.unit or ""
    if unit and unit != CLOCK and not draft.unit:
        draft.unit = unit
        draft.account.use(f"times taken as {UNIT_NAMES[unit]}, like {series.label}")
    if unit in ("", draft.unit):
        return values
    if not draft.unit or ("d" in (unit, draft.unit) and not begins):
        raise UnusableError("its unit is not that of the times")
    return converted(values, unit, draft.unit)


def _add_numbers(draft: Draft, key: str, series: JobCells, work: Value) -> None:
    if key != "weight":
        values = points_in_time(draft, series, draft.mark, work)
    elif any(is_number(cell) or is_fault(cell) for cell in series.cells):
        values = optional_values(series, draft.mark)
    else:
        raise UnusableError("it holds no numbers")
    draft.fields[key] = [_IF_BLANK[key] if value is None else value for value in values]
    whole_days = key == "due" and any(type(value) is date for value in values)
    draft.account.use(f"{_MEANINGS[key]} from {series.label}" + ", at the day's end" * whole_days)


def _is_wording(series: JobCells) -> bool:
    cells = [cell for cell in compress(series.cells, series.given) if not is_fault(cell)]
    return bool(cells) and not any(is_number(c) or any(map(str.isdecimal, str(c))) for c in cells)


def _dates(draft: Draft, series: JobCells) -> list[date | None]:
    if draft.choices.begins is None:
        raise NeedsBeginningError
    found = as_one_kind(moments(series)[0])
    for k, day in enumerate(found):
        if day and abs(day.year - draft.choices.begins.year) >= MAX_YEARS:
            raise InputError(
                f"{series.place(k)}: {quoted(series.cells[k])} is past the limit of {MAX_YEARS} "
                "years from the plan's beginning. Correct it, or leave the cell blank."
            )
    return found


def _refuse_periods(draft: Draft, series: JobCells, is_early: bool) -> None:
    """Weeks or months can be used only if the times, having no unit, may be in those too."""
    if draft.choices.begins:
        raise InputError(
            f"{series.place(series.given.index(True))}: a number of a week, a month or a shift "
            "is no date. Write dates like 2027-01-19, or leave the column out with --ignore."
        )
    if draft.unit or is_early:
        raise UnusableError("its unit is not that of the times")


def _refuse_times_of_day(series: JobCells) -> None:
    for k, cell in enumerate(series.cells):
        if isinstance(cell, timedelta) or ":" in str(cell):
            raise InputError(
                f"{series.place(k)}: {quoted(as_text(cell))} can be a time of day, or the time "
                "since the plan began. Write it with its date, like 2027-01-19 14:30."
            )


def _add_fixed(draft: Draft, series: JobCells) -> None:
    refuse_faults(series.cells, series.place)
    numbers = list(map(whole, series.cells))
    if not (draft.choices.begins or any(map(is_number, series.cells))):
        raise UnusableError("only the numbers 1, 2, 3 fix jobs")
    if all(numbers) and max(filter(None, numbers)) > len(numbers) and not draft.choices.stages:
        raise InputError(
            f"{series.place(0)}: these numbers may be times, or places in the sequence. If the "
            "column is a machine, list all the machines with --stages. If not, number the fixed "
            "jobs 1, 2, 3, and leave the others blank."
        )
    places: dict[int, int] = {}
    for job, cell in enumerate(series.cells):
        if not series.given[job] or whole(cell) == 0 or is_about(plain(str(cell)), "no"):
            continue
        if (place := whole(cell)) is None:
            raise InputError(
                f"{series.place(job)}: {quoted(as_text(cell))} is not a place in the sequence. "
                "Number the fixed jobs 1, 2, 3, or leave the column out with --ignore."
            )
        if places.setdefault(place, job) != job:
            raise InputError(
                f"{series.place(job)}: place {place} is given twice, here and to "
                f"{quoted(draft.job_names[places[place]])}. Give each fixed job its own number."
            )
    if not places:
        raise UnusableError("it fixes no job")
    names = draft.job_names
    draft.fields["fixed"] = [names[places[place]] for place in sorted(places)]
    draft.account.use(f"fixed jobs from {series.label}")


def _carry(draft: Draft, columns: Sequence[JobCells]) -> None:
    carried: dict[str, list[str]] = {}
    copies = Counter[str]()
    for series in columns:
        label = series.label
        while label in carried:
            copies[series.label] += 1
            label = f"{series.label} ({copies[series.label] + 1})"
        carried[label] = ["" if cell == UNCALCULATED else as_text(cell) for cell in series.cells]
    if carried:
        draft.fields["carried"] = carried
    draft.account.carried += carried
