"""Finding the tables in a grid, among titles, notes and empty rows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import compress, count, groupby, pairwise, zip_longest
from statistics import mode

from pfsp_gpu.formats.grid import Cell, Grid, GridRow, Name, NoShopError, are_plain, check_cells
from pfsp_gpu.formats.labels import same_series, stated_sizes, understand
from pfsp_gpu.formats.layout import DATED_OR_WEIGHTED
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.tables.header import Body, find_header
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.model.limits import MAX_JOBS

_MOST_COLUMNS = MAX_JOBS + 1000

_Patterns = dict[int, tuple[int, ...]]
"""For each row number, the columns that hold numbers."""


def find_tables(grid: Grid) -> list[Table]:
    """The tables from top to bottom."""
    if grid.is_table:
        head, *rows = grid.rows
        if not rows or not head.cells:
            raise InputError("there are no numbers.")
        return [_rectangle(grid, list(map(str, head.cells)), rows)]
    widest = max(grid.rows, key=lambda row: len(row.cells))
    if len(widest.cells) > _MOST_COLUMNS:
        raise InputError(f"row {widest.number}: it is past the limit of {_MOST_COLUMNS:,} columns.")
    check_cells(len(grid.rows) * len(widest.cells))
    grid = _with_size_as_title(grid)
    numeric = cache(is_number)
    patterns = {
        number: tuple(
            range(not numeric(cells[0]), len(cells))
            if are_plain(cells[1:])
            else compress(count(), map(numeric, cells))
        )
        for number, cells in grid.rows
    }
    tables = [_table(grid, block, _body(block, patterns)) for block in _blocks(grid.rows, patterns)]
    if not tables:
        raise NoShopError(f"row {grid.rows[-1].number}: the file ends without a row of times.")
    return tables


def _with_size_as_title(grid: Grid) -> Grid:
    """The rows "jobs 3" and "machines 2" would pass for part of a table with two columns."""
    pairs = [row.cells for row in grid.rows[:2] if len(row.cells) == 2]
    words = [str(cell) for cells in pairs for cell in cells]
    if len(grid.rows) < 3 or len(pairs) < 2 or not all(map(is_number, words[1::2])):
        return grid
    title = GridRow(grid.rows[0].number, [" ".join(words)])
    return replace(grid, rows=[title, *grid.rows[2:]]) if stated_sizes(" ".join(words)) else grid


def _blocks(rows: list[GridRow], patterns: _Patterns) -> Iterator[list[GridRow]]:
    """Split the rows where a new table begins."""
    numbers = [len(patterns[row.number]) for row in rows]
    start, height, widest = 0, 0, 0  # of the block so far; the last two count numbers
    lead: GridRow | None = None  # the row over the block's first numbers
    for has_numbers, group in groupby(range(len(rows)), key=lambda k: numbers[k] > 0):
        run = list(group)
        if has_numbers:
            height, widest = height + len(run), max(widest, *(numbers[k] for k in run))
            continue
        around = rows[run[0] - 1 : run[-1] + 2]
        if height > 1 and widest > 1 and run[-1] + 1 < len(rows) and _begins_table(around, lead):
            yield rows[start : run[0]]
            start, height, widest = run[0], 0, 0
        if not height:
            lead = rows[run[-1]]
    if height:
        yield from _bare_matrices(rows[start:], numbers[start:])


def _begins_table(rows: list[GridRow], lead: GridRow | None) -> bool:
    """Whether the text between two rows of numbers is a title or a header, and not a faulty job."""
    before, *text, after = rows
    gap = text[0].number > before.number + 1
    if same_series(str(text[0].cells[0]), [str(before.cells[0])]) and not is_number(
        before.cells[0]
    ):
        return False
    if _filled(text[-1]) > 1:
        titled = _filled(text[0]) == 1
        return (gap or titled) and _filled(text[-1]) >= _filled(after) - 1
    if lead is None or _filled(lead) > 1 or _filled(after) < 2:
        return False
    return gap or bool(same_series(str(text[-1].cells[-1]), [str(lead.cells[-1])]))


def _bare_matrices(rows: list[GridRow], numbers: list[int]) -> list[list[GridRow]]:
    """Empty rows part several matrices of numbers, unless they look like stray gaps in one."""
    if numbers != [len(row.cells) for row in rows]:
        return [rows]
    cuts = [k for k in range(1, len(rows)) if rows[k].number > rows[k - 1].number + 1]
    parts = [rows[start:stop] for start, stop in pairwise([0, *cuts, len(rows)])]
    shapes = {(len(part), len(row.cells)) for part in parts for row in part}
    alike = len({height for height, _ in shapes}) == 1 or len({width for _, width in shapes}) > 1
    return parts if alike and min(shapes)[0] > 2 else [rows]


def _table(grid: Grid, rows: list[GridRow], body: Body) -> Table:
    header, header_id, start = find_header(rows, body, spaced=grid.separator == " ")
    above = [str(cell) for row in rows[:start] if row.number != header_id for cell in row.cells]
    # A printed report repeats its header on each page.
    data = [row for row in rows[start:] if row.cells != header]
    remarks = _remarks(data, _without_optional_columns(body, header))
    if not (data := [row for row in data if row.number not in remarks]):
        raise NoShopError(f"row {rows[-1].number}: the file ends without a row of times.")
    more_labels = (row for row in rows[:start] if header and row.number > header_id)
    more_labels = (row for row in more_labels if not any(map(is_number, row.cells)))
    frame = grid.all_of([*more_labels, *(row for row in rows[start:] if row.cells == header)])
    table = _rectangle(grid, header, data)
    return _without_margins(replace(table, header_id=header_id, above=" ".join(above), frame=frame))


def _body(rows: list[GridRow], patterns: _Patterns) -> Body:
    """The pattern of numbers that most of the block follows. Short rows have little say."""
    uses = Counter(patterns[row.number] for row in rows)
    columns = max(reversed(uses), key=lambda pattern: uses[pattern] * len(pattern) ** 1.5)
    full = [row.cells for row in rows if patterns[row.number] == columns]
    indent = mode(next(k for k, cell in enumerate(row) if cell != "") for row in full[::-1])
    return Body(columns, indent, mode(map(len, full[::-1])), [str(cells[indent]) for cells in full])


def _without_optional_columns(body: Body, header: list[str]) -> Body:
    """A row that lacks only a due date or the like is still a job."""
    labels = dict(enumerate(map(understand, header)))
    optional = {k for k, x in labels.items() if x.topic or x.role in DATED_OR_WEIGHTED}
    return replace(
        body, columns=tuple(k for k in body.columns if k not in optional) or body.columns
    )


def _remarks(rows: list[GridRow], body: Body) -> set[int]:
    """The numbers of the rows that are headings between the jobs, or footnotes under them."""
    stop = next((k + 1 for k in reversed(range(len(rows))) if body.is_full(rows[k])), 0)
    found = {row.number for last, row in pairwise(rows[:stop]) if _is_heading(row, last, body)}
    for k in range(stop, len(rows)):
        if _is_footnote(rows[k], body, apart=rows[k].number - rows[stop - 1].number > k - stop + 1):
            found.add(rows[k].number)
    return found


def _is_footnote(row: GridRow, body: Body, apart: bool) -> bool:
    """Whether a row under the last full one is a remark, and not a job that lacks times."""
    column, first = next((k, str(cell)) for k, cell in enumerate(row.cells) if cell != "")
    if understand(first).role in ("total", "statistic") or column >= body.columns[-1] > body.indent:
        return True
    like_a_name = same_series(first, body.names)
    if is_number(first) or like_a_name:
        return False
    if apart or first.endswith(":") or ": " in first:
        numbers = sum(map(is_number, row.cells))
        return 2 * numbers < len(body.columns) or ":" in first or understand(first).whole
    wordy = first.count(" ") > max(name.count(" ") for name in body.names) + 1
    return _filled(row) == 1 and (wordy or like_a_name is False)


def _is_heading(row: GridRow, previous: GridRow, body: Body) -> bool:
    text = str(row.cells[-1])
    if _filled(row) > 1 or is_number(text) or same_series(text, body.names):
        return False
    return row.number > previous.number + 1 or text.endswith(":")


def _filled(row: GridRow) -> int:
    return len(row.cells) - row.cells.count("")


def _rectangle(grid: Grid, header: list[str], rows: list[GridRow]) -> Table:
    head: list[Cell] = [Name(label) for label in header]
    columns = list(zip_longest(head, *(row.cells for row in rows), fillvalue=""))
    return Table(
        grid,
        header=[str(column[0]) for column in columns],
        columns=[list(column[1:]) for column in columns],
        row_ids=[row.number for row in rows],
        column_ids=list(range(len(columns))),
    )


def _without_margins(table: Table) -> Table:
    """Drop empty columns, and whatever stands apart beside the table."""
    kept: list[int] = []
    for k, column in enumerate(table.columns):
        if not table.header[k] and column.count("") == table.height:
            continue
        apart = kept and kept[-1] < k - 1 and any(table.numbers[left] for left in kept[1:])
        if apart and (table.numbers[k] * 2 <= table.height or table.header[k] in table.header[:1]):
            break
        kept.append(k)
    if len(kept) == len(table.columns):
        return table
    table = table.with_columns(kept)
    used = [row for row in range(table.height) if any(c[row] != "" for c in table.columns)]
    return table if len(used) == table.height else table.with_rows(used)
