"""Lines such as "jobs = 4", and rows of numbers under lines such as "setup_time ="."""

import re

from pfsp_gpu.formats.arrays.array import Node, Stated, check_names
from pfsp_gpu.formats.arrays.names import caption_order, role_in
from pfsp_gpu.formats.arrays.tokens import COMMENT, NUMBER, ROW_IN_COMMENT
from pfsp_gpu.formats.labels import understand

UNNAMED = "the matrix"

_ROW = re.compile(rf"(?:- +)?\[? *+({NUMBER}(?:(?:[ \t]*+[,;][ \t]*+|[ \t]++){NUMBER})*+)[] ,;]*+")
_NAME = r"([^\W\d][\w ()]{0,60}?) ?[ \t]*+[=:]"
_NAMED = re.compile(rf"{_NAME}[ \t]*+(.*)")
_SCALARS = re.compile(rf"{_NAME} *+({NUMBER})[ \t,;]*+")
_SEPARATED = re.compile(r"\d,\d")


def blocks(text: str) -> list[tuple[str, Stated]]:
    """Each value with its name. None at all if a line belongs to a table with labels."""
    found: list[tuple[str, list[list[list[str]]]]] = []  # a name, and its blocks of rows
    comments: list[tuple[str, Stated]] = []
    captions: dict[int, list[str]] = {}  # of the blocks, by the place of their name in found
    is_open = is_named = False  # rows belong to the last name; a line with = or : has been seen
    for number, whole_line in enumerate(text.split("\n"), start=1):
        check_names(len(found))
        line = re.sub(COMMENT, "", whole_line).strip() or _in_comment(whole_line)
        if ROW_IN_COMMENT.search(whole_line) and not line:
            comments.append((f"comment in line {number}", Stated("0")))
        if row := _row(line):
            if not is_named or (is_open and not found[-1][0]):
                return []
            if not is_open:
                found.append((UNNAMED, [[]]))
            found[-1][1][-1].append(row)
            is_open = True
        elif not line.strip("-=") or (is_open and _is_part(line, found[-1][0])):
            if line.strip("-="):
                captions.setdefault(len(found) - 1, []).append(line)
            if is_open and found[-1][1][-1]:
                found[-1][1].append([])
        elif len(scalars := _SCALARS.findall(line[:500])) > 0 and not _SCALARS.sub("", line):
            found += [(name, [[[value]]]) for name, value in scalars]
            is_open, is_named = False, True
        elif named := _NAMED.fullmatch(line):
            row = _row(named[2])
            found.append((named[1], [[row or [named[2]]] if named[2] else []]))
            is_open, is_named = bool(row) or not named[2], True
        elif re.search(r"\d[ \t,;|]+\d", line):
            return []
        else:  # a title, or a caption if all its words are known
            is_caption = understand(line).is_bare and role_in(line) not in ("job", "machine", "id")
            found += [(f"line {number}", [[["0"]]])] * bool(re.search(r"\d", line))
            found.append((line * is_caption, [[]]))
            is_open = True
    filled = ((k, name, parts) for k, (name, parts) in enumerate(found) if any(parts))
    return [(name, _in_order(parts, captions.get(k, []))) for k, name, parts in filled] + comments


def _in_order(parts: list[list[list[str]]], captions: list[str]) -> Stated:
    """The blocks in the order of the machines that their captions name."""
    parts, order = list(filter(None, parts)), caption_order(captions)
    if order is not None and len(order) == len(parts):
        return Stated(_node([parts[k] for k in order]))
    fits = order == list(range(len(captions)))
    return Stated(_node(parts), fault="" if fits else "its captions do not name each machine once")


def _in_comment(line: str) -> str:
    """A comment such as "# due dates" is a caption, so that its row is not taken for times."""
    text = line.strip("#/%!:= \t")
    is_caption = role_in(text[:100]) in ("due", "release", "weight", "setup") and len(text) > 2
    return f"{text} =" if is_caption and re.fullmatch(r"[^\W\d]+( [^\W\d]+)?", text) else ""


def _row(line: str) -> list[str]:
    if not (match := _ROW.fullmatch(line)):
        return re.split(r" *, *", line) if re.fullmatch(r", *\d[\d., ]*", line) else []
    numbers = match[1]
    if _SEPARATED.search(numbers) and re.search(r"\d[ \t;]+\d", numbers):
        return numbers.replace(";", " ").split()  # these are decimal commas
    return numbers.replace(",", " ").replace(";", " ").split()


def _is_part(line: str, name: str) -> bool:
    """Whether a line such as "Machine 2:" heads the next block of setups."""
    return role_in(name) == "setup" and role_in(line) == "stage" and len(line.split()) < 3


def _node(parts: list[list[list[str]]]) -> Node:
    """Without the levels that hold only one thing."""
    node: Node = list(filter(None, parts))
    if len(node) > 1 and any(len(part) == 1 for part in node):
        node = [row for part in node for row in part]  # a blank line after each row
    while isinstance(node, list) and len(node) == 1:
        node = node[0]
    return node
