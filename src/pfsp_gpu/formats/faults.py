"""Cells that have no value: errors such as #N/A, and formulas that were never calculated.

Such a cell keeps its text, so it is neither a blank nor a zero. Whatever would use it refuses it.
"""

import re
from collections.abc import Callable, Iterable

from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.model.errors import InputError

UNCALCULATED, OTHER_ERROR = "#FORMULA!", "#ERROR!"
ERRORS = frozenset[Cell](("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"))

_FAULT = re.compile(r"#N/A|#NV|#[¡¿]?[A-Z][A-Z0/_]{1,15}[!?]|Err:\d{3}")


class LostNumber(str):
    """A fault where a number belongs. It counts as one while a table's shape is worked out."""


def is_fault(cell: Cell) -> bool:
    return isinstance(cell, str) and _FAULT.fullmatch(cell) is not None


def error_text(stored: bytes) -> str:
    text = stored.decode(errors="replace")
    return text if is_fault(text) else OTHER_ERROR


def complaint(cell: Cell) -> str:
    if cell == UNCALCULATED:
        return (
            "the cell holds a formula that was never calculated. Open the file in a spreadsheet "
            "program, recalculate all (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and "
            "save it, or type the value."
        )
    return f"the cell holds the error {cell}. Correct its formula, or type the value."


def refuse_faults(cells: Iterable[Cell], place: Callable[[int], str]) -> None:
    for k, cell in enumerate(cells):
        if is_fault(cell):
            raise InputError(f"{place(k)}: {complaint(cell)}")
