"""A timetable in the coordinates of its Gantt chart."""

from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.evaluate import Operation
from pfsp_gpu.model.exact import Number
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.canvas import FILLS, log10
from pfsp_gpu.report.captions import shortened
from pfsp_gpu.report.plan import critical_path, job_plans, machine_queues, origin
from pfsp_gpu.report.text import brief

BAR = 0.72  # a bar's share of its row's height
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
        self.middle = (self.start + self.end) / 2

        rows = {machine: row for row, machine in enumerate(machine_queues(result))}
        self.row = np.array([rows[op.stage, op.machine] for op in ops])
        self.machines = [
            shortened(stage, 28) + (f" #{machine}" if (stage, 2) in rows else "")
            for stage, machine in rows
        ]

        self.plans = job_plans(result)
        positions = {name: position for position, name in enumerate(result.names)}
        self.job = np.array([positions[op.job] for op in ops])
        self.job_colours = np.resize(FILLS, shop.jobs)
        self.colour = self.job_colours[self.job]
        self.late = np.array([plan.late_by > 0 for plan in self.plans])
        finals = np.flatnonzero([op.stage == shop.stage_names[-1] for op in ops])
        self.last = finals[np.argsort(self.job[finals])]  # each job's last operation

        self.critical_line = self._underline(critical_path(result), rows)

    def time_label(self, x: float) -> str:
        return brief(Decimal(f"1e{x:.0f}") if self.logarithmic else x + self._origin)

    def _x(self, time: Number) -> float:
        return log10(time) if self.logarithmic else float(time) - self._origin

    def _underline(self, path: list[Operation], rows: dict[tuple[str, int], int]) -> NDArray[Any]:
        """An L for each machine on the path, down the side of its bars and under them, then NaN."""
        points: list[tuple[float, float]] = []
        x = self._x(path[0].setup_start)
        for row, ops in groupby(path, lambda op: rows[op.stage, op.machine]):
            end, top, bottom = self._x(max(op.end for op in ops)), row - BAR / 2, row + BAR / 2
            points += [(x, top), (x, bottom), (end, bottom), (np.nan, np.nan)]
            x = end
        return np.array(points)
