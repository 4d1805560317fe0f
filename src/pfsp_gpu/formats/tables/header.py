"""Telling a table's header from the titles above it and the rows below it."""

from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

from pfsp_gpu.formats.grid import GridRow
from pfsp_gpu.formats.labels import counts_machines, same_series, stated_sizes, understand
from pfsp_gpu.formats.measures import is_only_measure, measure_in
from pfsp_gpu.formats.numerals import is_number, whole
from pfsp_gpu.formats.routes import is_route
from pfsp_gpu.model.errors import InputError

_REACH = 50  # rows above the first full one
_CORNER_ROLES = ("job", "task", "id", "machine", "step", "time")


@dataclass(frozen=True)
class Body:
    """What a typical row of a table looks like."""

    columns: tuple[int, ...]  # those with numbers
    indent: int
    width: int
    names: list[str]  # the first cell of each such row

    def is_full(self, row: GridRow) -> bool:
        cells = row.cells
        return len(cells) > self.columns[-1] and all(is_number(cells[k]) for k in self.columns)

    @property
    def is_named(self) -> bool:
        """Whether the rows begin with names or ids."""
        return self.indent not in self.columns or is_route(self.names)


def find_header(rows: list[GridRow], body: Body, spaced: bool) -> tuple[list[str], int, int]:
    """The labels (none if there is no header), their row's number, and where the data starts."""
    full = list(islice((k for k, row in enumerate(rows) if body.is_full(row)), 2))
    first = full[0]
    if len(full) > 1 and full[1] > first + 1 and _are_stages(list(map(str, rows[first + 1].cells))):
        first = full[1]  # the size "n m" stands over the header
    found = {
        k: labels
        for k in range(max(0, first - _REACH), first + 1)
        if (labels := _as_header(rows[k], body, spaced))
    }
    if not found:
        while first and _is_faulty_row(rows[first - 1], body):
            first -= 1
        return [], rows[first].number, first
    # Of rows that touch, the richest is the header. One below it may be a job with faults.
    top = max(found)
    while top - 1 in found and rows[top - 1].number + 1 == rows[top].number:
        top -= 1
    at = max(range(top, max(found) + 1), key=lambda k: _richness(found[k], body))
    if at + 1 in found and not found[at + 1][body.indent] and "" in found[at][body.indent + 1 :]:
        at += 1  # the labels under a cell that is merged across
    labels, start = found[at], at + 1
    if at and rows[at - 1].number + 1 == rows[at].number and not spaced:
        labels = _with_row_above(labels, rows[at - 1])
    if start in found and _is_corner(found[start][body.indent]) and _are_no_times(found[start]):
        start += 1  # the same again, in another language
    if start < len(rows) and _is_units(rows[start], body):
        units = (str(cell).strip("()[]") for cell in rows[start].cells)
        pairs = zip_longest(labels, units, fillvalue="")
        labels = [_with_unit(label, unit) for label, unit in pairs]
        start += 1
    return labels, rows[at].number, start


def _are_no_times(labels: list[str]) -> bool:
    """Unlike the row of a job that happens to be called "Center"."""
    numbers = list(filter(is_number, labels))
    return not numbers or is_route(numbers)


def _with_unit(label: str, unit: str) -> str:
    adds = is_only_measure(unit) and not measure_in(label).is_stated
    return f"{label} ({unit})" if adds else label


def _as_header(row: GridRow, body: Body, spaced: bool) -> list[str] | None:
    labels = _with_corner([str(cell) for cell in row.cells], body, spaced)
    over_numbers = [labels[k] for k in body.columns if k < len(labels) and labels[k]]
    empty_corner = len(labels) == body.width and not labels[body.indent]
    if len(over_numbers) + empty_corner < min(2, len(body.columns)) or not over_numbers:
        return None
    if numbers := [label for label in over_numbers if is_number(label)]:
        return labels if _is_numbered_header(labels, numbers, body) else None
    corner = labels[body.indent]
    if _is_units(row, body) and not _is_corner(corner):
        return None
    if same_series(corner, body.names) and not any(understand(x).role for x in over_numbers):
        return None
    if not spaced:
        return labels if 2 * len(over_numbers) >= len(body.columns) else None
    # Any sentence has words over the columns, so more evidence is needed.
    if len(labels) == body.width:
        return labels if body.is_named or _are_stages(labels) or _are_jobs(labels) else None
    if sum(understand(label).is_stage for label in labels) > 1:
        raise InputError(
            f"row {row.number}: the header has {len(labels)} labels for {body.width} columns. "
            'Put a label that holds spaces in "quotes".'
        )
    return None


