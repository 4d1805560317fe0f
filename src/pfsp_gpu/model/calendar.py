"""A plant's shifts and downtime, and the conversion between dates and open time.

Open time counts, from the plan's beginning, the time in which at least one machine works. It is
the axis of every timetable, so hours that all machines share cost a search nothing.
"""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from pfsp_gpu.model.dates import DAY, SECOND, UNITS, WEEK, as_moment, as_weekdays, time_of_day
from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.exact import Number, to_number
from pfsp_gpu.model.hours import Hours, Span, merged, without
from pfsp_gpu.model.limits import MAX_YEARS
from pfsp_gpu.model.rows import Rows, checked_rows

_FARTHEST = timedelta(days=365.25 * MAX_YEARS)


class _Rota(NamedTuple):
    """A stage's hours, in seconds."""

    shifts: tuple[Span, ...]  # from Monday 0:00
    downtime: tuple[Span, ...]  # from the plan's beginning


class Calendar:
    """Open times are in the shop's unit, except that `hours` counts open seconds."""

    def __init__(
        self,
        begins: datetime,
        unit: str,
        stages: Sequence[str],
        shifts: Rows | None,
        downtime: Rows | None,
    ) -> None:
        self.begins = begins
        self.unit_seconds = UNITS[unit]
        weeks, stops = _weeks(shifts, stages), self._downtime(downtime, stages)
        self._rotas = list(map(_Rota, weeks, stops))
        last_stop = max((end for _, end in chain(*stops)), default=0)
        self._plant, by_rota = self._clock_hours(0, max(last_stop, 0))
        self._pasts: dict[int, Hours] = {}
        on_axis = {rota: hours.along(self._plant.worked) for rota, hours in by_rota.items()}
        self.hours = tuple(None if on_axis[r].never_stops else on_axis[r] for r in self._rotas)
        """Of each stage, or None if it works whenever the plant is open."""

    @property
    def has_stops(self) -> bool:
        return any(self.hours)

    @property
    def identity(self) -> str:
        """Equal only for calendars that give the same dates."""
        return f"{self.begins} {self.unit_seconds} {[tuple(rota) for rota in self._rotas]}"

    def moment(self, value: Any, place: str, *, end_of_day: bool = False) -> datetime:
        """A date that the user gave."""
        moment = as_moment(value, place, end_of_day)
        if abs(moment - self.begins) > _FARTHEST:
            raise InputError(
                f"{place}: {quoted(value)} is past the limit of {MAX_YEARS} years from the plan's "
                f"beginning, {self.begins:%Y-%m-%d}."
            )
        return moment

    def open_time(self, moment: datetime) -> Fraction:
        """Below zero before the plan begins."""
        seconds = (moment - self.begins) // SECOND
        if seconds >= 0:
            return Fraction(self._plant.worked(seconds), self.unit_seconds)
        back = WEEK << (-seconds // WEEK).bit_length()
        if back not in self._pasts:
            self._pasts[back], _ = self._clock_hours(-back, 0)
        past = self._pasts[back]
        return Fraction(past.worked(back + seconds) - past.worked(back), self.unit_seconds)

    def start_date(self, open_time: Number | Fraction) -> datetime:
        """For something that starts: at a closing time, it is when the plant opens again."""
        return self._date(self._plant.latest(self._seconds(open_time)))

    def end_date(self, open_time: Number | Fraction) -> datetime:
        return self._date(self._plant.earliest(self._seconds(open_time)))

    def closures(self, until: Number | Fraction) -> list[tuple[Number, datetime, datetime]]:
        """The open time at which the whole plant closes, the date, and the date when it opens."""
        last = self._plant.earliest(self._seconds(until))
        return [
            (self._in_units(self._plant.worked(closes)), self._date(closes), self._date(opens))
            for closes, opens in self._plant.gaps(last)
        ]

    def stops(self, stage: int, until: Number | Fraction) -> list[tuple[Number, Number]]:
        """From when to when a stage is off, although the plant is open."""
        gaps = hours.gaps(self._seconds(until)) if (hours := self.hours[stage]) else ()
        return [(self._in_units(start), self._in_units(end)) for start, end in gaps]

    def check_load(self, stage: int, name: str, work: Fraction) -> None:
        """Refuse more work than a stage can do within the limit on dates."""
        seconds = work * self.unit_seconds
        if hours := self.hours[stage]:
            seconds = hours.earliest(seconds)
        if self._plant.earliest(seconds) > _FARTHEST // SECOND:
            raise InputError(
                f"{quoted(name)} would work past the limit of {MAX_YEARS} years. "
                "Check the unit of its times, its shifts and its downtime."
            )

    def _seconds(self, open_time: Number | Fraction) -> float:
        """Rounded, so that a float just past a closing time does not land on the next day."""
        return round(float(open_time) * self.unit_seconds, 6)

    def _in_units(self, seconds: int) -> Number:
        return to_number(Fraction(seconds, self.unit_seconds))

    def _date(self, seconds: float) -> datetime:
        try:
            return self.begins + timedelta(seconds=round(seconds))
        except OverflowError:
            raise InputError("The plan runs past the year 9999. Check the unit.") from None

    def _downtime(self, rows: Rows | None, stages: Sequence[str]) -> list[tuple[Span, ...]]:
        spans: dict[int | None, list[Span]] = {None: []}
        for row in checked_rows(rows, "downtime", ("machine", "from", "to")):
            start = self.moment(row.needed("from"), row.place("from"))
            end = self.moment(row.needed("to"), row.place("to"), end_of_day=True)
            if end <= start:
                raise InputError(f"{row.place('to')}: a stop must end after it starts, {start}.")
            span = (start - self.begins) // SECOND, (end - self.begins) // SECOND
            spans.setdefault(row.stage(stages), []).append(span)
        return [tuple(merged(spans[None] + spans.get(k, []))) for k in range(len(stages))]

    def _clock_hours(self, origin: int, regular: int) -> tuple[Hours, dict[_Rota, Hours]]:
        """The plant's and each rota's, in seconds from `origin`. From `regular`, weeks repeat."""
        midnight = datetime.combine(self.begins, time())
        into_week = self.begins.weekday() * DAY + (self.begins - midnight) // SECOND
        length = regular + WEEK - origin
        mondays = range(-((origin + into_week) % WEEK) - WEEK, length, WEEK)
        by_rota = {}
        for rota in set(self._rotas):
            shifts = (
                (max(monday + start, 0), min(monday + end, length))
                for monday in mondays
                for start, end in rota.shifts
            )
            stops = ((start - origin, end - origin) for start, end in rota.downtime)
            by_rota[rota] = Hours(without(shifts, stops), length - WEEK, WEEK)
        everything = chain(*(hours.spans for hours in by_rota.values()))
        return Hours(everything, length - WEEK, WEEK), by_rota


def _weeks(given: Rows | None, stages: Sequence[str]) -> list[tuple[Span, ...]]:
    if given is None:
        return [((0, WEEK),)] * len(stages)
    rows = checked_rows(given, "shifts", ("machine", "days", "from", "to"))
    if not rows:
        raise InputError(
            "shifts: there are none, so the plant never opens. Add one, or leave shifts out "
            "for a plant that never closes."
        )
    spans: dict[int | None, list[Span]] = {}
    for row in rows:
        days = as_weekdays(row.needed("days"), row.place("days"))
        start, end = (time_of_day(row.needed(key), row.place(key)) for key in ("from", "to"))
        end = start + ((end - start) % DAY or DAY)
        own = spans.setdefault(row.stage(stages), [])
        own.extend((day * DAY + start, day * DAY + end) for day in days)
    for stage, name in enumerate(stages):
        if stage not in spans and None not in spans:
            raise InputError(
                f"{rows[0].place('machine')}: {quoted(name)} has no shift, so it never works. "
                "Add one for it, or one with a blank machine, which is for all."
            )
    return [tuple(merged(spans.get(k) or spans[None])) for k in range(len(stages))]
