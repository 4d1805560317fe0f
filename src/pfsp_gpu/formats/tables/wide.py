"""A table with a row for each job: which columns are machines, and which rows are jobs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from pfsp_gpu.formats.choices import WantedStage, positions
from pfsp_gpu.formats.grid import NoShopError
from pfsp_gpu.formats.labels import same_series, understand
from pfsp_gpu.formats.layout import PER_JOB, ROW_FOR_EACH, JobCells, Layout
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.routes import check_same_route, is_route
from pfsp_gpu.formats.tables.doubts import check_no_more_time, check_stages
from pfsp_gpu.formats.tables.facts import fact_columns, fact_series, is_carried
from pfsp_gpu.formats.tables.names import are_order_numbers
from pfsp_gpu.formats.tables.rows import check_jobs, job_rows, machine_counts, row_labels
from pfsp_gpu.formats.tables.shown import shown_stages
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.tables.totals import is_summary
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, quoted

_NEVER_TIMES = (*PER_JOB, "job", "id", "total", "other", "setup", "detail", "route", "instance")


def wide_layout(
    table: Table, names: int | None, wanted: Sequence[WantedStage] | None = None
) -> Layout:
    """Read a table whose rows are jobs, named in the column `names`."""
    whole, labels = table, row_labels(table, names)
    jobs = job_rows(table, labels, _numeric_columns(table, names))
    table = table.with_rows(jobs) if len(jobs) < table.height else table
    if wanted:
        stages = positions(wanted, table.header, "row" if table.flipped else "column")
        if wanted[0].place != "--stages":  # the option settles all, but a sheet only lists
            check_no_more_time(table, sorted(stages), besides=stages)
        notes: list[str] = []
        routes: list[int] = []
        series = [_called(table.series(k), w.name) for k, w in zip(stages, wanted, strict=True)]
    else:
        routes = _route_columns(table, names)
        stages, series, notes = _found_stages(table, names, routes)
    if names is not None:
        check_jobs(table, names, stages)
    machines, counted = machine_counts(whole, labels, jobs, stages)
    per_job, rest = fact_columns(table, {names, *stages})
    spare = [k for k in rest if is_carried(table, k)]
    named = names is not None and any(cell != "" for cell in table.columns[names])
    if names is not None and table.numbers[names] and not (table.header[names] or table.flipped):
        notes.insert(0, f"ids in {table.column_name(names)}")
    notes += ["machine counts from the table"] * bool(machines)
    notes += [
        f"{table.header[k]} not applied: no job waits for another to end"
        for k in spare
        if mentions(table.header[k], "precedence")
    ]
    return Layout(
        ROW_FOR_EACH["machines" if table.flipped else "jobs"],
        series,
        names=table.series(names) if named and names is not None else None,
        per_job={key: fact_series(table.series, columns) for key, columns in per_job.items()},
        spare=list(map(table.series, spare)),
        machines=machines,
        notes=tuple(notes),
        frame=(*table.frame, *counted, *chain(*map(table.areas, routes))),
    )


def _found_stages(
    table: Table, names: int | None, routes: list[int]
) -> tuple[list[int], list[JobCells], list[str]]:
    """The columns that look like machines, their cells in route order, and notes."""
    stages = shown_stages(table, _time_columns(table, names, routes))
    route = _in_route_order(table, stages)
    series = _stage_series(table, route, repeats_allowed=bool(routes))
    if not routes:
        check_stages(table, stages, names)
    return route, series, ["machines in the order of their numbers"] * (route != stages)


def _called(series: JobCells, name: str) -> JobCells:
    """The column "Press time (h)" is the machine "Press", if the user calls it that."""
    if name.isdecimal() or folded(name) in (folded(series.label), folded(series.measure.name)):
        return series
    return replace(series, measure=replace(series.measure, name=measure_in(name).name))


def _time_columns(table: Table, names: int | None, routes: list[int]) -> list[int]:
    columns = [k for k in _numeric_columns(table, names) if k not in routes]
    for end in (-1, 0):
        while len(columns) > 2 and _sums_up(table, columns[end], columns):
            del columns[end]
    if not columns:
        raise NoShopError(f"{table.place(-1, 0)}: the table has no column of times.")
    return columns


def _in_route_order(table: Table, columns: list[int]) -> list[int]:
    """As they stand, unless they were sorted as text, which puts M10 before M2."""
    texts = [table.header[k] for k in columns]
    numbers = [table.labels[k].number or 0 for k in columns]
    if texts == sorted(texts) and is_route(numbers) and same_series(texts[0], texts):
        return [k for _, k in sorted(zip(numbers, columns, strict=True))]
    return columns


def _numeric_columns(table: Table, names: int | None) -> list[int]:
    """The columns that may hold times, faulty cells included."""

    def counts_rows(k: int) -> bool:
        before_names = k < (names or 0) and not table.labels[k].is_stage
        if before_names and not table.header[k]:
            return True
        sequence = table.labels[k].role == "step" and table.labels[k].is_bare
        return (before_names or sequence) and is_route(table.columns[k])

    columns = range(len(table.columns))
    return [k for k in columns if k != names and not counts_rows(k) and _holds_times(table, k)]


def _holds_times(table: Table, column: int) -> bool:
    label, cells = table.labels[column], table.columns[column]
    if label.is_stage:
        return not all(understand(str(cell)).is_stage for cell in cells)
    if label.role in _NEVER_TIMES or (label.role in ("machine", "task") and label.is_bare):
        return False
    if measure_in(table.header[column]).is_stated:
        return True
    numbers = table.numbers[column]
    if numbers < table.height and (not numbers or len(set(cells) - {""}) > 3 * numbers):
        neighbours = [text for text in table.header[column - 1 : column + 2 : 2] if text]
        return label.indexed and bool(same_series(table.header[column], neighbours))
    others = (c for k, c in enumerate(table.columns) if k != column and table.numbers[k])
    return not are_order_numbers(cells, others)


def _sums_up(table: Table, column: int, columns: list[int]) -> bool:
    others = [k for k in columns if k != column]
    parts = zip(*(table.columns[k] for k in others), strict=True)
    labels = [table.header[k] for k in others]
    return is_summary(table.header[column], table.columns[column], labels, parts)


def _route_columns(table: Table, names: int | None) -> list[int]:
    """The columns that spell out each job's route, once that is known to be the same for all."""
    rest = [k for k in range(len(table.columns)) if k != names]
    found = [k for k in rest if table.labels[k].role == "route"]
    machines = [k for k in rest if table.labels[k].role in ("machine", "step") and table.is_text(k)]
    if len(machines) > 1 and all(k + 1 in rest and table.numbers[k + 1] for k in machines):
        found += machines
    steps = rest[::2]  # of (machine, time) pairs
    paired = len(rest) % 2 == 0 and len(steps) > 1 and table.height * len(steps) >= 6
    if paired and not all(table.labels[k].is_stage for k in rest):
        rows = zip(*(table.columns[k] for k in steps), strict=True)
        found += steps if all(map(is_route, rows)) else []
    routes = list(zip(*(table.columns[k] for k in found), strict=True))
    check_same_route(routes, lambda job, step: table.place(job, found[step]))
    return found


def _stage_series(table: Table, columns: list[int], repeats_allowed: bool) -> list[JobCells]:
    if repeats_allowed and len({table.header[k] for k in columns}) == 1:
        return [replace(table.series(k), label="") for k in columns]
    seen: set[str] = set()
    labelled = any(table.header[k] for k in columns)
    for k in columns:
        if (label := table.header[k]) and label in seen:
            raise InputError(f"{table.place(-1, k)}: the name {quoted(label)} is a duplicate.")
        seen.add(label)
        sparse = table.numbers[k] * 2 <= table.height and table.height > 2
        if not label and (sparse or labelled):
            row = next(row for row, cell in enumerate(table.columns[k]) if cell != "")
            raise InputError(
                f"{table.place(row, k)}: the row is too long: no machine is named for "
                f"{quoted(table.columns[k][row])}."
            )
    return [table.series(k) for k in columns]
