"""Rows and columns that only sum up the others."""

from collections.abc import Iterable, Sequence
from math import isclose
from statistics import fmean

from pfsp_gpu.formats.faults import is_fault
from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.labels import same_series, understand
from pfsp_gpu.formats.numerals import rough


def is_summary(
    label: str, cells: Sequence[Cell], other_labels: Sequence[str], parts: Iterable[Sequence[Cell]]
) -> bool:
    """Whether cells are the sums, or another statistic, of their `parts`.

    A job may happen to take as long as two others together, so without a telling label it takes
    more agreement than chance gives.
    """
    meaning = understand(label)
    statistic = meaning.role == "statistic" or label.casefold() == "min"
    if meaning.is_stage or (meaning.role != "total" and same_series(label, other_labels)):
        return False
    is_telling = statistic or meaning.role == "total" or (not label and any(other_labels))
    if is_telling and any(map(is_fault, cells)):
        return bool(label) or all(is_fault(cell) or cell == "" for cell in cells)
    sums = []
    for cell, addends in zip(cells, parts, strict=True):
        total, values = rough(cell), [value for c in addends if (value := rough(c)) is not None]
        if total is None or len(values) < 2:
            return False
        if statistic:
            if all(abs(total - summary(values)) > 0.5 for summary in (min, max, fmean)):
                return False
        elif not isclose(total, sum(values), rel_tol=2e-3 * (total % 1 > 0), abs_tol=1e-9):
            return False
        sums.append(total)
    if is_telling:
        return True
    return len(set(sums)) > 1 and len(sums) * len(other_labels) >= 8 and max(sums) > 9
