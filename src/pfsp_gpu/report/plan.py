"""What a timetable means: each job's lateness, when it leaves a machine, and each machine's use."""

from collections.abc import Iterable
from decimal import Decimal, localcontext
from typing import NamedTuple

from pfsp_gpu.model.evaluate import Operation
from pfsp_gpu.model.exact import Number, to_number
from pfsp_gpu.model.result import Result
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.report.text import WIDE, as_decimal


class JobPlan(NamedTuple):
    job: str
    start: Number
    end: Number
    due: Number | None
    late_by: Decimal


class MachineUse(NamedTuple):
    """Work, setups, blocked and idle time add up to the length of the whole schedule."""

    stage: str
    machine: int
    jobs: int
    working: Decimal
    setups: Decimal
    blocked: Decimal
    idle: Decimal
    utilisation: float


def job_plans(result: Result) -> list[JobPlan]:
    """A row for each job, in the result's order."""
    shop = result.shop
    starts = {op.job: op.start for op in result.schedule if op.stage == shop.stage_names[0]}
    ends = {op.job: op.end for op in result.schedule if op.stage == shop.stage_names[-1]}
    dues = [None] * shop.jobs if shop.exact.due is None else shop.exact.due.fractions().tolist()
    plans = []
    for job, name in zip(result.order, result.names, strict=True):
        due = None if (date := dues[job]) is None else to_number(date)
        over = 0 if due is None else WIDE.subtract(as_decimal(ends[name]), as_decimal(due))
        plans.append(JobPlan(name, starts[name], ends[name], due, Decimal(max(over, 0))))
    return plans


def machine_queues(result: Result) -> dict[tuple[str, int], list[Operation]]:
    """Every machine, used or not, stage by stage, with its operations in the order they run."""
    shop = result.shop
    queues: dict[tuple[str, int], list[Operation]] = {
        (stage, machine + 1): []
        for stage, count in zip(shop.stage_names, shop.machines, strict=True)
        for machine in range(count)
    }
    for op in sorted(result.schedule, key=lambda op: (op.setup_start, op.end)):
        queues[op.stage, op.machine].append(op)
    return queues


def entry(shop: Shop, op: Operation) -> Number:
    """When the job must be at the machine."""
    return op.start if shop.setups_before_arrival else op.setup_start


def departures(result: Result) -> dict[Operation, Number]:
    """When the job leaves the machine, for each operation in the sequence of the timetable."""
    shop, ops = result.shop, result.schedule
    return {
        op: entry(shop, ops[row + 1]) if shop.blocking[row % shop.stages] else op.end
        for row, op in enumerate(ops)
    }


def machine_use(result: Result) -> list[MachineUse]:
    rows, leaves = [], departures(result)
    with localcontext(WIDE):
        length = as_decimal(result.makespan) - origin(result)
        for machine, queue in machine_queues(result).items():
            working = _total((op.start, op.end) for op in queue)
            setups = _total((op.setup_start, op.start) for op in queue)
            blocked = _total((op.end, leaves[op]) for op in queue)
            idle = max(length - working - setups - blocked, Decimal())
            share = float(working / length) if length else 0.0
            rows.append(MachineUse(*machine, len(queue), working, setups, blocked, idle, share))
    return rows


def origin(result: Result) -> int:
    """When the shop's clock starts."""
    return 1 if result.shop.deteriorating else 0


def _total(spans: Iterable[tuple[Number, Number]]) -> Decimal:
    return sum((as_decimal(end) - as_decimal(start) for start, end in spans), Decimal())
