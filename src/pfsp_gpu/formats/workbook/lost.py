"""Putting a sheet's faults in among its values, each as the text or number that it stands for."""

from collections import Counter

from pfsp_gpu.formats.faults import LostNumber
from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.numerals import is_number


def with_faults(rows: list[list[Cell]], faults: dict[tuple[int, int], str]) -> list[list[Cell]]:
    """A fault stands for text in a column of text, and on its own in a title or a footnote."""
    if not faults:
        return rows
    for r, k in faults:
        rows += ([] for _ in range(len(rows), r + 1))
        rows[r] += [""] * (k + 1 - len(rows[r]))
        rows[r][k] = ""
    numeric = {r for r, cells in enumerate(rows) if any(map(is_number, cells))}
    lean = Counter[int]()  # of each column: numbers less texts
    for cells in (rows[r] for r in sorted(numeric)[:1000]):
        for k in (k for k, cell in enumerate(cells) if cell != ""):
            lean[k] += 1 if is_number(cells[k]) else -1
    in_row = Counter(r for r, _ in faults)
    numbers = {text: LostNumber(text) for text in set(faults.values())}
    for (r, k), text in faults.items():
        in_table = r in numeric or in_row[r] > 1 or (r - 1, k) in faults or (r + 1, k) in faults
        rows[r][k] = numbers[text] if in_table and lean[k] >= 0 else text
    return rows
