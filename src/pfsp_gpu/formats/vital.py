"""Among the cells that no reader has used, those that a plan must not do without.

A plan that left out setups, releases or lags would look right, and be too short.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile, zip_longest

from pfsp_gpu.formats.choices import Omissions, as_option
from pfsp_gpu.formats.grid import Cell, Grid, GridRow
from pfsp_gpu.formats.labels import counts_machines, understand
from pfsp_gpu.formats.numerals import is_number, rough
from pfsp_gpu.formats.words import is_about, mentions, role_of, words_of
from pfsp_gpu.model.errors import InputError, quoted

_SETUPS = "setup times. Put them on a sheet Changeovers of a workbook"
_RELEASES = "release dates. Put them in a column Release beside the times"
_COUNTS = "machine counts. Put them in a row 'Number of machines' under the jobs"
_LAGS = "lags between machines, which a table cannot hold. Take them out"
_REACH = 4  # rows, from a caption to its numbers
_MOST_ROWS, _MOST_CELLS = 5000, 50  # that are looked at, and in each


def refuse_vital(grid: Grid, rows: Sequence[tuple[GridRow, bytes]], ignore: Omissions) -> None:
    """Each row comes with a 1 for each cell that was read. A caption that is given to --ignore
    stands for the rows under it.
    """
    names = {row.cells[marks.index(1)] for row, marks in rows if marks} - {""}
    left = [(row.number, cells) for row, marks in rows if (cells := _unread(row, marks))]
    used = {row.number for row, marks in rows if marks}
    left, is_omitted = left[:_MOST_ROWS], False
    for position, (number, cells) in enumerate(left):
        below = [other for at, other in left[position + 1 : position + _REACH] if at - number < 9]
        words = [str(cell).rstrip(" :=") for cell in takewhile(lambda c: not is_number(c), cells)]
        labels = [" ".join(words)] if grid.separator == " " else words
        if sum(ignore.has(label) for label in labels if label not in names):  # each is then met
            is_omitted = True
            continue
        for label, what in _captions(labels, cells, below):
            if number in used and what != _SETUPS:
                continue  # a column such as "Availability" on a sheet about the plant
            raise InputError(
                f"row {number}: {quoted(label)} is not part of the table, but looks like {what}, "
                f"or plan without them: {as_option('--ignore', [label])}."
            )
        if not is_omitted and _heads_a_grid(words, below, names):
            raise InputError(f"row {number}: this grid looks like {_SETUPS}, or delete it.")


def _unread(row: GridRow, marks: bytes) -> list[Cell]:
    if marks and 0 not in marks:
        return []
    return [c for c, mark in zip_longest(row.cells, marks) if not mark and c != ""][:_MOST_CELLS]


def _captions(
    labels: list[str], cells: list[Cell], below: list[list[Cell]]
) -> Iterator[tuple[str, str]]:
    """The labels that announce something vital, and what that is."""
    own = sum(bool(rough(cell)) for cell in cells)
    numbers = own + sum(bool(rough(cell)) for other in below for cell in other)
    for label in labels:
        meaning, first = understand(label), "".join(words_of(label[:100])[:1])
        is_stated = role_of(first) == "setup" and re.search(r"[=:] ?[1-9]", label)
        if meaning.role == "setup" and (numbers or is_stated):
            yield label, _SETUPS
        elif meaning.role == "release" and not meaning.abbreviated and numbers > 1:
            yield label, _RELEASES  # "Release 2" may be a version
        elif is_about(first, "lag") and own > 1:
            yield label, _LAGS
    text = " ".join(labels)
    if counts_machines(text) and (own > 1 or (not own and numbers > 1 and len(labels) > 1)):
        yield labels[-1], _COUNTS
    has_ends = len(labels) > 2 and mentions(labels[0], "from") and mentions(labels[1], "to")
    if has_ends and numbers:
        yield labels[0], _SETUPS


def _heads_a_grid(words: list[str], below: list[list[Cell]], names: set[Cell]) -> bool:
    """Whether the jobs' names stand both along this row and down from it."""
    along = names.intersection(words)
    down = [cells for cells in below if cells[0] in along and sum(map(is_number, cells)) > 1]
    return len(along) > 1 and len(down) > 1
