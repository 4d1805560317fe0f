"""The shops in a file of named values, and the grid by which the ledger names what is left."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from pfsp_gpu.formats.arrays.array import (
    Array,
    Node,
    Stated,
    arrays_in,
    check_depth,
    check_names,
    fields_in,
)
from pfsp_gpu.formats.arrays.blocks import UNNAMED, blocks
from pfsp_gpu.formats.arrays.code import assignments
from pfsp_gpu.formats.arrays.instance import all_of, instance_layout, stated_sizes
from pfsp_gpu.formats.arrays.matrix import find_times
from pfsp_gpu.formats.arrays.names import role_in
from pfsp_gpu.formats.arrays.unread import named_rows
from pfsp_gpu.formats.benchmark_files import benchmark_layouts
from pfsp_gpu.formats.choices import Choices
from pfsp_gpu.formats.grid import Cell, Grid, GridRow, NamedRow, NoShopError, filled_rows, within
from pfsp_gpu.formats.layout import Layout, Undecided, changed
from pfsp_gpu.formats.layouts import find_layouts, with_stages
from pfsp_gpu.formats.numerals import as_id, is_number
from pfsp_gpu.formats.text import text_grid
from pfsp_gpu.model.errors import InputError

Found = tuple[Grid, list[Layout | Undecided]]
Instance = tuple[str, list[Array]]  # with its title
Table = tuple[list[Array], list[list[str]]]  # arrays, and the same as rows for tables/

_CODE = re.compile(
    r"(?:^|;)[ \t]*+param\b[^;]{0,300}?:=|^param[ \w()]{0,60}+:\s*+(?:\w++\s++){60}"  # AMPL
    r"|(?:^|;|\*/)[ \t]*+[^\W\d](?:[]\w:.]| (?!\d)|\[[^]\n]{0,40}\]){0,60}+(?:=|<-)\s*+(?:new )?"
    r"[\w.\[\]]{0,30}?\#?[\[({][^\n]{0,80}?[\[({<|;\n]"  # rows in brackets
    r"|(?:^|;) *+\w++ ?(?:=|: )\s*+(?:\[[-\d]|array\dd\()"
    r"|[=:(]\s*+[\[{]\s*+[\[{|]\s*+\d"
    r"|\A\s*+(?:\[\s*+[\[(]\s*+[\[(\"']|\{\s*+['\w])",  # a value with no name
    re.MULTILINE,
)
_YAML_ROW = re.compile(r":\n *+- \[?\d")
_BLOCKS = re.compile(r"(?m)^[^\W\d][\w ()]{0,60}+(?:= *+$|:\n *+- |[=:][ \t]*+\d++(?![ \t,;]*+\d))")
_SAMPLE = 20_000  # characters in which a syntax must show itself
_PARTS = ("job", "task", "machine", "step", "time", "setup", "rule", "result")  # of one instance


def json_layouts(content: Node, choices: Choices) -> Found:
    if found := _layouts(list(_instances(content, "")), choices):
        return found
    raise NoShopError(
        "this JSON holds no processing times. Give them as a matrix under the key "
        "`processing_times`, or write a shop file, with the key `stages`."
    )


def text_layouts(text: str, choices: Choices) -> Found | None:
    """None if the text is not of this kind."""
    is_code = _CODE.search(text, 0, _SAMPLE) and not _YAML_ROW.search(text, 0, _SAMPLE)
    values = assignments(text) if is_code else []
    if values and (found := _layouts(list(_in_turn(values)), choices)):
        return found
    if _BLOCKS.search(text, 0, _SAMPLE) and (found := _block_layouts(text, choices)):
        return found
    if values:
        raise NoShopError(
            "this looks like a model or its data, as for AMPL, OPL or MiniZinc, but no matrix "
            "holds the processing times. Write them out under a name such as processing_times."
        )
    return None


def _block_layouts(text: str, choices: Choices) -> Found | None:
    """The captions of a table or benchmark may end in = or : too. Those readers then go first."""
    instances = list(_in_turn(blocks(text)))
    arrays = instances[0][1]
    is_sized = all(stated_sizes(arrays).values())
    try:
        kept = [array for array in arrays if not _is_ignored(array, choices)]
        times = find_times(kept) or _flat_times(kept)
        if not times or (not is_sized and (times.name == UNNAMED or _is_benchmark(text, choices))):
            return None
        return _layouts(instances, choices)
    except InputError:
        if _is_benchmark(text, choices):
            return None
        raise


def _is_benchmark(text: str, choices: Choices) -> bool:
    with suppress(InputError):
        return bool(benchmark_layouts(text_grid(text), choices.rows))
    return False


def _in_turn(values: list[tuple[str, Stated]]) -> Iterator[Instance]:
    """Instances that follow each other have the same names. Otherwise a name has one value."""
    check_names(len(values))
    names = [name for name, _ in values if not re.search(r"line \d", name)]
    size = len(set(names))
    repeats = names == names[:size] * (len(names) // max(size, 1))
    repeats = repeats and not any(value.fault for _, value in values)
    records: list[dict[str, Node]] = [{}]
    for name, value in values:
        if name in records[-1] and repeats:
            records.append({})
        elif name in records[-1]:
            value = replace(records[-1][name], fault=value.fault or "it is given a value twice")
        records[-1][name] = value
    for record in records:
        if list(record) == [""] and not record[""].fault:
            yield from _instances(record[""].node, "")
        else:
            yield "", fields_in({name or "the data": value for name, value in record.items()})


def _instances(node: Node, title: str, depth: int = 0) -> Iterator[Instance]:
    """A list or mapping of shops gives each of them, together with what stands beside them."""
    check_depth(depth)
    items = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node if isinstance(node, list) else ())
    )
    inner: list[Instance] = []
    rest = {}
    for key, item in items:
        is_nest = isinstance(item, dict) or (isinstance(item, list) and dict in map(type, item[:1]))
        may_hold = is_nest and (isinstance(key, int) or role_in(key) not in _PARTS)
        name = key if isinstance(key, str) and isinstance(item, dict) else ""
        found = list(_instances(item, name, depth + 1)) if may_hold else []
        if found and all(_has_times(arrays) for _, arrays in found):
            inner += found
        else:
            rest[str(key)] = item
            if isinstance(node, list):
                break
    if len(inner) > 1 and (isinstance(node, dict) or not rest):
        shared = fields_in(rest)
        check_names(len(inner) * (len(shared) + 1))
        yield from ((name, arrays + shared) for name, arrays in inner)
    else:
        yield title, arrays_in(node[0] if inner and isinstance(node, list) and not rest else node)


def _has_times(arrays: list[Array]) -> bool:
    roles = ("time", "job", "instance", *[""] * any(a.role == "job" for a in arrays))
    return any(a.role in roles and (len(a.axes) > 1 or a.stated.fault) for a in arrays)


def _flat_times(arrays: Sequence[Array]) -> Array | None:
    found = [array for array in arrays if array.role == "time" and array.axes]
    return found[0] if len(found) == 1 else None


def _layouts(instances: list[Instance], choices: Choices) -> Found | None:
    rows: list[GridRow] = []
    named: dict[int, NamedRow] = {}
    layouts: list[Layout | Undecided] = []
    for number, (title, arrays) in enumerate(instances, start=1):
        kept = [array for array in arrays if not _is_ignored(array, choices)]
        with within(f"instance {title or number}" if len(instances) > 1 else ""):
            times = find_times(kept)
            columns, lines = _matrix_as_table(times, kept) if times else _lists_as_table(kept)
            table = filled_rows(
                enumerate(map(list[Cell], lines), start=rows[-1].number + 1 if rows else 0)
            )
            rows += table
            first_row = rows[-1].number + 1 if rows else 0
            numbered = {id(a): replace(a, row=row) for a, row in zip(arrays, count(first_row))}
            rows += [GridRow(array.row, list(array.cells)) for array in numbered.values()]
            named |= {array.row: NamedRow(array.name, False) for array in numbered.values()}
            named |= named_rows([numbered[id(array)] for array in kept])
            times = times or _flat_times(kept)
            others = [numbered[id(array)] for array in kept if array is not times]
            if table:
                found = _table_layouts(table, [numbered[id(a)] for a in columns], others, choices)
            elif times:
                layout = instance_layout(numbered[id(times)], others, choices.rows)
                found = [with_stages(layout, choices)]
            elif len(instances) > 1:
                raise InputError("it has no processing times.")
            else:
                return None
        titles = [a for a in others if a.role in ("id", "instance") and not a.axes][:1]
        titles = [array for array in titles if not is_number(array.cells[0])]
        title = titles[0].cells[0] if titles else title
        layouts += [changed(each, list(map(all_of, titles)), title=title) for each in found]
    return Grid(rows, ",", named=named), layouts


def _is_ignored(array: Array, choices: Choices) -> bool:
    return any([choices.ignore.has(name) for name in {array.name, *array.path}])  # noqa: C419


def _matrix_as_table(times: Array, arrays: list[Array]) -> Table:
    """A matrix with labels: in its first row or column, or beside it, as pandas writes them."""
    if len(times.axes) != 2 or not times.cells:
        return [], []
    rows, lists = times.rows, {(array.name.lower(), array.shape): array for array in arrays}
    header, index = (
        lists.get((key, (times.shape[k],))) for key, k in (("columns", 1), ("index", 0))
    )
    if header and index:
        named = ([name, *row] for name, row in zip(index.cells, rows, strict=True))
        return [times, header, index], [["", *header.cells], *named]
    if header:
        return [times, header], [header.cells, *rows]
    names = {row[0] for row in rows if not is_number(row[0])}
    return [times], rows if len(names) == len(rows) or not any(map(is_number, rows[0])) else []


def _lists_as_table(arrays: list[Array]) -> Table:
    """Lists such as Job, Saw and Mill, or those of a list of operations."""
    by_kind: dict[object, list[Array]] = {}
    for a in (a for a in arrays if len(a.axes) == 1 and a.path and not a.stated.fault):
        by_kind.setdefault((a.path[:-1], a.shape, tuple(a.axes[0].labels)), []).append(a)
    columns = max(by_kind.values(), key=len, default=[])
    roles = {array.role for array in columns}
    is_long = "time" in roles and roles & {"machine", "step"} and roles & {"job", "task"}
    if len(columns) < 2 or not (is_long or roles & {"stage", "one job"} or _are_jobs(columns)):
        return [], []
    labels = [["", *labels] for labels in [columns[0].axes[0].labels] if labels]
    cells = ([array.path[-1], *map(as_id, array.cells)] for array in columns)
    return columns, list(map(list, zip(*labels, *cells, strict=True)))


def _are_jobs(columns: list[Array]) -> bool:
    roles = {array.role for array in columns}
    return (
        "" in roles and "time" not in roles and ("job" in roles or columns[0].axes[0].over == "job")
    )


def _table_layouts(
    table: list[GridRow], columns: list[Array], others: list[Array], choices: Choices
) -> list[Layout | Undecided]:
    has_header = not any(map(is_number, table[0].cells))
    found = find_layouts(Grid(table, ",", is_table=has_header), choices)
    frame = list(map(all_of, columns))
    if isinstance(layout := found[0], Layout):
        lengths = {"job": len(layout.stages[0].cells), "machine": len(layout.stages)}
        for over, stated in stated_sizes(others).items():
            for array in (array for array in others if array.row in stated):
                if stated[array.row] != lengths[over] and not choices.stages:
                    raise InputError(
                        f"{array.name} is {array.cells[0]}, but there are {layout.size}."
                    )
                frame.append(all_of(array))
    return [changed(each, frame) for each in found]
