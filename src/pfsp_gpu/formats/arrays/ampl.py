"""The statements `param` and `set` of AMPL and GMPL."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from pfsp_gpu.formats.arrays.array import Node, Stated, nested
from pfsp_gpu.formats.arrays.tokens import Token
from pfsp_gpu.formats.numerals import is_number
from pfsp_gpu.model.errors import InputError

Entry = tuple[Sequence[str], str]


def ampl_values(tokens: list[Token], declared: dict[str, Stated]) -> Iterator[tuple[str, Stated]]:
    """The values in a statement. One that only declares a name is noted in `declared`."""
    words: list[str] = []
    lines: list[int] = []
    for token in (token for token in tokens if token.text != "\n"):
        words += [":="] if token.kind == "is" else token.values
        lines += [token.line] * (len(words) - len(lines))
    start = next((k for k, word in enumerate(words) if word in (":", ":=", "[", "(")), len(words))
    head = words[1:start]
    default = "".join(head[head.index("default") + 1 :][:1]) if "default" in head else ""
    name = head[0] if head[:1] not in ([], ["default"]) else ""
    earlier = declared.get(name, Stated(None))
    indices = " ".join(head).partition("{")[2].partition("}")[0].split(",") * ("{" in head)
    indices, default = indices or list(earlier.indices), default or earlier.default
    kept = [k for k in range(start, len(words)) if words[k] != ","]
    data, lines = [words[k] for k in kept], [lines[k] for k in kept]
    if not data or "{" in head:
        declared[name] = Stated(None, indices, default)
    elif words[0] == "set":
        members = data[1:]
        fault = "it is a set of tuples, or one of many" * bool({"(", "["} & set(data))
        is_range = len(members) == 1 and ".." in members[0]
        yield name, Stated(members[0] if is_range else members, fault=fault)
    elif len(data) == 2 and name:
        yield name, Stated(data[1])
    else:
        try:
            columns = {name: _entries(data, lines, len(indices))} if name else _columns(data, lines)
            found: dict[str, Node] = {key: nested(each) for key, each in columns.items()}
        except InputError as error:
            yield name or "param", Stated(data, fault=str(error).rstrip("."))
        else:
            yield from ((key, Stated(node, indices, default)) for key, node in found.items())


def _columns(data: list[str], lines: list[int]) -> dict[str, Iterator[Entry]]:
    """Several at once, as in `param: JOBS: due weight := A 30 2 B 20 1`."""
    start = data.index(":=") if ":=" in data else 0
    names = " ".join(data[:start]).rpartition(":")[2].split()
    rest = data[start + 1 :]
    rows = _rows(rest, _index_count(rest, lines[start + 1 :], len(names)) + len(names))

    def column(k: int) -> Iterator[Entry]:
        return ((row[: -len(names)], _value(row[k - len(names)])) for row in rows)

    return {name: column(k) for k, name in enumerate(names)}


def _entries(data: list[str], lines: list[int], count: int) -> Iterator[Entry]:
    """Tables and lists. After a slice such as [M1,*,*] they give only its starred indices."""
    marks = [k for k, word in enumerate(data) if word in ("[", "(", ":")]
    template: list[str] = []
    turned = False
    for start, end in zip([0, *marks], [*marks, len(data)], strict=True):
        part = data[start:end]
        closer = {"[": "]", "(": ")", ":": ":="}.get("".join(part[:1]), ":=")
        cut = part.index(closer) if closer in part else len(part)
        inside, rest = part[1:cut], [word for word in part[cut + 1 :] if word != ":="]
        entries: list[Entry] = []
        if part[:1] == ["("]:
            if inside != ["tr"] or rest:
                raise InputError("it is a formula, and not a table")
            turned = True
        elif part[:1] == [":"]:
            for row in _rows(rest, len(inside) + 1):
                cells = zip(inside, row[1:], strict=True)
                entries += [((k, row[0]) if turned else (row[0], k), cell) for k, cell in cells]
        else:
            template, turned = (inside, False) if part[:1] == ["["] else (template, turned)
            free = template.count("*") if template else count
            if not (template or free):
                free = _index_count(rest, lines[end - len(rest) : end], 1)
            entries = [(row[:-1], row[-1]) for row in _rows(rest, free + 1)]
        if not template:
            yield from ((given, _value(cell)) for given, cell in entries)
            continue
        for given, cell in entries:
            if len(given) != template.count("*"):
                raise InputError("a table does not fit the slice before it")
            stars = iter(given)
            yield [next(stars) if k == "*" else k for k in template], _value(cell)


def _index_count(words: list[str], lines: list[int], values: int) -> int:
    """With no model at hand: as few indices as make every line whole and every entry distinct."""
    widths = {len(list(line)) for _, line in groupby(lines)}
    for count in (1, 2, 3):
        width = count + values
        keys = list(zip(*(words[k::width] for k in range(count)), strict=False))
        fits = all(each % width == 0 for each in widths) and len(set(keys)) == len(keys)
        if fits and all(cell == "." or is_number(cell) for cell in words[count::width]):
            return count
    raise InputError("its lines do not each hold whole entries, with indices of their own")


def _rows(words: list[str], width: int) -> list[list[str]]:
    if len(words) % width:
        raise InputError(f"a value is missing, or one is too many, for rows of {width}")
    return [words[start : start + width] for start in range(0, len(words), width)]


def _value(word: str) -> str:
    return "" if word == "." else word
