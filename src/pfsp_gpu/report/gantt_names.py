"""The two ways in which a Gantt chart names its jobs. Lengths are in points."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from numpy.typing import NDArray
from rich.cells import cell_len

from pfsp_gpu.report.canvas import ALERT, FAINT, INK
from pfsp_gpu.report.captions import Captions, text_width
from pfsp_gpu.report.gantt_bars import BAR, Bars
from pfsp_gpu.report.plan import JobPlan
from pfsp_gpu.report.text import shortened
from pfsp_gpu.report.times import duration

MAX_TAG = 4  # names up to this long stand on the bars by themselves; longer ones get a number
MAX_BAR_LABELS = 2000


class Key:
    """For a few jobs: a label on each bar that has room, and the order listed below the chart."""

    SIZE, LINE, TOP = 8.5, 16, 38

    def __init__(self, bars: Bars, width: float) -> None:
        self._bars, self._width = bars, width
        self._tags = [shortened(plan.job, 48) for plan in bars.plans]
        self._names = [""] * len(self._tags)
        if max(map(cell_len, self._tags)) > MAX_TAG:
            self._tags, self._names = [str(k + 1) for k in range(len(self._tags))], self._tags
        self._entries = [
            f"{name} {_remarks(plan, bars.unit)}".strip()
            for name, plan in zip(self._names, bars.plans, strict=True)
        ]
        self._swatch = max(text_width(tag, self.SIZE) for tag in self._tags) + 10
        widest = max(text_width(entry, self.SIZE) for entry in self._entries)
        self._column = self._swatch + (widest + 22 if widest else 4)
        self._columns = max(int(width // self._column), 1)
        self.height = self.TOP + (math.ceil(len(self._tags) / self._columns) - 0.5) * self.LINE

    def draw(self, labels: Captions, width: float, height: float) -> None:
        self._label_bars(labels, width, height)
        left, swatches = width - self._width, []
        labels.add(left, self.TOP - self.LINE, "Order", 9, FAINT)
        for job, (tag, entry) in enumerate(zip(self._tags, self._entries, strict=True)):
            line, column = divmod(job, self._columns)
            x, y = left + column * self._column, self.TOP + line * self.LINE
            right = x + self._swatch
            swatches.append([(x, y - 6.5), (right, y - 6.5), (right, y + 6.5), (x, y + 6.5)])
            labels.add((x + right - text_width(tag, self.SIZE)) / 2, y, tag, self.SIZE)
            if entry:
                labels.add(right + 5, y, entry, self.SIZE, ALERT if self._bars.late[job] else INK)
        labels.add_shapes(PolyCollection(swatches, facecolors=self._bars.job_colours))

    def _label_bars(self, labels: Captions, width: float, height: float) -> None:
        bars = self._bars
        scale, row_height = width / bars.length, height / len(bars.machines)
        room = bars.room * scale
        for op in np.argsort(-room)[:MAX_BAR_LABELS]:
            lines, size = self._fit(bars.job[op], room[op], BAR * row_height)
            x = bars.middle[op] * scale
            top = (bars.row[op] + 0.5) * row_height - height - 0.6 * size * (len(lines) - 1)
            for index, line in enumerate(lines):
                labels.add(x - text_width(line, size) / 2, top + 1.2 * size * index, line, size)

    def _fit(self, job: int, width: float, height: float) -> tuple[list[str], float]:
        """The fullest label that fits a bar, as lines and their size."""
        tag, name = self._tags[job], self._names[job]
        choices = [([tag], size) for size in (8.5, 7, 5.5)]
        if name:
            halves = textwrap.wrap(name, len(name) * 3 // 4 + 1, break_long_words=False)
            forms = ([tag, name], [f"{tag}  {name}"], [tag, *halves])
            choices[:0] = [(lines, size) for size in (8.5, 7) for lines in forms]
        for lines, size in choices:
            needed = max(text_width(line, size) for line in lines) + (1.5 if lines == [tag] else 5)
            if needed <= width and 1.2 * size * len(lines) <= height:
                return lines, size
        return [], 0


class NameLane:
    """For many jobs: their names below each strip, each tied to the job's last bar.

    The last stage is paced by all before it, so its bars lie evenly along the time axis.
    """

    SIZE, PITCH, LEADER = 6.5, 7.2, 12

    def __init__(self, bars: Bars) -> None:
        self._bars = bars
        self._names = [shortened(plan.job, 24) for plan in bars.plans]
        longest = sorted(self._names, key=cell_len)[-20:]
        self.height = self.LEADER + max(text_width(name, self.SIZE) for name in longest) + 14

    def draw(self, labels: Captions, width: float, height: float) -> None:
        bars, (begin, end) = self._bars, labels.axes.get_xlim()
        middles = bars.middle[bars.last]
        jobs = np.argsort(middles, kind="stable")
        jobs = jobs[(begin <= middles[jobs]) & (middles[jobs] <= end)]
        if (stride := math.ceil(len(jobs) * self.PITCH / width)) > 1:
            jobs = jobs[::stride]
            labels.add(0, self.height - 6, f"One job in {stride} is named.", self.SIZE, FAINT)
        wanted = (middles[jobs] - begin) / (end - begin) * width
        leaders = []
        for job, x, moved in zip(jobs, wanted, _spread(wanted, self.PITCH, width), strict=True):
            leaders.append([(x, 0), (x, 2), (moved, self.LEADER - 4), (moved, self.LEADER - 2)])
            name, colour = self._names[job], ALERT if bars.late[job] else INK
            labels.add_upright(
                moved, self.LEADER + text_width(name, self.SIZE), name, self.SIZE, colour
            )
        labels.add_shapes(LineCollection(leaders, colors=bars.job_colours[jobs], lw=1.1))


def _remarks(plan: JobPlan, unit: str | None) -> str:
    remarks = ["fixed"] if plan.fixed else []
    if plan.late_by:
        remarks.append(f"late by {duration(plan.late_by, unit)}")
    return f"({', '.join(remarks)})" if remarks else ""


def _spread(wanted: NDArray[Any], pitch: float, width: float) -> NDArray[Any]:
    """Places near the wanted ones, which ascend, but `pitch` apart and within the width."""
    taken = pitch * np.arange(len(wanted))
    pushed_right = np.maximum.accumulate(wanted - taken)
    pushed_left = np.minimum.accumulate((wanted - taken)[::-1])[::-1]
    slack = np.clip((pushed_right + pushed_left) / 2, 0, width - taken.max(initial=0))
    return np.asarray(taken + slack)
