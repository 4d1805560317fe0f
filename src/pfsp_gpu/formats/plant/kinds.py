"""Which sheet of a workbook is what: by its name, or else by its labels."""

from pfsp_gpu.formats.grid import Cell, Grid
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.moments import is_date
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant import headings
from pfsp_gpu.formats.plant.beginning import beginning_cell
from pfsp_gpu.formats.plant.form import REACH, Form, Meaning, find_form
from pfsp_gpu.formats.plant.squares import find_squares
from pfsp_gpu.formats.words import mentions, other_words

_MEANINGS: dict[str, Meaning] = {
    "changeovers": headings.on_changeovers,
    "downtime": headings.on_downtime,
    "shifts": headings.on_shifts,
    "break": headings.on_shifts,
    "machines": headings.on_machines,
}
_SURE_SIGNS = (  # of a sheet whose name does not say
    ("shifts", {"days", "from", "to"}),
    ("changeovers", {"from", "to", "time"}),
    ("downtime", {"machine", "from", "to"}),
    ("machines", {"machine", "count"}),
    ("machines", {"machine", "free_from"}),
    ("machines", {"machine", "max_wait"}),
    ("machines", {"machine", "blocking"}),
)


def kind_of(grid: Grid) -> str:
    """A key of _MEANINGS, "plan", "squares" for a grid of anything, or "" if it may hold jobs."""
    if (named := kind_by_name(grid.sheet or "")) and _is_as_named(grid, named):
        return "shifts" if named == "break" else named
    if mentions(grid.sheet or "", "plan") and beginning_cell(grid):
        return "plan"
    for kind, keys in _SURE_SIGNS:
        form = form_of(grid, kind)
        if form and keys <= form.columns.keys() and _holds_rules(form, kind):
            return kind if kind != "machines" or _is_neutral(grid.sheet or "") else ""
    squares = find_squares(grid)
    return "squares" if squares and not all(map(is_number, squares[0].names)) else ""


def form_of(grid: Grid, kind: str) -> Form | None:
    return find_form(grid, _MEANINGS[kind])


def kind_by_name(name: str) -> str:
    if mentions(name, "setup"):
        return "changeovers"
    meaning = understand(name)
    is_route = meaning.role in ("machine", "route") and meaning.is_bare
    return next((kind for kind in _MEANINGS if mentions(name, kind)), "machines" * is_route)


def _is_as_named(grid: Grid, kind: str) -> bool:
    """A sheet "Night shift" or "Machine times" may hold jobs, and "Setup" may hold settings."""
    form = form_of(grid, kind)
    keys = set(form.columns if form else ())
    if kind == "machines":
        return form is not None and "machine" in keys and _holds_rules(form, kind)
    cells = [cell for row in grid.rows[:REACH] for cell in row.cells[:100]]
    if kind == "changeovers":
        timed = ("time" in keys and len(keys) > 1) or find_squares(grid)
        is_plain = mentions(grid.sheet or "", kind) and any(map(_is_figure, cells))
        return bool(timed) or is_plain or ({"from", "to"} <= keys and any(map(is_number, cells)))
    is_table = any(sum(map(is_number, row.cells)) > 1 for row in grid.rows[:REACH])
    return bool({"from", "to"} & keys) or (any(map(_is_figure, cells)) and not is_table)


def _is_figure(cell: Cell) -> bool:
    """Whether a cell is such as 8, "06:00-14:00" or a date, and not a name or a sentence."""
    return is_date(cell) or str(cell)[:1].isdecimal()


def _is_neutral(name: str) -> bool:
    """Whether a sheet's name is such as "Sheet2" or "Plant data", and not "Spare parts"."""
    fitting = ("sheet", "neutral", "machine", "step", "route", "plan", "count", "wait", "free")
    return all(map(str.isdecimal, other_words(name, *fitting)))


def _holds_rules(form: Form, kind: str) -> bool:
    """Whether the cells bear the labels out. A timetable too has a start and an end."""
    roles = {understand(str(cell)).role for cell in form.header.cells}
    if roles & {"job", "task"} or _holds_times(form):
        return False
    starts = [cell for k in form.columns.get("from", ()) for cell in form.series(k).cells]
    if kind == "changeovers":
        has_ends = any(mentions(str(label), "outcome") for label in form.header.cells)
        return not (has_ends or any(map(is_date, starts)))
    return kind != "downtime" or any(map(is_date, starts))


def _holds_times(form: Form | None) -> bool:
    """Whether most of a sheet is numbers under labels of no meaning here."""
    if form is None or not form.rows:
        return False
    known = {k for columns in form.columns.values() for k in columns}
    cells = [
        (str(form.label(k)), cell) for k, cell in enumerate(form.rows[0].cells) if k not in known
    ]
    roles = [understand(label).role for label, cell in cells if is_number(cell)]
    return sum(role not in ("other", "detail", "total", "id") for role in roles) > max(
        1, len(known)
    )
