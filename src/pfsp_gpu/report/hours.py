"""When a stage cannot work although the plant is open. All times are open time."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal

from pfsp_gpu.model.exact import Number, to_number
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.text import WIDE, as_decimal

Span = tuple[Number, Number]


class StageHours:
    """`off` lists the time before the stage is free, its own off hours and its downtime."""

    def __init__(self, off: Sequence[Span]) -> None:
        self.off = off
        self._ends = [end for _, end in off]
        self.opens = self.resumes(0)

    def resumes(self, time: Number) -> Number:
        """The first moment from this one on at which the stage can work."""
        index = bisect_right(self._ends, time)
        is_off = index < len(self.off) and self.off[index][0] <= time
        return self._ends[index] if is_off else time

    def stretches(self, begin: Number, end: Number) -> list[Span]:
        """The parts of this span in which the stage can work."""
        parts = []
        for index in range(bisect_right(self._ends, begin), len(self.off)):
            stops, resumes = self.off[index]
            if stops >= end:
                break
            if begin < stops:
                parts.append((begin, stops))
            begin = resumes
        return [*parts, (begin, end)] if begin < end else parts

    def worked(self, begin: Number, end: Number) -> Decimal:
        total = Decimal()
        for since, until in self.stretches(begin, end):
            total = WIDE.add(total, WIDE.subtract(as_decimal(until), as_decimal(since)))
        return total


def stage_hours(result: Result) -> dict[str, StageHours]:
    shop, hours = result.shop, {}
    frees = shop.exact.free_from.fractions() if shop.exact.free_from else [None] * shop.stages
    for stage, (name, free) in enumerate(zip(shop.stage_names, frees, strict=True)):
        off = shop.calendar.stops(stage, result.exact.makespan) if shop.calendar else []
        if free:
            opens = StageHours(off).resumes(to_number(free))
            off = [(0, opens), *(span for span in off if span[0] > opens)]
        hours[name] = StageHours(off)
    return hours
