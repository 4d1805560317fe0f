"""The Gantt chart's time axis, in numbers or in dates. Lengths are in points."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, time, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from pfsp_gpu.model.calendar import Calendar
from pfsp_gpu.model.exact import Number
from pfsp_gpu.report.canvas import FAINT, GRID, INK
from pfsp_gpu.report.captions import Captions, text_width
from pfsp_gpu.report.gantt_bars import Bars
from pfsp_gpu.report.times import day

FOLD = "#3B5B8CA0"  # a label that it crosses stays readable
SIZE = 8

_DAY = timedelta(days=1)
_CLOCK_STEPS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 14400, 21600, 43200)  # seconds
_DAY_WIDTH, _NUMBER_WIDTH = 54, 14  # the room for a day's name, and for its number
_OVERHANG = 25  # into the page's margin
_FOLD_PITCH = 24  # folds that lie closer on average would hide the bars

_Tick = tuple[float, str]


class NumberAxis:
    HEIGHT = 24

    def __init__(self, bars: Bars) -> None:
        self._bars = bars

    def draw(self, labels: Captions, width: float, height: float) -> None:
        _draw_grid(labels, self.label(labels, width, -height - 8))

    def label(self, labels: Captions, width: float, y: float, colour: str = FAINT) -> list[float]:
        """Write the numbers and their unit, and give their places."""
        bars, (begin, end) = self._bars, labels.axes.get_xlim()
        locator = MaxNLocator(14, steps=[1, 2, 5, 10], integer=bars.logarithmic)
        ticks = [x for x in locator.tick_values(begin, end) if begin <= x <= end]
        if end == bars.length and not bars.logarithmic:  # the makespan has a tick of its own
            ticks = [x for x in ticks if (end - x) / (end - begin) * width > 36] + [end]
        for tick in ticks:
            text, x = bars.time_label(tick), (tick - begin) / (end - begin) * width
            labels.add(x - text_width(text, SIZE) / 2, y, text, SIZE, colour)
        if bars.unit:
            labels.add(-18 - text_width(bars.unit, SIZE), y, bars.unit, SIZE, colour)
        return ticks


class _Period(NamedTuple):
    """A time in which the plant is open, within one day. `left` and `right` are in open time."""

    left: float
    right: float
    opens: datetime


class DateAxis:
    """Open time in numbers, and as days over hours, months over days, or years over months.

    Closed hours have no width. A line marks each place where they are folded away.
    """

    HEIGHT = 48

    def __init__(self, bars: Bars, calendar: Calendar, makespan: Number) -> None:
        self._numbers, self._seconds = NumberAxis(bars), calendar.unit_seconds
        closures = calendar.closures(makespan)
        self._folds = [(float(at), opens - closes) for at, closes, opens in closures if at]
        openings = {0.0: calendar.start_date(0)} | {float(at): opens for at, _, opens in closures}
        ends = [*list(openings)[1:], bars.length]
        self._periods = [
            period
            for (left, opens), right in zip(openings.items(), ends, strict=True)
            for period in self._by_day(left, right, opens)
        ]

    def draw(self, labels: Captions, width: float, height: float) -> None:
        begin, end = labels.axes.get_xlim()
        periods = [each for each in self._periods if each.right > begin and each.left < end]
        scale = width / (end - begin)
        spans, names, ticks = self._rows(periods, scale)

        lower = _LabelRow(labels, -height - 7, width, FAINT)
        shown = [x for x, text in ticks if x >= begin and lower.add((x - begin) * scale, text)]
        _draw_grid(labels, shown)
        marks = [((x - begin) * scale, 5) for x in shown]
        upper = _LabelRow(labels, -height - 19, width, INK)
        for span in spans:
            left = max(span.left - begin, 0) * scale
            right = (span.right - begin) * scale if span.right < end else width + _OVERHANG
            upper.add(left, next((n for n in names(span.opens) if _room(n) <= right - left), ""))
            marks.append((left, 25))
        lines = [[(x, -height - length), (x, -height)] for x, length in marks]
        labels.add_shapes(LineCollection(lines, colors=FAINT, lw=0.6))
        self._numbers.label(labels, width, -height - 33, "#8A8A8A")
        self._draw_folds(labels, width)

    def _rows(
        self, periods: list[_Period], scale: float
    ) -> tuple[list[_Period], Callable[[datetime], list[str]], list[_Tick]]:
        """The upper row's spans, their names from long to short, and the lower row's ticks."""
        days = _spans(periods, datetime.date)
        day_width = scale * max(span.right - span.left for span in days)
        if day_width >= _DAY_WIDTH:
            return days, _day_names, self._hours(periods, scale)
        months = _spans(periods, lambda at: (at.year, at.month))
        if day_width >= _NUMBER_WIDTH:
            return months, _month_names, _day_ticks(days, day_width)
        if day_width >= _NUMBER_WIDTH / 4:
            weeks = _spans(periods, lambda at: at.isocalendar()[:2])
            return months, _month_names, _day_ticks(weeks, 5 * day_width)
        years = _spans(periods, lambda at: at.year)
        return years, lambda at: [str(at.year)], [(m.left, f"{m.opens:%b}") for m in months]

    def _by_day(self, left: float, right: float, opens: datetime) -> Iterator[_Period]:
        while left < right:
            midnight = datetime.combine(opens.date(), time()) + _DAY
            until = left + (midnight - opens).total_seconds() / self._seconds
            is_last = (right - until) * self._seconds < 1e-3  # rounding must not add a day
            yield _Period(left, right if is_last else until, opens)
            left, opens = right if is_last else until, midnight

    def _hours(self, periods: list[_Period], scale: float) -> list[_Tick]:
        """The times at which the plant opens, the days' first ahead, and then round times."""
        per_second = scale / self._seconds
        step = next((step for step in _CLOCK_STEPS if step * per_second >= 44), 86400)
        form = "%H:%M:%S" if step < 60 else "%H:%M"
        ticks = [(each.left, each.opens) for each in (*_spans(periods, datetime.date), *periods)]
        for left, right, opens in periods:
            since_midnight = (opens - datetime.combine(opens.date(), time())).total_seconds()
            for after in np.arange(-since_midnight % step, (right - left) * self._seconds, step):
                ticks.append((left + after / self._seconds, opens + timedelta(seconds=after)))
        return [(x, moment.strftime(form)) for x, moment in ticks]

    def _draw_folds(self, labels: Captions, width: float) -> None:
        """The longer the plant is closed, the heavier the line. Short ones yield if crowded."""
        axes, (begin, end) = labels.axes, labels.axes.get_xlim()
        folds = [fold for fold in self._folds if begin <= fold[0] < end]
        for shortest in (timedelta(hours=4), _DAY, 3 * _DAY, timedelta.max):
            if len(folds) * _FOLD_PITCH > width:
                folds = [fold for fold in folds if fold[1] >= shortest]
        if folds:
            weights = [
                1.8 if closed >= _DAY else 0.9 if closed >= timedelta(hours=4) else 0.4
                for _, closed in folds
            ]
            places = [x for x, _ in folds]
            axes.vlines(places, *axes.get_ylim(), color=FOLD, lw=weights, zorder=1.8, gid="closed")


