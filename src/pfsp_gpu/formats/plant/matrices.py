"""Finding grids with a row and a column for each job in the listed order, numbered or bare."""

from collections.abc import Sequence
from typing import NamedTuple

from pfsp_gpu.formats.grid import Cell, Grid, GridRow
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.numerals import is_number, whole
from pfsp_gpu.formats.plant.form import cell_in, filled
from pfsp_gpu.formats.plant.squares import BLANKS, CROSSES


class Matrix(NamedTuple):
    rows: list[GridRow]
    left: int  # the first job's column
    titles: list[str]  # its corner, and then the texts over it from the nearest up


def find_matrices(grid: Grid, jobs: int) -> list[Matrix]:
    """From top to bottom. None, unless every row is a title or a part of one."""
    found, titles, at = [], list[str](), 0
    while at < len(grid.rows) and jobs > 1:
        row, rows = grid.rows[at], grid.rows[at : at + jobs + 1]
        if len(filled(row)) == 1 and not is_number(row.cells[-1]):
            titles, at = [as_text(row.cells[-1]), *titles[:3]], at + 1
            continue
        if not (matrix := _numbered(rows, jobs) or _bare(rows[:jobs], jobs)):
            return []
        found.append(matrix._replace(titles=matrix.titles + titles))
        titles, at = [], at + jobs + (matrix.rows[0] is not row)
    return found


def are_counted(cells: Sequence[Cell]) -> bool:
    """Whether labels are such as 1, 2, 3 or J0, J1, J2."""
    numbers = [whole(cell) if is_number(cell) else _job_number(str(cell)) for cell in cells]
    return numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def _job_number(text: str) -> int | None:
    label = understand(text)
    return label.number if label.role == "job" else None


def _numbered(rows: list[GridRow], jobs: int) -> Matrix | None:
    (_, top), *body = rows
    left = len(top) - jobs
    if left < 1 or len(body) < jobs or not are_counted(top[left:]):
        return None
    if not are_counted([cell_in(row, left - 1) for row in body]):
        return None
    corner = " ".join(map(as_text, top[:left])).strip()
    return Matrix(body, left, [corner]) if all(len(r.cells) <= len(top) for r in body) else None


def _bare(rows: list[GridRow], jobs: int) -> Matrix | None:
    left = min(row.cells.index(filled(row)[0]) for row in rows)
    height, width = rows[-1].number - rows[0].number + 1, max(len(row.cells) for row in rows) - left
    cells = (cell for row in rows for cell in row.cells[left:])
    fits = len(rows) == height == width == jobs
    is_bare = fits and all(is_number(cell) or cell in (*BLANKS, *CROSSES) for cell in cells)
    return Matrix(rows, left, [""]) if is_bare else None
