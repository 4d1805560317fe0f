"""From a grid to the layout of each shop in it."""

from dataclasses import replace

from pfsp_gpu.formats.benchmark_files import benchmark_layouts
from pfsp_gpu.formats.grid import Grid, NoShopError
from pfsp_gpu.formats.labels import stated_sizes, understand
from pfsp_gpu.formats.layout import Layout, Rows, Undecided
from pfsp_gpu.formats.numerals import whole
from pfsp_gpu.formats.sheets import times_among
from pfsp_gpu.formats.tables.long_form import long_layout
from pfsp_gpu.formats.tables.names import name_column
from pfsp_gpu.formats.tables.orientation import orientation
from pfsp_gpu.formats.tables.regions import find_tables
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.tables.wide import wide_layout
from pfsp_gpu.model.errors import InputError, counted


def find_layouts(grid: Grid, rows: Rows | None) -> list[Layout | Undecided]:
    if not grid.rows:
        raise InputError("row 1, column 1: it is empty.")
    if benchmarks := benchmark_layouts(grid, rows):
        return benchmarks
    tables = find_tables(grid)
    chosen = times_among(tables)
    others = [table for table in tables if not any(table is other for other in chosen)]
    notes = tuple(f"the table from row {table.header_id} ignored" for table in others)
    return [
        _as_promised(_table_layout(replace(part, notes=part.notes + notes), rows), part)
        for table in chosen
        for part in _by_instance(table)
    ]


def _by_instance(table: Table) -> list[Table]:
    """Split a table whose column "Instance" says which shop each row belongs to."""
    for k, label in enumerate(table.labels):
        groups: dict[object, list[int]] = {}
        if label.role == "instance":
            for row, cell in enumerate(table.columns[k]):
                groups.setdefault(cell, []).append(row)
        if 1 < len(groups) < table.height:
            rest = [other for other in range(len(table.columns)) if other != k]
            return [table.with_rows(rows).with_columns(rest) for rows in groups.values()]
    return [table]


def _as_promised(found: Layout | Undecided, table: Table) -> Layout | Undecided:
    """Refuse a table with other jobs than the size over it states: a row has been lost."""
    if isinstance(found, Undecided):
        return found
    sizes = stated_sizes(table.above)
    if len(words := table.above.split()) == 2 and all(map(whole, words)):
        first, second = (whole(word) or 0 for word in words)
        sizes = [(first, second), (second, first)]
    promised = [jobs for jobs, machines in sizes if machines == len(found.stages)]
    if promised and len(found.stages[0].cells) not in promised:
        raise InputError(
            f"row {table.row_ids[-1]}: the table ends with {found.size}, but the text over it says "
            f"{counted(promised[0], 'job')}. A row is missing, or one is too many."
        )
    return found


def _table_layout(table: Table, rows: Rows | None) -> Layout | Undecided:
    if found := long_layout(table, rows):
        return found
    names = name_column(table)
    single = table.height == len(table.columns) == 1
    match rows or orientation(table, names) or ("jobs" if single else None):
        case "jobs":
            return wide_layout(table, names)
        case "machines":
            return _by_machines(table, names)
    labelled = names is not None
    return Undecided(
        "the table's labels point both ways" if labelled else "the matrix has no labels",
        {"jobs": wide_layout(table, names), "machines": _by_machines(table, names)},
    )


def _by_machines(table: Table, names: int | None) -> Layout:
    """Turn the table round, without the columns that describe a machine."""

    def is_job(k: int) -> bool:
        label = understand(table.header[k])
        describes = label.is_bare and label.role in ("id", "detail", "other")
        return not describes and (label.indexed or not table.is_text(k))

    kept = [k for k in range(len(table.columns)) if k == names or is_job(k)]
    if kept in ([], [names]):
        raise NoShopError(f"{table.place(-1, 0)}: the table has no column of times.")
    notes = [f"{table.column_name(k)} ignored" for k in range(len(table.header)) if k not in kept]
    turned = table.with_columns(kept, *notes).transposed(
        None if names is None else kept.index(names)
    )
    return wide_layout(turned, 0)
