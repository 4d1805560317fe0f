"""From a grid to the layout of each shop in it."""

from collections.abc import Sequence
from dataclasses import replace

from pfsp_gpu.formats.benchmark_files import benchmark_layouts, size_hint
from pfsp_gpu.formats.choices import Choices, WantedStage, positions
from pfsp_gpu.formats.grid import Grid, NoShopError, filled_down
from pfsp_gpu.formats.labels import counts_machines, stated_sizes, understand
from pfsp_gpu.formats.layout import Layout, Undecided
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.measures import measure_in_title
from pfsp_gpu.formats.merges import with_covered_rows
from pfsp_gpu.formats.numerals import whole
from pfsp_gpu.formats.sheets import times_among
from pfsp_gpu.formats.tables.long_form import long_layout
from pfsp_gpu.formats.tables.names import name_column
from pfsp_gpu.formats.tables.omissions import without_omitted
from pfsp_gpu.formats.tables.orientation import orientation
from pfsp_gpu.formats.tables.regions import find_tables
from pfsp_gpu.formats.tables.shown import with_merges
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.formats.tables.wide import wide_layout
from pfsp_gpu.model.errors import InputError, counted


def find_layouts(grid: Grid, choices: Choices) -> list[Layout | Undecided]:
    if not grid.rows:
        raise InputError("row 1, column 1: it is empty.")
    if benchmarks := benchmark_layouts(grid, choices.rows):
        return [with_stages(found, choices) for found in benchmarks]
    shown = map(with_merges, times_among(find_tables(with_covered_rows(grid))))
    tables = [without_omitted(table, choices.ignore) for table in shown]
    return [_titled(_layout(part, choices), part) for t in tables for part in _by_instance(t)]


def _layout(table: Table, choices: Choices) -> Layout | Undecided:
    if found := long_layout(table, choices.rows):
        found = with_stages(found, choices)
    else:
        found = _wide_either_way(table, choices)
    return found if choices.ignore or choices.stages else _as_promised(found, table)


def with_stages(found: Layout | Undecided, choices: Choices) -> Layout | Undecided:
    """Only the wanted stages of a layout that has no column for each."""
    if not choices.stages:
        return found
    if isinstance(found, Undecided):
        raise InputError(f"{found.why}. Say with --rows what its rows are.")
    labels = [series.label or f"M{k + 1}" for k, series in enumerate(found.stages)]
    kept = positions(choices.stages, labels, "machine")
    left_out = [label for k, label in enumerate(labels) if k not in kept]
    return replace(
        found,
        stages=[replace(found.stages[k], label=labels[k]) for k in kept],
        machines=found.machines and [found.machines[k] for k in kept],
        setups=found.setups and [found.setups[k] for k in kept],
        left_out=tuple(left_out),
        notes=(*found.notes, *(f"machine {label} ignored" for label in left_out)),
        frame=tuple(found.areas),
    )


def _titled(found: Layout | Undecided, table: Table) -> Layout | Undecided:
    """A title such as "Minutes per piece" speaks for the machines whose labels do not."""
    titles = [measure_in_title(text) for text in (table.above, table.grid.sheet or "")]
    title = next((measure for measure in titles if measure.is_stated), None)
    if title is None or isinstance(found, Undecided):
        return found
    if title.needs_quantity and title.name and "quantity" not in found.per_job:
        return found  # in "Time per part and machine", a part is a job
    stages = [
        series
        if series.measure.is_stated
        else replace(series, measure=replace(title, name=series.measure.name))
        for series in found.stages
    ]
    return replace(found, stages=stages)


def _by_instance(table: Table) -> list[Table]:
    """Split a table whose column "Instance" says which shop each row belongs to."""
    for k, label in enumerate(table.labels):
        groups: dict[object, list[int]] = {}
        if label.role == "instance":
            for row, cell in enumerate(filled_down(table.columns[k])):
                groups.setdefault(cell, []).append(row)
        if 1 < len(groups) < table.height:
            rest = [other for other in range(len(table.columns)) if other != k]
            table = replace(table, frame=table.frame + table.areas(k))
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


def _wide_either_way(table: Table, choices: Choices) -> Layout | Undecided:
    wanted = choices.stages or []
    lookup = Lookup(table.header if wanted else [])
    across = {k for stage in wanted for k in lookup.machine(stage.name)}
    names = name_column(table, stages=across)
    down = Lookup(map(str, table.columns[names]) if wanted and names is not None else [])
    named = "jobs" if across else "machines" if any(down.machine(s.name) for s in wanted) else None
    single = table.height == len(table.columns) == 1
    match (
        choices.rows or named or orientation(table, names) or ("jobs" if single or wanted else "")
    ):
        case "jobs":
            return wide_layout(table, names, wanted)
        case "machines":
            return _by_machines(table, names, wanted)
    labelled = names is not None
    bare = "the matrix has no labels" + size_hint(table.grid)
    return Undecided(
        "the table's labels point both ways" if labelled else bare,
        {"jobs": wide_layout(table, names), "machines": _by_machines(table, names)},
    )


def _by_machines(table: Table, names: int | None, wanted: Sequence[WantedStage] = ()) -> Layout:
    """Turn the table round, without the columns that describe a machine."""

    def is_job(k: int) -> bool:
        label = understand(table.header[k])
        describes = label.is_bare and label.role in ("id", "detail", "other")
        if counts_machines(table.header[k]):
            return True  # as a row, it is then read as one
        return not describes and (label.indexed or not table.is_text(k))

    kept = [k for k in range(len(table.columns)) if k == names or is_job(k)]
    if kept in ([], [names]):
        raise NoShopError(f"{table.place(-1, 0)}: the table has no column of times.")
    turned = table.with_columns(kept).transposed(None if names is None else kept.index(names))
    return wide_layout(turned, 0, wanted)
