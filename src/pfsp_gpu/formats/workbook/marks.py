"""What a sheet has besides its values, and the limits that hold for every format."""

from dataclasses import dataclass, field

from pfsp_gpu.model.errors import InputError

MAX_UNPACKED = 100 * 2**20
PASSWORD = "the workbook has a password. Save a copy without one."


@dataclass
class Marks:
    """Rows and columns count from 0."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column
    merges: set[tuple[int, int, int, int]] = field(default_factory=set)  # top, bottom, left, right
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def check_unpacked(size: int) -> None:
    """Also for text that is stored once and stands in many cells, each of which gets a copy."""
    if size > MAX_UNPACKED:
        raise InputError(f"the workbook unpacks past the limit of {MAX_UNPACKED >> 20} MB.")
