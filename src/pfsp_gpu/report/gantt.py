"""The Gantt chart: a row for each machine, and a colour for each job.

Lengths are in points. A long schedule is cut into strips, one below the other, so that it keeps
the width of a sheet of paper.
"""

import math
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from numpy.typing import NDArray

from pfsp_gpu.model.errors import counted
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.canvas import ALERT, FAINT, INK, Chart, chart_style, save
from pfsp_gpu.report.captions import Captions, text_width
from pfsp_gpu.report.files import CHART_SUFFIXES, check_output
from pfsp_gpu.report.gantt_axis import FOLD, DateAxis, NumberAxis
from pfsp_gpu.report.gantt_bars import BAR, Bars
from pfsp_gpu.report.gantt_names import Key, NameLane
from pfsp_gpu.report.summary import ending
from pfsp_gpu.report.text import brief, shortened
from pfsp_gpu.report.times import of_open_time, unit_of, with_unit

A4, A3 = 842, 1191  # the long sides
MARGIN, HEADING = 28, 74
JOBS_PER_STRIP, MAX_NAMES_PER_STRIP, MAX_STRIPS = 100, 135, 8
MAX_STRIP_HEIGHT = 900
MAX_SHAPES = 20_000  # the bars of more operations are a picture, even in SVG
THIN_BAR = BAR / 3  # so that blocked time and pauses differ from work in shape, not just in colour

_SETUP: dict[str, Any] = {"facecolor": "#F2F2F2", "edgecolor": FAINT, "hatch": "/////", "lw": 0}
_BLOCKED, _OFF = "#8A8A8A", "#DEDEDE"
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
    # For PDF, which packs its shapes, Matplotlib would hold a whole page of pixels for each strip.
    if len(result.schedule) > MAX_SHAPES and Path(path or "").suffix.lower() != ".pdf":
        _rasterize_bars(figure)
    if path is not None:
        save(figure, Path(path), names)
    return figure


def _draw(result: Result, bars: Bars) -> Figure:
    jobs, rows = result.shop.jobs, len(bars.machines)
    strips = _count_strips(bars)
    page_width = A4 if jobs <= 25 else A3
    calendar = result.shop.calendar
    names = Key(bars, page_width - 2 * MARGIN) if strips == 1 else NameLane(bars)
    axis = DateAxis(bars, calendar, result.makespan) if calendar else NumberAxis(bars)
    row_height = float(np.clip(page_width * 0.45 / strips / rows, 10, 50))
    height = min(rows * row_height, MAX_STRIP_HEIGHT)
    font_size = min(9, row_height * 0.7)
    labelled = range(0, rows, math.ceil(rows * font_size / height))
    left = MARGIN + 6 + max(text_width(bars.machines[row], font_size) for row in labelled)
    width = page_width - MARGIN - left
    pitch = axis.HEIGHT + height + names.height
    page_height = HEADING + strips * pitch + MARGIN

    figure = Chart(figsize=(page_width / 72, page_height / 72))
    edges = np.linspace(0, bars.length, strips + 1)
    for strip in range(strips):
        bottom = page_height - HEADING - strip * pitch - axis.HEIGHT - height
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
        axis.draw(labels, width, height)
        if rows > result.shop.stages:
            between_stages = np.cumsum(result.shop.machines)[:-1] - 0.5
            axes.hlines(between_stages, 0, bars.length, color="#BBBBBB", lw=0.6, zorder=0)
        _draw_bars(axes, bars, thin=strips > 1)
        _draw_off_hours(axes, bars, result.shop.machines)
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


def _draw_bars(axes: Axes, bars: Bars, *, thin: bool) -> None:
    begin, end = axes.get_xlim()
    shown = (bars.leaves > begin) & (bars.setup_start < end)
    for colour in dict.fromkeys(bars.job_colours):
        ops = shown & (bars.job_colours == colour)[bars.job]
        outline = _boxes(bars.start[ops], bars.end[ops], bars.row[ops])
        axes.add_artist(PathPatch(outline, fc=colour, ec="white", lw=0 if thin else 0.4))
        if (ops := ops & bars.paused).any():  # it shows where the off hours hide the bar
            outline = _boxes(bars.start[ops], bars.end[ops], bars.row[ops], THIN_BAR / 2)
            axes.add_artist(PathPatch(outline, gid="paused", fc=colour, lw=0, zorder=1.6))
    if (ops := shown & (bars.setup_start < bars.start)).any():
        outline = _boxes(bars.setup_start[ops], bars.start[ops], bars.row[ops])
        axes.add_artist(PathPatch(outline, gid="setups", **_SETUP))
    if (ops := shown & (bars.end < bars.leaves)).any():
        outline = _boxes(bars.end[ops], bars.leaves[ops], bars.row[ops], THIN_BAR)
        axes.add_artist(PathPatch(outline, gid="blocked", fc=_BLOCKED, lw=0, zorder=1.6))
    line = bars.critical_line
    axes.plot(*line.T, gid="critical-path", **_CRITICAL)
    # On its way to the next stage it passes behind the bars of other machines.
    axes.plot(*line[~np.isnan(line[:, 0])].T, zorder=0.5, **_CRITICAL)
    ops = bars.last[bars.late]
    if len(ops := ops[(begin <= bars.middle[ops]) & (bars.middle[ops] <= end)]):
        marks = bars.middle[ops], bars.row[ops] - BAR / 2
        axes.plot(*marks, gid="late", clip_on=False, **_LATE)


