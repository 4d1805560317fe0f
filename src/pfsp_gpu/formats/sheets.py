"""Choosing where the times are, among several sheets or several tables."""

from collections.abc import Sequence

from pfsp_gpu.formats.grid import Cell, Grid, NoShopError
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import Layout
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.routes import check_same_route, is_route
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, quoted

_ELSEWHERE = ("due", "release", "weight", "setup", "total", "other", "detail", "route", "statistic")
_SAMPLE_ROWS = 50


def choose_sheet(grids: list[Grid], stages: Sequence[str] = ()) -> Grid:
    """The one sheet that looks most like times, those of the `stages` if any are known.

    Looks decide, and not whether a sheet can be read: a typing error on the right sheet must not
    hand the choice to a wrong one.
    """
    grids = [grid for grid in grids if grid.rows] or grids[:1]
    if not grids:
        raise NoShopError("the workbook has no visible sheet.")
    scores = [_promise(grid, stages) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        listed = ", ".join(quoted(grid.sheet) for grid in best)
        raise InputError(f"the times can be on any of the sheets {listed}. Choose with --sheet.")
    return best[0]


def times_among(tables: list[Table]) -> list[Table]:
    """The tables that look most like times. Each of them is a shop."""
    if len(tables) == 1:
        return tables
    scores = [
        (understand(t.above).role not in _ELSEWHERE, _names_stages(t.header, t.columns[0]))
        for t in tables
    ]
    wide = [sum(map(bool, table.numbers)) > 1 for table in tables]
    ranks = list(zip(wide, scores, strict=True))
    return [table for table, rank in zip(tables, ranks, strict=True) if rank == max(ranks)]


def holds_numbers(grid: Grid) -> bool:
    return any(is_number(cell) for row in grid.rows[:_SAMPLE_ROWS] for cell in row.cells)


def refuse_rates(grid: Grid, layout: Layout) -> None:
    """A sheet such as "Output rate" holds no times, unless its labels say how to get them."""
    said = any(series.measure.is_stated for series in layout.stages)
    if mentions(grid.sheet or "", "rate") and not said:
        raise InputError(
            f"{layout.stages[0].place(0)}: the sheet's name says that this is a rate, and not a "
            "time. Put (pcs/h) or the like in each machine's label and add a column Qty, or "
            "rename the sheet."
        )


def _promise(grid: Grid, stages: Sequence[str]) -> tuple[bool, ...]:
    rows = [row.cells for row in grid.rows[:_SAMPLE_ROWS]]
    numbers = [sum(map(is_number, cells)) for cells in rows]
    words = [cell for cells in rows for cell in cells[:_SAMPLE_ROWS] if not is_number(cell)]
    roles = {understand(str(word)).role for word in words}
    long_form = {"job", "time"} <= roles and bool({"machine", "step"} & roles)
    tabular = sum(count > 1 for count in numbers) > 1 or (long_form and sum(numbers) > 3)
    title = understand(grid.sheet or "").role
    labels = Lookup(map(str, words) if stages else ())
    return (
        any(numbers),
        any(map(labels.machine, stages)),
        any(measure_in(str(word)).needs_quantity and _is_work(str(word)) for word in words),
        tabular,
        title not in _ELSEWHERE,
        not any(mentions(grid.sheet or "", topic) for topic in ("lag", "moving")),
        title == "time",
        long_form or _names_stages(words),
        title == "job",
    )


def _is_work(text: str) -> bool:
    """Whether a label such as "Press (min/pc)" has a unit, and is no cost or the like."""
    return bool(understand(text).unit) and understand(text).role not in _ELSEWHERE


def _names_stages(*groups: Sequence[Cell]) -> bool:
    return any(sum(understand(str(c)).is_stage for c in cells[:500]) > 1 for cells in groups)


def refuse_job_shop(grid: Grid) -> None:
    """Job shop workbooks keep each job's machine numbers on a sheet of their own."""
    if understand(grid.sheet or "").role not in ("route", "step", "machine"):
        return
    rows = grid.rows[1:]
    routes = [row.cells[1:] for row in rows]
    if len(set(map(len, routes))) == 1 and all(map(is_route, routes)):
        place = f"sheet {quoted(grid.sheet)}, "
        check_same_route(routes, lambda job, step: place + grid.place(rows[job].number, step + 1))
