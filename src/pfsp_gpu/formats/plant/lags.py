"""Lags and transport times between machines. No plan can keep them, so they stop the run."""

import re
from collections.abc import Iterator

from pfsp_gpu.formats.choices import Omissions, as_option
from pfsp_gpu.formats.grid import Grid
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.moments import as_text, is_date
from pfsp_gpu.formats.plant.form import REACH, filled, place_on, top_words
from pfsp_gpu.formats.plant.headings import is_timed, says_lag
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.words import mentions
from pfsp_gpu.model.errors import InputError, quoted

_NO_TIMES = ("other", "detail", "id", "due", "release", "weight", "total")
_MOST_ROWS = 10_000


def refuse_lags(grid: Grid, route: Route, jobs: list[str], ignore: Omissions) -> None:
    """They are known by the sheet's name, a title or a label. A machine may be called Transfer."""

    def is_lag(text: str) -> bool:
        if not says_lag(text):
            return False
        return says_lag(route.besides(text)) or any(n in ignore.names for n in route.named_in(text))

    sheet, words = grid.sheet or "", top_words(grid)
    if not any(map(is_lag, [sheet, *words])):
        return
    titles = [str(cells[0]) for cells in map(filled, grid.rows[:3]) if len(cells) == 1]
    title = next(filter(is_lag, [sheet, *titles]), "")
    if not title and any(mentions(word, "outcome") and not is_lag(word) for word in words):
        return  # an earlier result
    names = set(map(folded, jobs))
    is_ours = any(
        folded(word) in names or route.named_in(word) or understand(word).role == "machine"
        for word in words
    ) or not names.isdisjoint(as_text(row.cells[0]) for row in grid.rows[:REACH])
    for place, above, beside in _figures(grid):
        label = above if is_lag(above) else beside if is_lag(beside) and is_timed(beside) else ""
        is_time = label or understand(above).role not in _NO_TIMES
        said = label or title
        if not (said and is_time and (is_ours or is_timed(said) or not words)):
            continue
        if not (label and ignore.labels([label])):
            raise InputError(
                f"{place}: {quoted(said)} looks like time that passes between two machines, "
                "which cannot be planned. Plan without it: "
                f"{as_option('--ignore', [sheet if title else label])}."
            )


def _figures(grid: Grid) -> Iterator[tuple[str, str, str]]:
    """Each figure but 0: its place, its column's label, and the text that starts its row."""
    labels: dict[int, str] = {}
    for row in grid.rows[:_MOST_ROWS]:
        for k, text in enumerate(map(as_text, row.cells[:100])):
            if not re.match(r"[\d.,]", text):
                if text and not labels.get(k) and (k or len(filled(row)) > 1):
                    labels[k] = text
            elif re.match(r"[0.,:]*[1-9]", text) and not is_date(row.cells[k]):
                yield place_on(grid, row.number, k), labels.get(k, ""), as_text(filled(row)[0])
