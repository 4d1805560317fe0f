"""What the reading line says about hidden rows, columns and sheets."""

from dataclasses import replace

from pfsp_gpu.formats.account import Account, some
from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.layout import JobCells, Layout
from pfsp_gpu.formats.ledger import cells_read
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.model.errors import InputError, quoted

_WHY = "it is hidden"


def without_hidden_numbers(layout: Layout, grid: Grid, account: Account) -> Layout:
    """Hidden numbers that are no machine are not carried, and the rules for them do not apply."""

    def line(series: JobCells) -> str:
        _, rows, columns = series.areas[0]
        if isinstance(rows, int):
            return "row" * (rows in grid.hidden_rows)
        return "column" * (isinstance(columns, int) and columns in grid.hidden_columns)

    gone = [s for s in layout.spare if s.areas and line(s) and any(map(is_number, s.cells))]
    for series in gone:
        account.pass_over(f"{line(series)} {series.label}", _WHY)
    return replace(
        layout,
        spare=[series for series in layout.spare if series not in gone],
        left_out=(*layout.left_out, *(series.measure.name or series.label for series in gone)),
    )


def mention_hidden(grid: Grid, account: Account, is_main: bool) -> None:
    """Once all is read. A column goes by its first cell in the rows that were read."""
    areas = [area for area in account.areas if area.sheet == grid.sheet]
    if grid.is_hidden and areas:
        account.use(f"hidden sheet {grid.sheet} was read")
    elif grid.is_hidden:
        account.pass_over(f"sheet {grid.sheet}", _WHY)
    if not (areas and (grid.hidden_rows or grid.hidden_columns)):
        return
    where = "" if is_main else f" of sheet {grid.sheet}"
    used = [pair for pair in zip(grid.rows, cells_read(grid, areas), strict=True) if pair[1]]
    if rows := [str(row.number) for row, _ in used if row.number in grid.hidden_rows]:
        account.use(f"hidden rows{where} were read ({some(rows)})")
    read, unread = list[str](), list[str]()
    for k in sorted(grid.hidden_columns):
        cells = [(row[k], marks[k]) for (_, row), marks in used if k < len(row) and row[k] != ""]
        if cells:
            name = str(k + 1 if is_number(cells[0][0]) else cells[0][0])[:40]
            (read if any(mark for _, mark in cells) else unread).append(name)
    if read:
        account.use(f"hidden columns{where} were read ({some(read, 12)})")
    for name in unread[:12]:
        account.pass_over(f"column {name}{where}", _WHY)


def hidden_sheet(grid: Grid) -> InputError:
    """It may be an old copy, or the plant's real rules."""
    return InputError(
        f"sheet {quoted(grid.sheet)}: it is hidden, but would change the plan. Unhide it if it "
        "counts, or else leave it out with --ignore."
    )
