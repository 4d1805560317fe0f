"""From nested lists and mappings to flat arrays with names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, pairwise
from math import prod
from typing import Any

from pfsp_gpu.formats.arrays.names import axis_in, is_count, role_in
from pfsp_gpu.formats.grid import check_cells, remembered, tidy
from pfsp_gpu.formats.numerals import as_id
from pfsp_gpu.model.errors import InputError, counted

MAX_DEPTH = 12
MAX_NAMES = 20_000

Node = Any
"""The text of a value, a list of nodes, a dict of nodes by name or label, or `Stated`."""

Path = tuple[str, ...]


@dataclass(frozen=True)
class Stated:
    """A value, with what its statement says about it."""

    node: Node
    indices: Sequence[str] = ()  # such as "1..n" and "MACHINES"
    default: str = ""
    fault: str = ""  # why it cannot be used


@dataclass(frozen=True)
class Axis:
    length: int
    labels: Sequence[str] = ()
    over: str = ""  # "job" or "machine", if that is known
    is_mixed: bool = False  # its labels do not always come in one order


@dataclass(frozen=True)
class Array:
    """One value, a list or a table. The due dates in a list of jobs are the list "jobs.due"."""

    path: Path
    cells: list[str]  # the last axis runs fastest
    axes: tuple[Axis, ...] = ()
    stated: Stated = field(default=Stated(None))
    row: int = 0  # in the ledger's grid
    known_role: str = ""  # if its neighbours say more than its name

    @property
    def name(self) -> str:
        return ".".join(self.path) or "the data"

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.length for axis in self.axes)

    @cached_property
    def role(self) -> str:
        """By its own key, unless it is part of such as "setup" or "solution"."""
        roles = [role for role in map(role_in, self.path) if role]
        outer = [role for role in roles if role in ("setup", "rule", "result")]
        own = role_in(self.path[-1]) if self.path else ""
        is_table = max(len(self.axes), len(self.stated.indices)) > 1
        if own == "due" and is_table and re.fullmatch(r"(?i)d_?[ijkm]*", self.path[-1]):
            own = "time"  # d is then a duration
        if len(self.path) > 1 and len(self.axes) == 1 and _is_value(self.path[-1]):
            parent = role_in(self.path[-2])  # as in "release_dates": [{"job": 1, "value": 5}]
            own = parent if parent in ("count", "release", "due") else own
        return self.known_role or (outer[0] if outer else own)

    @property
    def rows(self) -> list[list[str]]:
        width = prod(self.shape[1:]) or 1
        return [self.cells[start : start + width] for start in range(0, len(self.cells), width)]

    def place(self, position: int) -> str:
        """Such as "p, row 2, number 3", or "p, J2, Lathe" if there are labels."""
        parts, kinds = [], ("number", "row", *["block"] * len(self.axes))
        for axis, kind in zip(reversed(self.axes), kinds, strict=False):
            position, index = divmod(position, axis.length)
            parts.append(axis.labels[index][:40] if axis.labels else f"{kind} {index + 1}")
        return ", ".join([self.name, *reversed(parts)])


def arrays_in(node: Node, path: Path = (), depth: int = 0) -> list[Array]:
    check_depth(depth)
    if isinstance(node, Stated):
        said = replace(node, node=None)
        found = arrays_in(node.node, path, depth)
        return [array if array.stated.fault else _as_stated(array, said) for array in found]
    if not isinstance(node, list | dict) or node == {}:
        return [Array(path, [_text(node)])]
    if isinstance(node, dict) and not _is_mapping(node):
        return fields_in(node, path, depth)
    items = list(node.values()) if isinstance(node, dict) else node
    kinds, key = set(map(type, items)), path[-1] if path else ""
    over = "" if list in kinds and role_in(key) == "step" else axis_in(key) * (len(key) > 1)
    axis = Axis(len(items), list(map(_label, node)) if isinstance(node, dict) else (), over)
    if not kinds & {list, dict, Stated}:
        return [Array(path, items if kinds == {str} else list(map(_text, items)), (axis,))]
    if kinds in ({list}, {dict}) and (found := _flat_and_alike(items, path, axis)):
        return found
    by_path: dict[Path, dict[int, Array]] = {}
    for k, item in enumerate(items):
        for array in arrays_in(item, (), depth + 1):
            by_path.setdefault(array.path, {})[k] = array
        check_cells(len(by_path) * len(items))
    if axis.labels and all(len(parts) == 1 < len(items) for parts in by_path.values()):
        each = ((axis.labels[k], a) for parts in by_path.values() for k, a in parts.items())
        return [replace(array, path=(*path, label, *array.path)) for label, array in each]
    return [_stacked((*path, *inner), axis, parts) for inner, parts in by_path.items()]


def fields_in(record: dict[str, Node], path: Path = (), depth: int = 0) -> list[Array]:
    check_names(len(record))
    found = (arrays_in(node, (*path, _text(key)[:60]), depth + 1) for key, node in record.items())
    return list(chain.from_iterable(found))


def nested(entries: Iterator[tuple[Sequence[str], Node]]) -> dict[str, Node]:
    """A mapping of mappings, from values with several indices each."""
    root: dict[str, Node] = {}
    for indices, value in entries:
        check_depth(len(indices))
        inner = root
        for index in indices[:-1]:
            inner = inner.setdefault(index, {}) if isinstance(inner, dict) else inner
        if not isinstance(inner, dict) or not indices or indices[-1] in inner:
            raise InputError(f"the entry [{', '.join(indices)[:40]}] is given twice.")
        inner[indices[-1]] = value
    return root


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"the values are nested too deeply: the limit is {MAX_DEPTH} levels.")


def check_names(count: int) -> None:
    if count > MAX_NAMES:
        raise InputError(f"the file is past the limit of {MAX_NAMES:,} named values.")


@remembered
def _label(key: str) -> str:
    return as_id(_text(key))


def _text(value: object) -> str:
    if value in (None, {}):
        return ""
    return tidy(str(value).encode(errors="replace").decode())  # JSON allows lone surrogates


def _is_mapping(node: dict[str, Node]) -> bool:
    """Whether the keys are labels such as A, B, C, D, and not names such as "due" or n, m, p."""
    if len({isinstance(value, list | dict) for value in node.values()}) > 1:
        return False
    if len(node) == 1 and isinstance(node[min(node)], list | dict) and min(node).islower():
        return False
    named = [key for key in islice(node, 100) if role_in(key) not in ("", "stage", "one job")]
    return not named or (len(named) <= len(node) / 2 and all(map(_is_letter, named)))


def _is_value(key: str) -> bool:
    return key.lower() in ("value", "time", "date", "at") or is_count(key)


def _is_letter(key: str) -> bool:
    return len(key) == 1 and key.isupper()


def _flat_and_alike(items: list[Node], path: Path, axis: Axis) -> list[Array]:
    """The quick way for the usual innermost level: rows, pairs, or records with the same keys."""
    first = items[0]
    is_dict = isinstance(first, dict)
    cells = list(chain.from_iterable(map(dict.values, items) if is_dict else items))
    if len(set(map(tuple if is_dict else len, items))) > 1 or set(map(type, cells)) != {str}:
        return []
    if is_dict and not _is_mapping(first):
        keys = enumerate(map(_text, first))
        return [Array((*path, key[:60]), cells[k :: len(first)], (axis,)) for k, key in keys]
    return [Array(path, cells, (axis, *arrays_in(first)[0].axes))]


def _as_stated(array: Array, stated: Stated) -> Array:
    axes = array.axes
    if len(stated.indices) == len(axes):
        pairs = zip(axes, map(axis_in, stated.indices), strict=True)
        axes = tuple(replace(axis, over=over or axis.over) for axis, over in pairs)
    cells = [cell or stated.default for cell in array.cells] if stated.default else array.cells
    return replace(array, cells=cells, axes=axes, stated=stated)


def _stacked(path: Path, axis: Axis, parts: dict[int, Array]) -> Array:
    """Arrays side by side along one more axis. A value that one of them lacks is empty."""
    first = max(parts.values(), key=lambda part: len(part.cells))
    inner = list(first.axes)
    fault = next((part.stated.fault for part in parts.values() if part.stated.fault), "")
    if inner and len(parts) < axis.length:
        fault = f"only {len(parts)} of its {axis.length} entries have it"
    for k, part in parts.items():
        if not fault and _outline(part) != _outline(first):
            count, most = counted(len(part.cells), "value"), len(first.cells)
            fault = f"row {k + 1} has {count}, and is not like the row that has {most}"
    if fault:
        cells = [cell for part in parts.values() for cell in part.cells]
        return Array(path, cells, (Axis(len(cells)),), Stated(None, fault=fault))
    for level in (level for level, each in enumerate(inner) if each.labels):
        inner[level] = _merged([part.axes[level] for part in parts.values()])
    check_cells(axis.length * prod(each.length for each in inner))
    filled = (_filled(parts[k], inner) if k in parts else [""] for k in range(axis.length))
    return Array(path, list(chain.from_iterable(filled)), (axis, *inner))


def _outline(array: Array) -> list[int | None]:
    return [None if axis.labels else axis.length for axis in array.axes]


def _merged(axes: Sequence[Axis]) -> Axis:
    orders = sorted({tuple(axis.labels): None for axis in axes}, key=len, reverse=True)
    places = {label: k for k, label in enumerate(dict.fromkeys(chain(*orders)))}
    is_mixed = any(places[a] > places[b] for order in orders for a, b in pairwise(order))
    is_mixed |= any(axis.is_mixed for axis in axes)
    return Axis(len(places), list(places), axes[0].over, is_mixed)


def _filled(array: Array, axes: Sequence[Axis]) -> list[str]:
    if all(own.labels == axis.labels for own, axis in zip(array.axes, axes, strict=True)):
        return array.cells
    positions = [0]
    for own, axis in zip(array.axes, axes, strict=True):
        places = {label: k for k, label in enumerate(own.labels)}
        wanted = [places.get(label, -1) for label in axis.labels] or range(axis.length)
        positions = [
            -1 if min(at, k) < 0 else at * own.length + k for at in positions for k in wanted
        ]
    return [array.cells[at] if at >= 0 else "" for at in positions]


def span(text: str) -> int | None:
    """The length of a range such as 1..5."""
    ends = re.fullmatch(r"(\d{1,9}) ?\.\. ?(\d{1,9})", text)
    return int(ends[2]) - int(ends[1]) + 1 if ends else None
