"""The Gantt chart: a row for each machine, and a colour for each job.

Lengths are in points. A long schedule is cut into strips, one below the other, so that it keeps
the width of a sheet of paper.
"""

import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from pfsp_gpu.model.errors import counted
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.canvas import ALERT, FAINT, GRID, INK, Chart, chart_style, save
from pfsp_gpu.report.captions import Captions, shortened, text_width
from pfsp_gpu.report.files import CHART_SUFFIXES, check_output
from pfsp_gpu.report.gantt_bars import BAR, Bars
from pfsp_gpu.report.gantt_names import Key, NameLane
from pfsp_gpu.report.text import brief

A4, A3 = 842, 1191  # the long sides
MARGIN, HEADING, TIME_AXIS = 28, 74, 24
JOBS_PER_STRIP, MAX_NAMES_PER_STRIP, MAX_STRIPS = 100, 135, 8
MAX_STRIP_HEIGHT = 900
BLOCKED_BAR = BAR / 3  # so that blocked time differs from work in shape, not just in colour

_SETUP: dict[str, Any] = {"facecolor": "#F2F2F2", "edgecolor": FAINT, "hatch": "/////", "lw": 0}
_BLOCKED = "#8A8A8A"
_CRITICAL: dict[str, Any] = {"color": INK, "lw": 1.8, "solid_joinstyle": "miter"}
_LATE: dict[str, Any] = {
    "color": ALERT,
    "marker": "v",
    "ms": 7,
    "mec": "white",
    "mew": 0.5,
    "ls": "",
}


def draw_gantt(result: Result, path: str | PathLike[str] | None = None) -> Figure:
    """Draw the timetable, and save it if a path is given."""
    if path is not None:
        check_output(Path(path), CHART_SUFFIXES)
    names = (result.shop.name, *result.shop.stage_names, *result.names)
    with chart_style(names):
        figure = _draw(result, Bars(result))
    if path is not None:
        save(figure, Path(path), names)
    return figure


def _draw(result: Result, bars: Bars) -> Figure:
    jobs, rows = result.shop.jobs, len(bars.machines)
    strips = _count_strips(bars)
    page_width = A4 if jobs <= 25 else A3
    names = Key(bars, page_width - 2 * MARGIN) if strips == 1 else NameLane(bars)
    row_height = float(np.clip(page_width * 0.45 / strips / rows, 10, 50))
    height = min(rows * row_height, MAX_STRIP_HEIGHT)
    font_size = min(9, row_height * 0.7)
    labelled = range(0, rows, math.ceil(rows * font_size / height))
    left = MARGIN + 6 + max(text_width(bars.machines[row], font_size) for row in labelled)
    width = page_width - MARGIN - left
    pitch = TIME_AXIS + height + names.height
    page_height = HEADING + strips * pitch + MARGIN

    figure = Chart(figsize=(page_width / 72, page_height / 72))
    edges = np.linspace(0, bars.length, strips + 1)
    for strip in range(strips):
        bottom = page_height - HEADING - strip * pitch - TIME_AXIS - height
        axes = figure.add_axes(
            (left / page_width, bottom / page_height, width / page_width, height / page_height),
            xlim=edges[strip : strip + 2],
            ylim=(rows - 0.5, -0.5),
        )
        axes.set_axis_off()
        labels = Captions(axes)
        for row in labelled:
            name, y = bars.machines[row], (row + 0.5) * height / rows - height
            labels.add(-6 - text_width(name, font_size), y, name, font_size)
        _draw_time_axis(axes, labels, bars, width, height)
        if rows > result.shop.stages:
            between_stages = np.cumsum(result.shop.machines)[:-1] - 0.5
            axes.hlines(between_stages, 0, bars.length, color="#BBBBBB", lw=0.6, zorder=0)
        _draw_bars(axes, bars, thin=strips > 1)
        names.draw(labels, width, height)
    _draw_heading(figure, result, bars)
    return figure


def _count_strips(bars: Bars) -> int:
    """Good orders end many jobs close together, whose names may need a strip or two more."""
    least = min(math.ceil(len(bars.plans) / JOBS_PER_STRIP), MAX_STRIPS)
    for strips in range(least, MAX_STRIPS + 1):
        names, _ = np.histogram(bars.middle[bars.last], strips, (0, bars.length))
        if names.max() <= MAX_NAMES_PER_STRIP:
            return strips
    return least