def _with_corner(labels: list[str], body: Body, spaced: bool) -> list[str]:
    """Put back the empty corner cell that R, pandas and white space leave out."""
    first = understand(labels[0])
    if len(labels) != body.width - 1 or not labels[0] or not body.is_named:
        return labels
    if first.role in _CORNER_ROLES and not first.indexed:
        return labels
    return ["", *labels] if spaced or _are_stages(labels) or _are_jobs(labels) else labels


def _is_numbered_header(labels: list[str], numbers: list[str], body: Body) -> bool:
    """Whether a row such as "Job, 1, 2, 3" numbers the columns, and is not a job's times."""
    values = [value for label in numbers if (value := whole(label)) is not None]
    corner = labels[body.indent]
    others = body.names[body.names[0] == corner :]
    if len(set(values)) < len(numbers) or not others:
        return False
    counts = values == list(range(values[0], values[0] + len(values))) and values[0] <= 1
    if len(labels) < body.width:
        return counts and not corner and len(values) > 1
    if is_number(corner):
        return counts and len(values) >= (5 if values[0] else 3)
    if not corner:
        return all(left < right for left, right in pairwise(values))
    if counts_machines(corner) and (" " in corner or (max(values) < 10 and not counts)):
        return False
    if _is_corner(corner) or (corner in ("i", "j") and counts):
        return True
    return counts and len(values) > 2 and len(others) > 1 and same_series(corner, others) is False


def _is_faulty_row(row: GridRow, body: Body) -> bool:
    """Whether a row above the first full one belongs to a table without a header."""
    first = next(str(cell) for cell in row.cells if cell != "")
    numbers = sum(map(is_number, row.cells))
    if len(row.cells) == 1 and whole(first) in (len(body.names), body.width):
        return False  # the number of jobs
    if stated_sizes(" ".join(map(str, row.cells))):
        return False
    if body.indent in body.columns:
        return is_number(first) or numbers > max(1, len(row.cells) // 2)
    remark = is_number(first) or first.endswith(":") or understand(first).whole
    return bool(same_series(first, body.names)) or (numbers > 0 and not remark)


def _is_units(row: GridRow, body: Body) -> bool:
    cells = [str(cell) for k, cell in enumerate(row.cells) if k in body.columns and cell != ""]
    units = sum(is_only_measure(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in cells)
    if row.cells[body.indent : body.indent + 1] in ([""], ["-"]):  # else it may be a faulty job
        units += cells.count("-")
    lettered = len(set(cells)) == len(cells) > 1 and all(len(cell) == 1 for cell in cells)
    return 2 * units >= len(cells) > 0 and not lettered and not any(map(is_number, row.cells))


def _with_row_above(labels: list[str], row: GridRow) -> list[str]:
    """Fill gaps from a row of group names: a cell that is merged downwards has its text there."""
    if len(row.cells) - row.cells.count("") < 2 or any(map(is_number, row.cells)):
        return labels
    return [label or str(upper) for label, upper in zip_longest(labels, row.cells, fillvalue="")]


def _richness(labels: list[str], body: Body) -> int:
    distinct = {labels[k] for k in body.columns if k < len(labels)} - {""}
    known = sum(bool(understand(label).role) for label in distinct)
    return 2 * len(distinct) + known + _is_corner(labels[body.indent])


def _is_corner(text: str) -> bool:
    """Whether this is a word such as "Job" or "No.", which heads names and is none itself."""
    label = understand(text)
    return label.role in _CORNER_ROLES and label.is_bare and not label.abbreviated


def _are_stages(labels: list[str]) -> bool:
    return 2 * sum(understand(label).is_stage for label in labels) >= len(labels)


def _are_jobs(labels: list[str]) -> bool:
    meanings = map(understand, labels)
    return 2 * sum(label.role == "job" and label.indexed for label in meanings) >= len(labels)
