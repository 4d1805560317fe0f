"""The sheets that are printed and hung up at the machines."""

from collections.abc import Sequence
from itertools import accumulate

from pfsp_gpu.model.errors import counted
from pfsp_gpu.model.evaluate import Operation
from pfsp_gpu.model.result import Result
from pfsp_gpu.report.columns import Column, Kind, family_column, with_carried
from pfsp_gpu.report.hours import stage_hours
from pfsp_gpu.report.plan import JobPlan, machine_name, machine_queues
from pfsp_gpu.report.spreadsheet import Sheet, width
from pfsp_gpu.report.text import shortened
from pfsp_gpu.report.times import date_and_time, duration

MAX_SHEETS = 60  # more machines share one sheet
MAX_WIDTH = 200  # characters; the print of a wider list is too small to read

_DATED = {"setup_start": "setup_starts_at", "start": "starts_at", "end": "ends_at", "due": "due_at"}


def work_lists(result: Result, plans: Sequence[JobPlan]) -> list[Sheet]:
    """A list leaves out the columns in which it has nothing to say."""
    shop, queues = result.shop, machine_queues(result)
    names = [machine_name(shop, *machine) for machine in queues]
    ops = [op for queue in queues.values() for op in queue]
    places = [place for queue in queues.values() for place in range(1, len(queue) + 1)]
    columns = [Column("No.", places, "count"), *_columns(result, plans, ops)]
    if len(queues) > MAX_SHEETS:
        machines = [name for name, queue in zip(names, queues.values(), strict=True) for _ in queue]
        columns.insert(0, Column("Machine", machines, "text"))
    wanted = with_carried(columns, shop, [op.job for op in ops])
    fitting = sum(total <= MAX_WIDTH for total in accumulate(map(width, wanted)))
    columns = wanted[: max(fitting, len(columns))]
    late = set(result.late)

    def sheet(name: str, rows: range, page_starts: Sequence[int] = ()) -> Sheet:
        late_rows = {row - rows.start for row in rows if ops[row].job in late}
        about = [shortened(shop.name, 40), counted(len({ops[row].job for row in rows}), "job")]
        if shop.calendar:
            about.append(f"planned from {date_and_time(shop.calendar.begins)}")
        if len(columns) < len(wanted):
            about.append("the sheet Order has more columns")
        heading = [shortened(name, 60), "  ·  ".join(about)]
        own = (column.rows(rows) for column in columns)
        used = [each for each in own if not rows or set(each.cells) - {None, ""}]
        return Sheet(name, used, late_rows, heading, page_starts)

    if len(queues) > MAX_SHEETS:
        firsts = [row for row, place in enumerate(places) if place == 1]
        return [sheet("Work lists", range(len(ops)), firsts[1:])]
    ends = accumulate(map(len, queues.values()))
    return [
        sheet(name, range(end - len(queue), end))
        for name, queue, end in zip(names, queues.values(), ends, strict=True)
    ]


def _columns(result: Result, plans: Sequence[JobPlan], ops: Sequence[Operation]) -> list[Column]:
    shop, hours = result.shop, stage_hours(result)
    jobs, by_name = [op.job for op in ops], {plan.job: plan for plan in plans}

    def moments(title: str, field: str, rows: Sequence[object], kind: Kind = "day") -> Column:
        """Dates if the plan has them, and numbers if not."""
        if shop.calendar:
            return Column(title, [row and getattr(row, _DATED[field]) for row in rows], kind)
        title += f" ({shop.unit})" if shop.unit else ""
        return Column(title, [row and getattr(row, field) for row in rows])

    columns = [Column("Job", jobs, "text", marks_late=True), *family_column("Family", shop, jobs)]
    changeovers = [op if op.setup_start < op.start else None for op in ops]
    if any(changeovers):
        columns.append(moments("Changeover", "setup_start", changeovers, "weekday"))
    columns += [moments("Start", "start", ops), moments("End", "end", ops)]
    if shop.calendar:  # with pauses, the start and the end do not tell
        work = [duration(hours[op.stage].worked(op.start, op.end), shop.unit) for op in ops]
        columns.append(Column("Work", work, "text"))
    if shop.exact.due:
        delays = {plan.job: duration(plan.late_by, shop.unit) for plan in plans if plan.late_by}
        columns.append(moments("Due", "due", [by_name[job] for job in jobs]))
        columns.append(Column("Late by", list(map(delays.get, jobs)), "text", marks_late=True))
    return columns
