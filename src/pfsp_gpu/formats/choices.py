"""What the user says about an input, in options or in the keywords of `read`."""

import csv
import io
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from pfsp_gpu.formats.layout import Rows
from pfsp_gpu.formats.lookup import Lookup, folded, split_names
from pfsp_gpu.formats.measures import measure_in
from pfsp_gpu.model.errors import InputError, quoted, suggestion

Counts = Sequence[int] | Mapping[str, int]
"""Parallel machines: a count for each stage, or counts by the stages' names."""


class WantedStage(NamedTuple):
    name: str
    place: str  # where the user has named it


class Omissions:
    """The names of what is to be left out. One that fits nothing is a typing error."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        self.names, self._lookup = names, Lookup(names)
        self._met: set[str] = set()
        self._seen: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self.names)

    def labels(self, labels: Sequence[str]) -> set[int]:
        """The positions of the columns' labels that are left out, named with or without units."""
        if not self.names:
            return set()
        lookup = Lookup(labels)
        found = {name: lookup.all(name) for name in self.names}
        self._seen.update(labels)
        self._met.update(name for name in found if found[name])
        return {position for positions in found.values() for position in positions}

    def has(self, name: str) -> bool:
        """Whether the row or sheet of this name is left out."""
        if not self.names:
            return False
        self._seen.add(name)
        met = [self.names[k] for k in self._lookup.all(name)]
        met = [other for other in met if folded(other) == folded(name)]
        self._met.update(met)
        return bool(met)

    def check_all_met(self) -> None:
        for name in self.names:
            if name not in self._met:
                raise InputError(
                    f"--ignore: no column, row or sheet is called {quoted(name)}."
                    + suggestion(name, sorted(self._seen))
                )


@dataclass(frozen=True)
class Choices:
    rows: Rows | None
    sheet: str | None
    stages: Sequence[WantedStage] | None
    ignore: Omissions
    machines: Counts | None
    begins: datetime | None
    unit: str | None
    deteriorating: bool
    blocking: bool
    no_wait: bool


def as_names(given: Any, what: str) -> list[str]:
    """A list of names, or one text with commas between them."""
    if isinstance(given, str):
        return split_names(given)
    if not isinstance(given, Iterable):
        raise InputError(f"{what}: {quoted(given)} is not a list of names.")
    return list(map(str, given))


def as_option(option: str, names: Sequence[str]) -> str:
    """As it is typed in any shell, for `as_names` to give these names back."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    text = line.getvalue()
    if re.fullmatch(r"\w[\w.,/-]*", text):
        return f"{option} {text}"
    return f"{option} {shlex.quote(text)}" if re.search(r'["$`!\\]', text) else f'{option} "{text}"'


def positions(wanted: Sequence[WantedStage], labels: Sequence[str], kind: str) -> list[int]:
    """Where each stage is among the labels, which are those of a `kind` such as "column"."""
    lookup, found = Lookup(labels), dict[int, None]()
    for name, place in wanted:
        match lookup.machine(name):
            case []:
                known = [measure_in(label).name or label for label in labels if label]
                raise unknown_name(place, name, kind, known)
            case [position] if position in found:
                raise InputError(f"{place}: {quoted(name)} is given twice.")
            case [position]:
                found[position] = None
            case [first, second, *_]:
                raise InputError(
                    f"{place}: {quoted(name)} can be {quoted(labels[first])} or "
                    f"{quoted(labels[second])}. Give one {kind}'s whole label."
                )
    return list(found)


def unknown_name(place: str, name: str, kind: str, known: Sequence[str]) -> InputError:
    listed = ", ".join(map(quoted, known[:12])) + ", ..." * (len(known) > 12)
    advice = suggestion(name, known) or (f" The {kind}s are {listed}." if known else "")
    return InputError(f"{place}: no {kind} is called {quoted(name)}.{advice}")
