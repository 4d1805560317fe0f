"""Finding grids with the same names down the side and along the top."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pfsp_gpu.formats.grid import Grid, GridRow
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.form import REACH, cell_in, filled

BLANKS, CROSSES = ("", "-", "–", "—"), ("x", "X", "×", "/", "n/a")


@dataclass
class Square:
    header: GridRow
    side: int  # the column with the rows' names
    titles: list[str]  # the texts over it
    rows: list[GridRow] = field(default_factory=list)

    @property
    def corner(self) -> str:
        return " ".join(map(as_text, self.header.cells[: self.side + 1])).strip()

    @property
    def names(self) -> list[str]:
        """Those along the top."""
        return [as_text(cell) for cell in self.header.cells[self.side + 1 :] if cell != ""]


def find_squares(grid: Grid) -> list[Square]:
    """From top to bottom. Captions such as "From" may stand beside the names."""
    wide = [row for row in grid.rows[:REACH] if len(filled(row)) > 1]
    indent = min((row.cells.index(filled(row)[0]) for row in wide), default=0)
    for side in (indent, indent + 1):
        if squares := list(filter(_is_whole, list(_squares(grid, side)))):
            return squares
    return []


def _is_whole(square: Square) -> bool:
    """Jobs 1 to 9 on machines 1 to 5 share names too, but make no square."""
    return len(square.rows) == len(square.names) or not all(map(is_number, square.names))


def _squares(grid: Grid, side: int) -> Iterator[Square]:
    down = {folded(as_text(cell_in(row, side))) for row in grid.rows if len(row.cells) > side + 1}
    square, along, titles = None, set[str](), list[str]()
    for position, row in enumerate(grid.rows):
        name = folded(as_text(cell_in(row, side)))
        if square and name in along:
            square.rows.append(row)
        elif _heads_a_square(row, side, down - {name, ""}):
            square, titles = Square(row, side, titles), []
            along = set(map(folded, square.names))
            yield square
        elif square and name and len(filled(row)) > 1:
            square.rows.append(row)
        elif square or position < REACH:
            titles.append(" ".join(map(as_text, filled(row))))
        else:
            return


def _heads_a_square(row: GridRow, side: int, down: set[str]) -> bool:
    names = [folded(as_text(cell)) for cell in row.cells[side + 1 :] if cell != ""]
    shared = len(down.intersection(names))
    distinct = len(names) == len(set(names)) > 1
    return distinct and 2 * shared >= len(names) and not is_number(cell_in(row, side))
