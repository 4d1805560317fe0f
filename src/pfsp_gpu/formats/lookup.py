"""Finding what a user means by a name: "press" is the column "Press time (min/pc)"."""

import csv
from collections.abc import Iterable
from unicodedata import normalize

from pfsp_gpu.formats.grid import remembered, tidy
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.formats.words import role_of, words_of


class Lookup:
    """Labels, to be found by any name that differs only in case, unit or the word "time"."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._positions: dict[tuple[int, str], list[int]] = {}
        for position, label in enumerate(labels):
            for key in _keys(label):
                self._positions.setdefault(key, []).append(position)

    def all(self, name: str) -> list[int]:
        """The positions of the labels that fit best."""
        return next((self._positions[key] for key in _keys(name) if key in self._positions), [])

    def machine(self, name: str) -> list[int]:
        """The same, where 3 may also stand for "M3" or "Machine 3"."""
        names = (name, f"M{name}", f"Machine {name}") if name.isdecimal() else (name,)
        return next(filter(None, map(self.all, names)), [])


def folded(name: str) -> str:
    """Without the differences that a spreadsheet's user would not call any."""
    return normalize("NFKC", tidy(name)).casefold().rstrip(" :.")


def split_names(text: str) -> list[str]:
    """Names with commas between them. One that holds a comma is quoted, as in CSV."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


@remembered
def _keys(label: str) -> list[tuple[int, str]]:
    """A label in ever looser forms."""
    name = measure_in(label).name
    core = " ".join(word for word in words_of(name[:100]) if role_of(word) != "time")
    forms = (label, folded(label), folded(name), core)
    return [(looseness, form) for looseness, form in enumerate(forms) if form]
