"""Assignments, as OPL, MiniZinc, AMPL, Python, MATLAB, Julia and C write them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise, takewhile
from math import prod

from pfsp_gpu.formats.arrays.ampl import ampl_values
from pfsp_gpu.formats.arrays.array import Node, Stated, check_depth, check_names, nested, span
from pfsp_gpu.formats.arrays.tokens import ROW_IN_COMMENT, Token, is_ampl, statements
from pfsp_gpu.formats.numerals import whole
from pfsp_gpu.model.errors import InputError

# These hand on the values that they are given.
_WRAPPER = re.compile(
    r"(?i)(\w+\.)*((as)?array(\dd)?|matrix|tensor|dataframe|list|tuple|dict|c|vec|u?int\d*|float\d*)"
)


def assignments(text: str) -> list[tuple[str, Stated]]:
    """Each value with its name, or none if the text has the rows of a table.

    Any other statement that holds a number is named by its line.
    """
    values: list[tuple[str, Stated]] = []
    declared: dict[str, Stated] = {}
    given: dict[str, Node] = {}
    rows = 0
    for count, tokens in enumerate(statements(text), start=1):
        check_names(count)
        first = tokens[0]
        if first.kind == "comment":
            if ROW_IN_COMMENT.search(first.text):
                values.append((f"comment in line {first.line}", Stated("0")))
            continue
        if is_ampl(tokens):
            found = list(ampl_values(tokens, declared))
        elif first.text == "#" and len(tokens) == 4:  # define
            found = [(tokens[2].text, Stated(tokens[3].text))]
        else:
            found = list(_assignment(tokens, declared, given))
        if not found and any(token.kind == "numbers" for token in tokens):
            values.append((f"line {first.line}", Stated("0")))
        if (rows := rows + _is_row(tokens)) > 1:
            return []
        given |= {name: value.node for name, value in found}
        values += found
    return values


def _is_row(tokens: list[Token]) -> bool:
    """Whether a line is only cells, some of them numbers, or at least begins like that."""
    cells = list(
        takewhile(lambda t: t.kind in ("numbers", "word", "text") or t.text in ",|", tokens)
    )
    numbers = sum(len(token.values) for token in cells if token.kind == "numbers")
    return numbers > (len(cells) < len(tokens))


def _assignment(
    tokens: list[Token], declared: dict[str, Stated], given: dict[str, Node]
) -> Iterator[tuple[str, Stated]]:
    line, changed = tokens[0].line, tokens[0].text.partition(".")[0]
    sign = next((k for k, token in enumerate(tokens) if token.kind == "is"), None)
    is_call = _WRAPPER.fullmatch(tokens[0].text) and [t.text for t in tokens[1:3]] == ["(", "["]
    if tokens[0].kind == "open" or is_call:
        sign = -1
    elif len(tokens) > 2 and tokens[1].text == ":" and tokens[2].kind != "word":
        sign = 1
    name, indices = _target(tokens[:sign]) if sign != -1 else ("", [])
    value = [] if sign is None else tokens[sign + 1 :]
    if changed in given and len(tokens) > 1 and sign != 1 and name.partition(".")[0] == changed:
        yield changed, Stated([], fault=f"line {line} changes it")
    elif not value or value[0].text == ".":
        declared[name] = Stated(None, indices)
    else:
        indices = indices or list(declared.get(name, Stated(None)).indices)
        try:
            yield name, _shaped(_Parser(value).whole(indices), given)
        except InputError as error:
            numbers = [cell for token in value if token.kind == "numbers" for cell in token.values]
            yield name, Stated(numbers, fault=f"in line {line}, {str(error).rstrip('.')}")


def _target(tokens: list[Token]) -> tuple[str, list[str]]:
    """The name and indices in such as `int p[N][M]` or `array[JOBS, 1..m] of int: p`."""
    text = " ".join(token.text for token in tokens[:100])
    indices = [k.strip() for inside in re.findall(r"\[([^][]*)\]", text) for k in inside.split(",")]
    text = re.sub(r"\[[^][]*\]|\([^()]*\)|\{[^{}]*\}|[\"']", " ", text)
    if typed := re.match(r"(\w+) : (?::|(?i:list|np|dict|int|float))", text):  # p: list[int]
        return typed[1], []
    words = re.findall(r"[\w.]+", text)
    has_spaces = len(words) > 1 and not re.search(
        r"int|float|double|const|range|:|<|let|va[rl]|enum", text
    )
    return " ".join(words if has_spaces else words[-1:]), list(filter(None, indices))


def _shaped(value: Stated, given: dict[str, Node]) -> Stated:
    """A flat list in rows, if the lengths of its indices are known."""
    if len(value.indices) < 2 or not isinstance(node := value.node, list):
        return value
    check_depth(len(value.indices))
    lengths = [_length(index, given) for index in value.indices]
    if not all(isinstance(item, str) for item in node) or not all(lengths):
        return value
    if prod(lengths) != len(node):
        size = " × ".join(map(str, lengths))
        raise InputError(f"there are {len(node):,} values, where {size} are needed")
    for length in reversed(lengths[1:]):
        node = [node[start : start + length] for start in range(0, len(node), length)]
    return replace(value, node=node)


def _length(index: str, given: dict[str, Node]) -> int:
    if isinstance(members := given.get(index), list):
        return len(members)
    ends = (given.get(end.strip(), end.strip()) for end in index.split("..", 1))
    text = "..".join(end if isinstance(end, str) else "" for end in ends)
    return max(span(text) or whole(text) or 0, 0)


class _Parser:
    """Reads values that are written out. It calculates nothing."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = [Token("end", "", 0), *reversed(tokens)]
        self._indices: list[str] = []

    def whole(self, indices: list[str]) -> Stated:
        self._indices = indices
        self._skip("\n")
        if self._tokens[-1].text == "new":  # Java
            while self._tokens[-1].text not in ("{", ""):
                self._tokens.pop()
        values = self._values(0)
        rest = "".join(token.text for token in reversed(self._tokens)).strip("\n,")
        if rest not in ("", "'", ".T", ".transpose()"):
            raise InputError("it is calculated, and not written out")
        node = values[0] if len(values) == 1 else values
        return Stated(node, self._indices[::-1] if rest else self._indices)

    def _values(self, depth: int) -> list[Node]:
        """One value, or a run of numbers."""
        check_depth(depth)
        token = self._tokens.pop()
        if token.kind == "open" or token.text == "<":
            return [self._group(depth, is_outermost=not depth)]
        if token.kind == "word" and self._tokens[-1].text in ("(", "["):
            return [self._call(token.text, depth)]
        if token.kind not in ("numbers", "word", "text"):
            raise InputError("it is calculated, and not written out")
        return [""] if token.text in ("None", "null", "nothing") else token.values

    def _call(self, function: str, depth: int) -> Node:
        if not _WRAPPER.fullmatch(function):
            raise InputError(f"it is calculated by {function[:40]}, and not written out")
        if self._tokens[-1].text == "[":  # Julia's Int[1 2; 3 4]
            return self._values(depth)[0]
        self._tokens.pop()
        arguments = self._group(depth - 1, is_outermost=False)
        if isinstance(arguments, list) and re.fullmatch(r"array\dd", function) and arguments:
            self._indices = [index if isinstance(index, str) else "" for index in arguments[:-1]]
            return arguments[-1]
        return arguments[0] if isinstance(arguments, list) and len(arguments) == 1 else arguments

    def _group(self, depth: int, is_outermost: bool) -> Node:
        """Up to the closing bracket: a list, rows with ; or | or line ends between, or a dict."""
        rows: list[list[Node]] = [[]]
        lines: list[int] = []  # how many values there are at each line end with no comma
        keyed: list[tuple[list[str], Node]] = []
        last = ""
        while (token := self._tokens[-1]).kind != "close" and token.text not in (">", ""):
            if token.text == "dtype" and len(self._tokens) > 3:
                del self._tokens[-3:]
            elif token.text in (",", ";", "|", "\n"):
                self._tokens.pop()
                rows += [[]] * (token.text in ";|")
                lines += [len(rows[0])] * (token.text == "\n" and last != ",")
            elif (token.kind == "is" or token.text == ":") and rows[-1]:
                self._tokens.pop()
                self._skip("\n")
                key = rows[-1].pop()
                value, *next_key = self._values(depth + 1)
                keyed.append((list(map(str, key)) if isinstance(key, list) else [str(key)], value))
                rows[-1] += next_key
            else:
                rows[-1] += self._values(depth + 1)
            last = token.text
        if not token.text or (keyed and any(rows)):
            raise InputError("its brackets hold something else than a list or a mapping")
        self._tokens.pop()
        if keyed:
            return nested(iter(keyed))
        if len(rows) > 1:
            return list(filter(None, rows))
        return _by_lines(rows[0], lines) if is_outermost else rows[0]

    def _skip(self, text: str) -> None:
        while self._tokens[-1].text == text:
            self._tokens.pop()


def _by_lines(values: list[Node], ends: list[int]) -> list[Node]:
    """In MATLAB and Julia a line is a row. Lines of unequal length are only wrapped."""
    cuts = list(dict.fromkeys(chain([0], ends, [len(values)])))
    rows = [values[start:end] for start, end in pairwise(cuts)]
    is_matrix = len(rows) > 1 == len(set(map(len, rows))) < len(rows[0])
    return rows if is_matrix and all(isinstance(value, str) for value in values) else values