class _LabelRow:
    """Labels that start at their ticks. The first to come gets the room."""

    def __init__(self, labels: Captions, y: float, width: float, colour: str) -> None:
        self._labels, self._y, self._colour = labels, y, colour
        self._taken = [(width + _OVERHANG, np.inf)]

    def add(self, x: float, text: str) -> bool:
        right = x + _room(text)
        if not text or any(x < end and begin < right for begin, end in self._taken):
            return False
        self._taken.append((x, right))
        self._labels.add(x + 2, self._y, text, SIZE, self._colour)
        return True


def _room(text: str) -> float:
    return text_width(text, SIZE) + 3.5


def _day_names(moment: datetime) -> list[str]:
    return [day(moment), f"{moment:%a} {moment.day}", str(moment.day)]


def _day_ticks(spans: list[_Period], room: float) -> list[_Tick]:
    """Each span's first day, with its weekday if there is room."""
    form = 1 if room >= _room("Wed 30") else 2
    return [(span.left, _day_names(span.opens)[form]) for span in spans]


def _month_names(moment: datetime) -> list[str]:
    return [f"{moment:%B %Y}", f"{moment:%b}"]


def _spans(periods: Iterable[_Period], key: Callable[[datetime], object]) -> list[_Period]:
    """The periods of each day, week, month or year as one."""
    groups = ([*group] for _, group in groupby(periods, lambda period: key(period.opens)))
    return [group[0]._replace(right=group[-1].right) for group in groups]


def _draw_grid(labels: Captions, ticks: list[float]) -> None:
    axes = labels.axes
    axes.vlines(ticks, *axes.get_ylim(), color=GRID, lw=0.6, zorder=0)
    axes.axhline(-0.5, color=FAINT, lw=0.6, clip_on=False)