def _draw_time_axis(axes: Axes, labels: Captions, bars: Bars, width: float, height: float) -> None:
    begin, end = axes.get_xlim()
    locator = MaxNLocator(14, steps=[1, 2, 5, 10], integer=bars.logarithmic)
    ticks = [x for x in locator.tick_values(begin, end) if begin <= x <= end]
    if end == bars.length and not bars.logarithmic:  # the makespan has a tick of its own
        ticks = [x for x in ticks if (end - x) / (end - begin) * width > 36] + [end]
    axes.vlines(ticks, *axes.get_ylim(), color=GRID, lw=0.6, zorder=0)
    axes.axhline(-0.5, color=FAINT, lw=0.6, clip_on=False)
    for tick in ticks:
        text, x = bars.time_label(tick), (tick - begin) / (end - begin) * width
        labels.add(x - text_width(text, 8) / 2, -height - 8, text, 8, FAINT)


def _draw_bars(axes: Axes, bars: Bars, *, thin: bool) -> None:
    begin, end = axes.get_xlim()
    shown = (bars.leaves > begin) & (bars.setup_start < end)
    for colour in dict.fromkeys(bars.job_colours):
        ops = shown & (bars.colour == colour)
        outline = _boxes(bars.start[ops], bars.end[ops], bars.row[ops])
        axes.add_artist(PathPatch(outline, fc=colour, ec="white", lw=0 if thin else 0.4))
    if (ops := shown & (bars.setup_start < bars.start)).any():
        outline = _boxes(bars.setup_start[ops], bars.start[ops], bars.row[ops])
        axes.add_artist(PathPatch(outline, gid="setups", **_SETUP))
    if (ops := shown & (bars.end < bars.leaves)).any():
        outline = _boxes(bars.end[ops], bars.leaves[ops], bars.row[ops], BLOCKED_BAR)
        axes.add_artist(PathPatch(outline, gid="blocked", fc=_BLOCKED, lw=0))
    line = bars.critical_line
    axes.plot(*line.T, gid="critical-path", **_CRITICAL)
    # On its way to the next stage it passes behind the bars of other machines.
    axes.plot(*line[~np.isnan(line[:, 0])].T, zorder=0.5, **_CRITICAL)
    ops = bars.last[bars.late]
    if len(ops := ops[(begin <= bars.middle[ops]) & (bars.middle[ops] <= end)]):
        marks = bars.middle[ops], bars.row[ops] - BAR / 2
        axes.plot(*marks, gid="late", clip_on=False, **_LATE)


def _boxes(
    left: NDArray[Any], right: NDArray[Any], row: NDArray[Any], height: float = BAR
) -> Outline:
    """Many bars as one shape, which is written far faster than a shape for each."""
    top, bottom = row - height / 2, row + height / 2
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    return Outline.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def _draw_heading(figure: Figure, result: Result, bars: Bars) -> None:
    shop = result.shop
    values = {result.objective: result.value, "makespan": result.makespan}
    facts = [f"{name} {brief(value)}" for name, value in values.items()]
    facts[0] += " (optimal)" if result.optimal else ""
    facts.insert(0, f"{counted(shop.jobs, 'job')} on {counted(len(bars.machines), 'machine')}")
    if shop.ties:
        facts.insert(1, shortened(shop.ties, 60))
    if shop.exact.due is not None:
        facts.append(f"{bars.late.sum()} late" if bars.late.any() else "none late")
    if bars.logarithmic:
        facts.append("time on a logarithmic scale")
    width, height = figure.get_size_inches() * 72
    x, y = MARGIN / width, 1 - (MARGIN + 14) / height
    figure.text(x, y, shortened(shop.name, 40), size=16)
    figure.text(x, y - 18 / height, "  ·  ".join(facts), size=10, color=FAINT)

    symbols: list[Line2D | Patch] = [Line2D([], [], label="critical path", **_CRITICAL)]
    if (bars.setup_start < bars.start).any():
        symbols.append(Patch(label="setup", **_SETUP))
    if (bars.end < bars.leaves).any():
        symbols.append(Line2D([], [], label="blocked", color=_BLOCKED, lw=5, solid_capstyle="butt"))
    if bars.late.any():
        symbols.append(Line2D([], [], label="ends late", **_LATE))
    figure.legend(
        handles=symbols, loc="center right", bbox_to_anchor=(1 - x, y), ncols=4, borderaxespad=0
    )
