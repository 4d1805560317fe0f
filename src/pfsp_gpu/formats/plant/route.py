"""The machines that a cell or a title on a sheet about the plant names."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from pfsp_gpu.formats.choices import unknown_name
from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Cell
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.layout import JobCells
from pfsp_gpu.formats.lookup import Lookup
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.formats.plant.headings import is_remark
from pfsp_gpu.formats.words import (
    is_about,
    is_known,
    mentions,
    other_words,
    plain,
    role_of,
    words_of,
)
from pfsp_gpu.model.errors import InputError, quoted, suggestion


class Route:
    def __init__(self, draft: Draft) -> None:
        self.names = draft.stage_names
        self._draft = draft
        self._lookup = Lookup([*self.names, *(series.label for series in draft.layout.stages)])
        self._left_out = Lookup(draft.layout.left_out)
        spelt = {name: _spelt_out(name) for name in (*self.names, *draft.layout.left_out)}
        self._longest_first = sorted(spelt.items(), key=lambda pair: -len(pair[1]))

    def position(self, name: str) -> int | None:
        found = self._lookup.machine(name)
        return found[0] % len(self.names) if found else None

    def is_left_out(self, name: str) -> bool:
        """Whether this is a machine of the file's that an option has taken off the route."""
        return self.position(name) is None and bool(self._left_out.all(name))

    def rules(self, machines: JobCells, default: Sequence[str]) -> Iterator[tuple[int, str | None]]:
        """Each row with each machine that it is for. None stands for all machines."""
        for row, cell in enumerate(machines.cells):
            text = as_text(cell)
            whole = self.position(text) is not None or self.is_left_out(text)
            names = [text] if whole else list(filter(None, re.split(r"\s*[,;+&]\s*", text)))
            if not whole and means_any(cell) and not (names := list(default)):
                yield row, None
            for name in names:
                if (position := self.position(name)) is not None:
                    yield row, self.names[position]
                elif self.is_left_out(name):
                    self._draft.account.pass_over(f"the rules for {name}")
                else:
                    raise unknown_name(machines.place(row), name, "machine", self.names)

    def named_in(self, title: str) -> list[str]:
        """The machines that a title such as "Changeovers Booth" names, on the route or off it."""
        return self._split(title)[0]

    def besides(self, title: str) -> str:
        """The words of a title that name no machine."""
        return self._split(title)[1]

    def may_be_in(self, column: JobCells) -> bool:
        """Whether a column of no known meaning may say which machine each row is for."""
        texts = {as_text(cell) for cell in column.cells if not is_number(cell)}
        is_index = understand(column.label).role == "id" and texts <= {""}
        return any(map(self.named_in, texts)) or not (is_index or is_remark(column.label))

    def _split(self, title: str) -> tuple[list[str], str]:
        text, named = _spelt_out(title), []
        for name, words in self._longest_first:
            if words.strip() and words in text:
                text = text.replace(words, " ")
                named.append(name)
        label = understand(title)  # "Machine 2" is also "M2"
        is_numbered = not named and label.role == "machine" and label.number is not None
        if is_numbered and (position := self.position(str(label.number))) is not None:
            return [self.names[position]], ""
        return named, text


def machines_in(titles: list[str], place: str, route: Route, known: set[str]) -> list[str]:
    """The machines that the nearest telling title is for, or none for all.

    A word that is not understood may be a machine's name, spelt wrong. `known` ones are not.
    """
    doubts = []
    for title in titles:
        named, rest = route.named_in(title), route.besides(title)
        words = [word for word in other_words(rest, "neutral") if word not in known]
        strange = [w for w in words if role_of(w) == "work" or not (is_known(w) or w.isdecimal())]
        strange += [title] * (not strange and _may_be_one(rest, len(route.names)))
        is_list = mentions(rest, "and") or re.search("[&+]", title)
        typos = [w for w in strange if (named and is_list) or suggestion(w, route.names)]
        if mentions(rest, "except") and (named or strange):
            raise InputError(
                f"{place}: {quoted(title)} leaves open which machines are meant. Name just those "
                "that these changeovers are for."
            )
        if typos:
            doubts = [(typos[0], title)]
            break
        if named or _is_for_all(rest):
            return named
        doubts += [(" ".join(strange), title)] * bool(strange)
    for name, title in doubts:
        is_sure = any(mentions(t, "setup") or mentions(t, "changeovers") for t in titles)
        if not (is_sure or suggestion(name, route.names)):
            raise InputError(
                f"{place}: this looks like changeovers, but {quoted(title)} does not say so, and "
                "names no machine. If it is, name the machines there, or write All machines. If "
                "not, leave the sheet out with --ignore."
            )
        raise InputError(
            f"{unknown_name(place, name, 'machine', route.names)} In {quoted(title)}, name the "
            "machines that these changeovers are for, or write All machines."
        )
    return []


def _may_be_one(title: str, machines: int) -> bool:
    """Whether a title such as "Oven" or "Setups 2" may be that of one machine."""
    label = understand(title)
    is_numbered = label.role == "setup" and label.number in range(machines + 1)
    return label.is_stage or (is_numbered and len(title.split()) == 2)


def _is_for_all(title: str) -> bool:
    """Such as "Changeovers, all machines", unlike "All times in minutes"."""
    pairs = pairwise([*words_of(title), "machine"])
    return any(is_about(a, "any") and role_of(b) in ("machine", "step") for a, b in pairs)


def means_any(cell: Cell) -> bool:
    """Whether a cell is blank, or such as "*" or "All machines"."""
    text = plain(as_text(cell)).strip("()-–— ")
    first, *rest = text.split() or ["*"]
    nouns = (role_of(word) in ("machine", "step", "job", "detail", "filler") for word in rest)
    return is_about(first, "any") and all(nouns)


def _spelt_out(text: str) -> str:
    return f" {' '.join(words_of(text[:100]))} "
