"""A table as its sheet shows it: with merged cells filled in, and no hidden machines."""

from collections.abc import Sequence
from dataclasses import replace

from pfsp_gpu.formats.faults import refuse_faults
from pfsp_gpu.formats.grid import Cell, GridRow, Merge
from pfsp_gpu.formats.labels import Label, understand
from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED
from pfsp_gpu.formats.merges import check_alike, spread
from pfsp_gpu.formats.moments import is_date
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.model.errors import InputError

_ASIDE = ("detail", "other", "total")


def with_merges(table: Table) -> Table:
    """A merged quantity may be each job's or their sum, so its other cells stay blank."""
    grid = table.grid
    if not grid.merges:
        return table
    across = dict(zip(table.column_ids, map(_meaning, table.labels), strict=True))
    down = dict(zip(table.row_ids, table.columns[0], strict=True))

    def reach(merge: Merge, value: Cell) -> Sequence[int]:
        columns = [k for k in merge.columns if k in across]
        tops = [across[k] for k in columns]
        sides = [_fact(understand(str(down[row]))) for row in merge.rows if row in down]
        if not columns or "quantity" in (tops[0], sides[0]) or set(tops) <= set(_ASIDE):
            return []
        if is_number(value) or is_date(value):
            check_alike(grid, merge, value, tops[:1] + [x for x in tops if x not in _ASIDE])
            check_alike(grid, merge, value, sides)
        elif columns[0] == table.column_ids[0]:  # a name or a heading
            return columns[:1]
        return [k for k in columns if across[k] == tops[0]]

    rows = spread(grid, [row for row in grid.rows if row.number in down], reach)
    return replace(table, columns=[_column(rows, k) for k in table.column_ids])


def shown_stages(table: Table, columns: list[int]) -> list[int]:
    """Those that are not hidden. With a row for each machine, it is hidden rows that count."""
    hidden = table.grid.hidden_rows if table.flipped else table.grid.hidden_columns
    if not (shown := [k for k in columns if table.column_ids[k] not in hidden]):
        raise InputError(
            f"{table.place(-1, columns[0])}: all the times are hidden. Unhide them, or name the "
            "machines with --stages."
        )
    refuse_faults((table.header[k] for k in shown), lambda k: table.place(-1, shown[k]))
    return shown


def _column(rows: list[GridRow], k: int) -> list[Cell]:
    return [cells[k] if k < len(cells) else "" for _, cells in rows]


def _fact(label: Label) -> str:
    return label.topic or label.role * (label.is_bare and label.role in DATED_OR_WEIGHTED)


def _meaning(label: Label) -> str:
    """It is "" for a machine, or for a job along the top."""
    is_telling = label.role in (*DATED_OR_WEIGHTED, *_ASIDE) or label.is_bare
    return label.topic or label.role * (is_telling and not label.is_stage)
