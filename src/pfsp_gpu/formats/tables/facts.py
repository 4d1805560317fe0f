"""The columns that are no machines: those that the shop uses, and those that it carries."""

from collections.abc import Callable, Collection

from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED, JobCells
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.moments import as_text, dated, is_date, time_of_day
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, quoted


def fact_columns(
    table: Table, taken: Collection[int | None]
) -> tuple[dict[str, list[int]], list[int]]:
    """The column for each key in PER_JOB, or two for a date and its time of day; and the rest."""
    free = [k for k in range(len(table.columns)) if k not in taken]
    rivals: dict[str, list[int]] = {}
    for k in free:
        label = table.labels[k]
        if key := label.role if label.role in DATED_OR_WEIGHTED else label.topic:
            rivals.setdefault(key, []).append(k)
    found = {key: _choose(table, key, columns) for key, columns in rivals.items()}
    used = {k for columns in found.values() for k in columns}
    return {key: found[key] for key in found if found[key]}, [k for k in free if k not in used]


def fact_series(series: Callable[[int], JobCells], columns: list[int]) -> JobCells:
    return series(columns[0]) if len(columns) == 1 else dated(*map(series, columns))


def is_carried(table: Table, column: int) -> bool:
    """Whether a column goes to the output. A sum of times would mislead there."""
    return bool(table.header[column]) and table.labels[column].role not in ("total", "statistic")


def _choose(table: Table, key: str, columns: list[int]) -> list[int]:
    if len(columns) == 1:
        return columns
    if key in DATED_OR_WEIGHTED:
        days = [k for k in columns if any(map(is_date, table.columns[k]))]
        best = [k for k in columns if table.numbers[k]] or days or columns[:1]
        if len(days) == len(best) == 1 and days != best and _holds_clocks(table, best[0]):
            return days + best
        if best == days:  # "Due date" before "Ship date"
            best = [k for k in days if mentions(table.header[k], "due")] or days
    else:
        best = [k for k in columns if mentions(table.header[k], key)] or columns
        if key == "quantity" and not any(measure_in(x).needs_quantity for x in table.header):
            return best[:1]  # it counts for nothing
    if len(best) > 1:
        raise InputError(
            f"{table.place(-1, best[1])}: both {quoted(table.header[best[0]])} and "
            f"{quoted(table.header[best[1]])} look like the {key} column. Remove one, or leave it "
            "out with --ignore."
        )
    return best


def _holds_clocks(table: Table, column: int) -> bool:
    cells = set(table.columns[column]) - {""}
    return all(":" in as_text(cell) and time_of_day(cell) is not None for cell in cells)
