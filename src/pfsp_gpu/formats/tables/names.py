"""Finding the column that names a table's rows, so that ids are never taken for a machine."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.labels import same_series, understand
from pfsp_gpu.formats.numerals import rough, whole
from pfsp_gpu.formats.tables.table import Table
from pfsp_gpu.model.errors import InputError

_TAKEN = ("due", "release", "weight", "setup", "total", "other", "route")


def name_column(table: Table, stages: Collection[int] = ()) -> int | None:
    """By its label if possible; else the first column of text; else a first column that counts."""
    filled = [k for k, column in enumerate(table.columns) if column.count("") < table.height]
    filled = [k for k in filled if k not in stages]
    titled = [
        k
        for role in ("job", "task", "id")
        for k in filled
        if table.labels[k].role == role and not table.labels[k].indexed
    ]
    titled.sort(key=lambda k: table.labels[k].role == "id" and not table.is_text(k))
    texts = [k for k in filled if table.is_text(k) and not _is_taken(table, k)]
    texts = [k for k in texts if k == filled[0] or table.columns[k].count("") * 2 < table.height]
    if table.labels[0].role in ("machine", "step") and table.labels[0].is_bare and 0 not in stages:
        return 0
    if titled:
        return next((k for k in titled if _are_distinct(table.columns[k])), titled[0])
    if filled and filled[0] not in texts and _holds_ids(table, filled[0]):
        return filled[0]
    leading = [k for k in texts if k == filled[0] and table.labels[k].role != "detail"]
    return next((k for k in texts if k in leading or _are_distinct(table.columns[k])), None)


def are_order_numbers(cells: Sequence[Cell], others: Iterable[Sequence[Cell]]) -> bool:
    """Whether cells are long numbers of one length, all different and far above any others."""
    if any((whole(cell) or 0) < 1000 for cell in cells) or not len(set(cells)) == len(cells) > 1:
        return False
    values = [whole(cell) or 0 for cell in cells]
    if len(str(min(values))) != len(str(max(values))):
        return False
    tops = sorted(max(rough(cell) or 0 for cell in column[:100]) for column in others)
    return bool(tops) and min(values) > 10 * tops[len(tops) // 2] and max(values) < 2 * min(values)


def _is_taken(table: Table, column: int) -> bool:
    label = table.labels[column]
    return label.is_stage or label.role in _TAKEN or bool(label.topic)


def _are_distinct(cells: Sequence[Cell]) -> bool:
    return len(set(cells)) == len(cells)


def _holds_ids(table: Table, column: int) -> bool:
    label, later = table.header[column], [text for text in table.header[column + 1 :] if text]
    if len(table.columns) == 1 or _is_taken(table, column) or same_series(label, later):
        return False
    cells = table.columns[column]
    if not label and later:  # an empty corner
        return True
    while cells and (cells[-1] == "" or understand(str(cells[-1])).role == "total"):
        cells = cells[:-1]
    values = [value for cell in cells if (value := whole(cell)) is not None]
    if not values or len(values) < len(cells) or not _are_distinct(values):
        return False
    if are_order_numbers(cells, table.columns[column + 1 :]):
        return True
    if len(later) > 1 and all(understand(text).indexed for text in later[:2]):
        return understand(later[0]).number in (0, 1) and not understand(label).indexed
    rising = all(left < right for left, right in pairwise(values))
    dense = max(values) - min(values) == len(values) - 1
    from_one = min(values) <= 1 or min(values) % 100 == 1
    if dense and len(values) >= (5 if not (rising and from_one) else 4 if label else 3):
        return True
    if rising and (len(values) >= 7 or (label and dense and from_one and len(values) == 3)):
        raise InputError(
            f"{table.place(0, column)}: this column of rising numbers can be job ids or a "
            "machine's times. Head it 'Job' or 'Machine 1'."
        )
    return False