def _draw_off_hours(axes: Axes, bars: Bars, machines: Sequence[int]) -> None:
    """Behind the bars of each stage, and over them where work is to be seen to pause."""
    begin, end = axes.get_xlim()
    counts = np.array(machines)
    middles = np.cumsum(counts) - (counts + 1) / 2
    for gid, by_stage, zorder in (("off", bars.off, 0.2), ("pauses", bars.pauses, 1.5)):
        spans = [off[(off[:, 1] > begin) & (off[:, 0] < end)] for off in by_stage]
        if len(stages := np.repeat(range(len(spans)), list(map(len, spans)))):
            left, right = np.concatenate(spans).T
            outline = _boxes(left, right, middles[stages], counts[stages])
            axes.add_artist(PathPatch(outline, gid=gid, fc=_OFF, lw=0, zorder=zorder))


def _rasterize_bars(figure: Figure) -> None:
    """Lines and text stay sharp. Edges between pixels would multiply the size of the file."""
    for axes in figure.axes:
        axes.set_rasterization_zorder(Line2D.zorder)
        for patch in axes.patches:
            patch.set_snap(True)


def _boxes(
    left: NDArray[Any], right: NDArray[Any], row: NDArray[Any], height: float | NDArray[Any] = BAR
) -> Outline:
    """Many bars as one shape, which is written far faster than a shape for each."""
    top, bottom = row - height / 2, row + height / 2
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    return Outline.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def _draw_heading(figure: Figure, result: Result, bars: Bars) -> None:
    width, height = figure.get_size_inches() * 72
    x, y = MARGIN / width, 1 - (MARGIN + 14) / height
    figure.text(x, y, shortened(result.shop.name, 40), size=16)
    facts = "  ·  ".join(_facts(result, bars))
    size = min(10, (width - 2 * MARGIN) / text_width(facts, 1))
    figure.text(x, y - 18 / height, facts, size=size, color=FAINT)
    symbols = list(_symbols(figure, result))
    figure.legend(
        handles=symbols,
        loc="lower right",
        bbox_to_anchor=(1 - x, y - 8 / height),
        ncols=4 if len(symbols) <= 4 else 3,
        borderaxespad=0,
    )


def _facts(result: Result, bars: Bars) -> Iterator[str]:
    shop, kind = result.shop, Objective.parse(result.objective).kind
    yield f"{counted(shop.jobs, 'job')} on {counted(len(bars.machines), 'machine')}"
    if shop.ties:
        yield shortened(shop.ties, 60)
    if shop.fixed:
        yield f"{len(shop.fixed):,} fixed"
    proof = " (optimal)" if result.optimal else ""
    if kind != "makespan":
        yield f"{result.objective} {with_unit(brief(result.value), unit_of(result))}{proof}"
    makespan = with_unit(brief(result.makespan), shop.unit) + of_open_time(result)
    yield f"makespan {makespan}{proof if kind == 'makespan' else ''}"
    if result.ends_at:
        yield f"ends {ending(result)}"
    if shop.exact.due is not None:
        yield f"{bars.late.sum()} late" if bars.late.any() else "none late"
    if bars.logarithmic:
        yield "time on a logarithmic scale"


def _symbols(figure: Figure, result: Result) -> Iterator[Line2D | Patch]:
    """Only what has been drawn is explained."""
    drawn = {artist.get_gid() for axes in figure.axes for artist in axes.get_children()}
    yield Line2D([], [], label="critical path", **_CRITICAL)
    if "setups" in drawn:
        yield Patch(label="changeover" if result.shop.families else "setup", **_SETUP)
    if "blocked" in drawn:
        yield Line2D([], [], label="blocked", color=_BLOCKED, lw=5, solid_capstyle="butt")
    if "late" in drawn:
        yield Line2D([], [], label="ends late", **_LATE)
    if "off" in drawn:
        yield Patch(label="not available", color=_OFF)
    if "closed" in drawn:
        yield Line2D([], [], label="plant closed", color=FOLD, marker="|", ms=11, mew=1.4, ls="")
