"""The marks of an xlsx workbook. Only rows that may hold a fault are gone through cell by cell."""

import re
from collections.abc import Iterator
from functools import lru_cache
from html import unescape

from pfsp_gpu.formats.faults import UNCALCULATED, error_text
from pfsp_gpu.formats.grid import check_cells
from pfsp_gpu.formats.workbook.archive import PREFIX, attributes, tag
from pfsp_gpu.formats.workbook.marks import Marks, check_unpacked

MAIN = "xl/workbook.xml"

_YES = (b"1", b"true")
_ROW, _CELL, _FORMULA, _VALUE = map(tag, (b"row", b"c", b"f", b"v"))
_REFERENCE = re.compile(rb"\$?([A-Za-z]{1,9})\$?(\d{1,18})")
# As nearly every program writes a cell: its place, then perhaps a style and a type.
_USUAL = rb' r="([A-Z]{1,3}+)(\d{1,7}+)"(?: [st]="\w++")*+ ?+'
_USUAL_CELL = re.compile(b"<c" + _USUAL + b">")
_ODD_CELL = re.compile(rb"<(?:c(?!%b/?>)|[\w.-]++:c)[\s/>]" % _USUAL)
_MAY_BE_FAULTY = re.compile(
    rb"""=\s*+["']e["']|<[\w.-]++:f[\s/>]|<f(?=[\s/>])(?![^<]*+(?:</f>)?+<v>(?!0<)[^<\s])"""
)
_MAY_BE_HIDDEN = re.compile(rb"""h(?:idden\s*+=\s*+["'][1t]|t\s*+=\s*+["']0)""")
_RESULT = re.compile(rb'<c r="([A-Z]++)[^<]*+<f[^<]*+(?:</f>)?+<v>(?!0<)[^<]')
_SHARED = re.compile(rb"""["']s["'][^<]{0,99}+<%bv>\s*+(\d{1,9})""" % PREFIX)


def marks(parts: dict[str, bytes]) -> list[Marks]:
    """For each sheet, in the workbook's order."""
    targets = {
        link.get(b"Id"): unescape(link.get(b"Target", b"").decode()).lower()
        for link in _all(b"Relationship", parts["xl/_rels/workbook.xml.rels"])
    }
    links = (
        next(value for key, value in sheet.items() if key.endswith(b":id"))
        for sheet in _all(b"sheet", parts[MAIN])
    )
    paths = ["xl/" + targets.get(link, "").lstrip("/").removeprefix("xl/") for link in links]
    sheets = [parts.get(path, b"") for path in paths]
    check_unpacked(sum(map(len, sheets)))  # several may name one part
    check_cells(sum(map(_area, sheets)))
    _check_strings(parts, sheets)
    is_stale = any(calc.get(b"fullCalcOnLoad") in _YES for calc in _all(b"calcPr", parts[MAIN]))
    return [_marks(xml, is_stale) for xml in sheets]


def _marks(xml: bytes, is_stale: bool) -> Marks:
    """XlsxWriter stores 0 for a result that it is not given, and asks for a calculation on opening.

    A spreadsheet program drops that request when it saves. While it stands, a result of 0 is
    believed only in a column where some formula has another.
    """
    found, doubtful = Marks(), _MAY_BE_FAULTY.search(xml)
    calculated = set(map(_column, _RESULT.findall(xml))) if doubtful and is_stale else set()
    for row, said, body in _rows(xml) if doubtful or _MAY_BE_HIDDEN.search(xml) else ():
        if _is_hidden(said, b"ht"):
            found.hidden_rows.append(range(row, row + 1))
        for spot, kind, inside in (
            _cells(row, body) if doubtful and _MAY_BE_FAULTY.search(body) else ()
        ):
            value = _VALUE.search(inside)
            text = inside[value.end() :].partition(b"<")[0].strip() if value else b""
            if kind == b"e":
                found.faults[spot] = error_text(text)
            elif _FORMULA.search(inside) and kind != b"inlineStr":
                is_placeholder = text == b"0" and is_stale and spot[1] not in calculated
                if is_placeholder or not (text or (value and kind == b"str")):
                    found.faults[spot] = UNCALCULATED
    for columns in (c for c in _all(b"col", xml) if _is_hidden(c, b"width")):
        found.hidden_columns.append(range(int(columns[b"min"]) - 1, int(columns[b"max"])))
    for merge in _all(b"mergeCell", xml):
        first, _, last = merge[b"ref"].partition(b":")
        (top, left), (bottom, right) = _spot(first), _spot(last or first)
        found.merges.add((top, bottom, left, right))
    return found


def _is_hidden(said: dict[bytes, bytes], size: bytes) -> bool:
    return said.get(b"hidden") in _YES or said.get(size) in (b"0", b"0.0")


def _all(name: bytes, xml: bytes) -> Iterator[dict[bytes, bytes]]:
    return (attributes(match[1]) for match in tag(name).finditer(xml if name in xml else b""))


def _rows(xml: bytes) -> Iterator[tuple[int, dict[bytes, bytes], bytes]]:
    """The position, attributes and content of each. One with no number follows the last."""
    row = -1
    for said, body in _elements(_ROW, xml):
        row = int(said[b"r"]) - 1 if b"r" in said else row + 1
        yield row, said, body


def _cells(row: int, xml: bytes) -> Iterator[tuple[tuple[int, int], bytes, bytes]]:
    """The place, type and content of those that have any."""
    spot = row, -1
    for said, inside in _elements(_CELL, xml):
        spot = _spot(said[b"r"]) if b"r" in said else (row, spot[1] + 1)
        if b"/" not in said:
            yield spot, said.get(b"t", b""), inside


def _elements(opening: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """The attributes of each such tag, and all that follows it up to the next."""
    match = opening.search(xml)
    while match:
        following = opening.search(xml, match.end())
        yield attributes(match[1]), xml[match.end() : following.start() if following else None]
        match = following


def _area(xml: bytes) -> int:
    """The cells from A1 to the farthest value, all of which calamine holds in memory."""
    usual = _USUAL_CELL.findall(xml)
    height = max(map(int, {row for _, row in usual}), default=0)
    width = max(map(_column, {letters for letters, _ in usual}), default=-1) + 1
    if _ODD_CELL.search(xml):
        for row, _, body in _rows(b"<row>" + xml):  # cells may come before any row
            for (r, k), _, _ in _cells(row, body):
                height, width = max(height, r + 1), max(width, k + 1)
    return height * width


def _check_strings(parts: dict[str, bytes], sheets: list[bytes]) -> None:
    xml = parts.get("xl/sharedstrings.xml", b"")
    for table in _all(b"sst", xml):
        check_cells(int(table.get(b"uniqueCount") or 0))  # room is made for so many
    sizes = dict(enumerate(map(len, tag(b"si").split(xml)[2::2])))
    check_unpacked(
        sum(sizes.get(int(k), 0) for sheet in sheets for k in _SHARED.findall(sheet)) // 2
    )


def _spot(reference: bytes) -> tuple[int, int]:
    if not (match := _REFERENCE.fullmatch(reference)) or not int(match[2]):
        raise ValueError(f"there is no cell {reference.decode()}")
    return int(match[2]) - 1, _column(match[1].upper())


@lru_cache(maxsize=2**14)
def _column(letters: bytes) -> int:
    return 26 * (_column(letters[:-1]) + 1) + letters[-1] - ord("A") if letters else -1
