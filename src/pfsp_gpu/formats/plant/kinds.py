"""Which sheet of a workbook is what: by its name, or else by its labels."""

from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant import headings
from pfsp_gpu.formats.plant.form import REACH, Form, Meaning, find_form
from pfsp_gpu.formats.plant.hours import beginning_cell
from pfsp_gpu.formats.plant.squares import find_squares
from pfsp_gpu.formats.words import mentions

_MEANINGS: dict[str, Meaning] = {
    "changeovers": headings.on_changeovers,
    "downtime": headings.on_downtime,
    "shifts": headings.on_shifts,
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
    named = kind_by_name(grid)
    if named in ("changeovers", "downtime", "shifts") and not _lists_jobs(grid, named):
        return named
    if named == "machines" and not _holds_times(form_of(grid, named)):
        return named
    if mentions(grid.sheet or "", "plan") and beginning_cell(grid):
        return "plan"
    for kind, keys in _SURE_SIGNS:
        form = form_of(grid, kind)
        if form and keys <= form.columns.keys() and not (_has_jobs(form) or _holds_times(form)):
            return kind
    squares = find_squares(grid)
    return "squares" if squares and not all(map(is_number, squares[0].names)) else ""


def kind_by_name(grid: Grid) -> str:
    name = grid.sheet or ""
    if mentions(name, "setup"):
        return "changeovers"
    meaning = understand(name)
    one_machine = meaning.role == "machine" and meaning.is_bare
    return next((kind for kind in _MEANINGS if mentions(name, kind)), "machines" * one_machine)


def form_of(grid: Grid, kind: str) -> Form | None:
    return find_form(grid, _MEANINGS[kind])


def _lists_jobs(grid: Grid, kind: str) -> bool:
    """Whether a sheet such as "Night shift" holds the jobs of one, and no rules."""
    form = form_of(grid, kind)
    if form and {"from", "to"} <= form.columns.keys():
        return False
    numbers = [sum(map(is_number, row.cells)) for row in grid.rows[:REACH]]
    return kind != "changeovers" and max(numbers, default=0) > 1


def _has_jobs(form: Form) -> bool:
    labels = (understand(str(cell)) for cell in form.header.cells)
    return any(label.role in ("job", "task") for label in labels)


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
