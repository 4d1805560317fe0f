"""Why a timetable ends when it does."""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterator

from pfsp_gpu.model.evaluate import Operation
from pfsp_gpu.model.exact import Number, to_number
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.hours import StageHours, stage_hours
from pfsp_gpu.report.plan import entry, machine_queues, origin


def critical_path(result: Result) -> list[Operation]:
    """The longest chain of operations up to the makespan in which each holds back the next.

    Where stages are tied, that may be an operation at the stage before. Time in which the next
    one's machine is off does not break the chain.
    """
    hours = stage_hours(result)
    holds, makespan = _Holds(result, hours), max(op.end for op in result.schedule)
    before: dict[Operation, Operation | None] = {}
    for first in sorted(_unhindered(result, hours), key=lambda op: op.setup_start):
        before.setdefault(first, None)
        reached = deque([first])
        while reached:
            if (op := reached.popleft()).end == makespan and holds.is_last(op):
                path = [op]
                while cause := before[path[-1]]:
                    path.append(cause)
                return path[::-1]
            held = dict.fromkeys((each for each in holds.behind(op) if each not in before), op)
            before |= held
            reached += held
    raise AssertionError("A timetable wastes no time, so some chain leads to its end.")


def _unhindered(result: Result, hours: dict[str, StageHours]) -> Iterator[Operation]:
    """The operations that begin as soon as their machine can work, or their job is released."""
    shop, ops = result.shop, result.schedule
    yield from (op for op in ops if op.setup_start <= max(hours[op.stage].opens, origin(result)))
    if shop.exact.release:
        releases = shop.exact.release.fractions()[list(result.order)]
        for op, release in zip(ops[:: shop.stages], releases, strict=True):
            if entry(shop, op) <= hours[op.stage].resumes(to_number(release)):
                yield op


class _Holds:
    """Which operations could not begin any earlier because of another."""

    def __init__(self, result: Result, hours: dict[str, StageHours]) -> None:
        self._shop, self._ops, self._hours = result.shop, result.schedule, hours
        self._positions = {job: position for position, job in enumerate(result.names)}
        self._stages = {stage: k for k, stage in enumerate(self._shop.stage_names)}
        waits = self._shop.exact.max_wait
        self._waits = waits.floats().tolist() if waits else [math.nan] * self._shop.stages
        self._queues = machine_queues(result)
        self._beginnings = {
            (stage, machine): [hours[stage].resumes(op.setup_start) for op in queue]
            for (stage, machine), queue in self._queues.items()
        }
        self._given = {machine: bytearray(len(queue)) for machine, queue in self._queues.items()}

    def is_last(self, op: Operation) -> bool:
        return op.stage == self._shop.stage_names[-1]

    def behind(self, op: Operation) -> Iterator[Operation]:
        """Those that take over a machine are given only once."""
        shop, stage = self._shop, self._stages[op.stage]
        row = self._positions[op.job] * shop.stages + stage
        yield from self._taking_over(op, op.end)
        if not self.is_last(op):
            later = self._ops[row + 1]
            hours = self._hours[later.stage]
            if op.end >= hours.opens and entry(shop, later) <= hours.resumes(op.end):
                yield later
        if shop.ties and stage:
            earlier, moment = self._ops[row - 1], entry(shop, op)
            if shop.blocking[stage - 1]:  # only now is the job's earlier machine free
                yield from self._taking_over(earlier, moment)
            if math.isclose(float(earlier.end) + self._waits[stage - 1], moment, rel_tol=1e-14):
                yield earlier  # put off, so as to wait no longer than it may

    def _taking_over(self, op: Operation, time: Number) -> list[Operation]:
        """Those that begin on this one's machine at its first working moment from that time on."""
        machine, moment = (op.stage, op.machine), self._hours[op.stage].resumes(time)
        beginnings, given = self._beginnings[machine], self._given[machine]
        first, end = bisect_left(beginnings, moment), bisect_right(beginnings, moment)
        if first == end or given[first]:
            return []
        given[first] = True
        return self._queues[machine][first:end]
