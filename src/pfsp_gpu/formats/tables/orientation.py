"""Whether a table's rows are jobs or machines, from the evidence in its labels."""

from collections.abc import Sequence

from pfsp_gpu.formats.labels import Label, same_series, stated_sizes, understand
from pfsp_gpu.formats.layout import Rows
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.tables.table import Table

_SIDES = {"job": 1, "task": 0.5, "machine": -1, "step": -1}
_SAMPLE = 60


def orientation(table: Table, names: int | None) -> Rows | None:
    """None if there are no labels, or if they contradict each other."""
    across = [text for k, text in enumerate(table.header) if k != names and text]
    down = [] if names is None else [str(cell) for cell in table.columns[names]]
    corner = "" if names is None else table.header[names]
    # A row "Available" more often has each machine's minutes than each job's release.
    down_labels = [understand(t) for t in down[:_SAMPLE] if not t.casefold().startswith("availab")]
    votes = [
        leaning(down),
        _header_vote(corner, across, leaning(down)),
        2 * (_has_job_data(table.labels) - _has_job_data(down_labels)),
        -leaning([], bare=table.above) if not corner and all(map(is_number, across)) else 0,
        _stated_size(table, names),
    ]
    if sum(votes):
        return "jobs" if sum(votes) > 0 else "machines"
    labelled = table.grid.is_table or bool(down) or not all(map(is_number, across))
    return "jobs" if labelled and not any(votes) and not leaning(across) else None


def leaning(labels: Sequence[str], bare: str = "") -> float:
    """Above 0 if the labels, or the word `bare` over them, name jobs; below 0 for machines."""
    meanings = map(understand, labels[:_SAMPLE])
    sides = [_side(x) for x in meanings if x.role not in ("total", "due", "release", "weight")]
    voiced = [side for side in sides if side]
    title = understand(bare)
    lean = _SIDES.get(title.role, 0) if title.is_bare else 0
    if voiced and 2 * len(voiced) >= len(sides):
        lean += round(sum(voiced) / len(voiced))
    return lean


def _header_vote(corner: str, across: Sequence[str], down: float) -> float:
    """What the header says of the rows. Its corner may head its own row, and not its column."""
    title, top = understand(corner), leaning(across)
    side = leaning([], bare=corner)
    roles = {label.role for label in map(understand, across[:_SAMPLE]) if label.indexed}
    if not down and title.role == "job" and roles == {"task"}:  # a job's tasks are its steps
        return side
    if top and (title.two_way or (not down and roles == {title.role})):
        return -top
    # In textbooks, "Job" often heads the first row: "Job, 1, 2, 3" over "M1, 5, 3, 8".
    only_counts = bool(across) and same_series(across[0], across) and len(across[0]) <= 2
    return side / (2 if down and (only_counts or title.two_way) else 1) - top


def _side(label: Label) -> float:
    if label.role == "work":
        return -1
    return _SIDES.get(label.role, 0) * label.indexed * (1 if label.abbreviated else 2)


def _has_job_data(labels: Sequence[Label]) -> bool:
    return any(x.role in ("due", "release") and x.whole and not x.abbreviated for x in labels)


def _stated_size(table: Table, names: int | None) -> int:
    """A vote from a title such as "20 jobs, 5 machines" or "Jobs: 20"."""
    height, width = table.height, len(table.columns) - (names is not None)
    sizes = stated_sizes(table.above)
    return ((height, width) in sizes) - ((width, height) in sizes)
