"""A timetable in the coordinates of its Gantt chart."""

from decimal import Decimal
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.evaluate import Operation
from pfsp_gpu.model.exact import Number
from pfsp_gpu.model.result import Result
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.report.canvas import FILLS, log10
from pfsp_gpu.report.critical_path import critical_path
from pfsp_gpu.report.hours import StageHours, stage_hours
from pfsp_gpu.report.plan import departures, entry, job_plans, machine_name, machine_queues, origin
from pfsp_gpu.report.text import brief, shortened

BAR = 0.72  # a bar's share of its row's height
MAX_PAUSES = 60  # in a row of the chart
LINEAR_UP_TO = 100  # a deteriorating shop's early jobs would be too thin to see past this


class Bars:
    """Arrays with an entry for each operation. A job is known by its position in the order."""

    def __init__(self, result: Result) -> None:
        shop, ops = result.shop, result.schedule
        self.logarithmic = shop.deteriorating and result.makespan > LINEAR_UP_TO
        self._origin = origin(result)
        self.length = self._x(result.makespan) or 1.0
        self.setup_start = np.array([self._x(op.setup_start) for op in ops])
        self.start = np.array([self._x(op.start) for op in ops])
        self.end = np.array([self._x(op.end) for op in ops])
        self.leaves = np.array([self._x(time) for time in departures(result)])
        self.unit = shop.unit

        hours = stage_hours(result)
        pauses = {stage: _visible(each, result) for stage, each in hours.items()}
        self.off, self.pauses = (  # [stage][span][from, to]
            [np.array(each.off, float).reshape(-1, 2) for each in by_stage.values()]
            for by_stage in (hours, pauses)
        )
        left, right = self.start.copy(), self.end.copy()  # of its longest stretch of work
        for index, op in enumerate(ops):
            if len(stretches := pauses[op.stage].stretches(op.start, op.end)) > 1:
                left[index], right[index] = max(stretches, key=lambda s: float(s[1]) - float(s[0]))
        self.middle, self.room = (left + right) / 2, right - left
        self.paused = (left > self.start) | (right < self.end)

        rows = {machine: row for row, machine in enumerate(machine_queues(result))}
        self.row = np.array([rows[op.stage, op.machine] for op in ops])
        self.machines = [shortened(machine_name(shop, *machine), 30) for machine in rows]

        self.plans = job_plans(result)
        positions = {name: position for position, name in enumerate(result.names)}
        self.job = np.array([positions[op.job] for op in ops])
        self.job_colours = np.resize(FILLS, shop.jobs)
        self.late = np.array([plan.late_by > 0 for plan in self.plans])
        finals = np.flatnonzero([op.stage == shop.stage_names[-1] for op in ops])
        self.last = finals[np.argsort(self.job[finals])]  # each job's last operation

        self.critical_line = self._underline(shop, critical_path(result), rows)

    def time_label(self, x: float) -> str:
        return brief(Decimal(f"1e{x:.0f}") if self.logarithmic else x + self._origin)

    def _x(self, time: Number) -> float:
        return log10(time) if self.logarithmic else float(time) - self._origin

    def _underline(
        self, shop: Shop, path: list[Operation], rows: dict[tuple[str, int], int]
    ) -> NDArray[Any]:
        """For each machine on the path a line under its bars, then NaN.

        The line follows a bar's side wherever it comes from a stage above, or goes back to one.
        """
        runs = [(row, [*ops]) for row, ops in groupby(path, lambda op: rows[op.stage, op.machine])]
        points: list[tuple[float, float]] = []
        begin, came_back = path[0].setup_start, False
        for (row, ops), (next_row, next_ops) in pairwise([*runs, runs[-1]]):
            goes_back = next_row < row  # it is the job's entry here that holds an earlier stage
            end = entry(shop, ops[-1]) if goes_back else ops[-1].end
            left, right, top, bottom = self._x(begin), self._x(end), row - BAR / 2, row + BAR / 2
            corners = [(left, top), (left, bottom), (right, bottom), (right, top)]
            points += [*corners[1 if came_back else 0 : 4 if goes_back else 3], (np.nan, np.nan)]
            is_put_off = goes_back and next_ops[0].job == ops[-1].job
            begin, came_back = next_ops[0].end if is_put_off else end, goes_back
        return np.array(points)


def _visible(hours: StageHours, result: Result) -> StageHours:
    """The off hours that interrupt a bar. Over months, every night's would cut it to shreds."""
    if len(hours.off) <= max(MAX_PAUSES, result.shop.jobs / 2):
        return hours
    least = float(result.makespan) / 100
    return StageHours([span for span in hours.off if float(span[1]) - float(span[0]) >= least])
