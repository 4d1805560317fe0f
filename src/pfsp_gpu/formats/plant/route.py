"""The machines that a cell or a title on a sheet about the plant names."""

import re
from collections.abc import Iterator

from pfsp_gpu.formats.choices import unknown_name
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.words import is_about, plain, role_of, words_of


class Route:
    def __init__(self, draft: Draft) -> None:
        self.names = draft.stage_names
        self._draft = draft
        self._lookup = Lookup([*self.names, *(series.label for series in draft.layout.stages)])
        self._left_out = Lookup(draft.layout.left_out)

    def position(self, name: str) -> int | None:
        found = self._lookup.machine(name)
        return found[0] % len(self.names) if found else None

    def is_left_out(self, name: str) -> bool:
        """Whether this is a machine of the file's that an option has taken off the route."""
        return self.position(name) is None and bool(self._left_out.all(name))

    def rules(self, machines: JobCells, default: str | None) -> Iterator[tuple[int, str | None]]:
        """Each row with each machine that it is for. None stands for all machines."""
        for row, cell in enumerate(machines.cells):
            text = as_text(cell)
            whole = self.position(text) is not None or self.is_left_out(text)
            if not whole and means_any(cell):
                yield row, default
                continue
            for name in [text] if whole else filter(None, re.split(r"\s*[,;+&]\s*", text)):
                if (position := self.position(name)) is not None:
                    yield row, self.names[position]
                elif self.is_left_out(name):
                    self._draft.account.pass_over(f"the rules for {name}")
                else:
                    raise unknown_name(machines.place(row), name, "machine", self.names)

    def named_in(self, title: str) -> str | None:
        """The machine that a title such as "Changeovers Booth" names, on the route or off it."""
        text = f" {' '.join(words_of(title[:100]))} "
        names = [*self.names, *self._draft.layout.left_out]
        named = [name for name in names if f" {' '.join(words_of(name))} " in text]
        return max(named, key=len, default=None)


def means_any(cell: Cell) -> bool:
    """Whether a cell is blank, or such as "*" or "All machines"."""
    text = plain(as_text(cell)).strip("()-–— ")
    first, *rest = text.split() or ["*"]
    nouns = (role_of(word) in ("machine", "step", "job", "detail", "filler") for word in rest)
    return is_about(first, "any") and all(nouns)
