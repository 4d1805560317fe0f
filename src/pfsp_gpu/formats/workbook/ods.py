"""The marks of an ods workbook, where a row, a column or a cell may stand for many alike."""

import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from pfsp_gpu.formats.faults import UNCALCULATED, error_text
from pfsp_gpu.formats.grid import check_cells
from pfsp_gpu.formats.workbook.archive import ATTRIBUTES, attributes, tag
from pfsp_gpu.formats.workbook.marks import PASSWORD, Marks, check_unpacked
from pfsp_gpu.model.errors import InputError

MAIN = "content.xml"

_TAG = re.compile(
    rb"<table:(table|table-column|table-row|table-cell|covered-table-cell)(?=[\s/>])%b"
    rb"((?:[^<]++|<(?!/?table:))*+)" % ATTRIBUTES
)
_VALUES = [b"office:%bvalue" % kind for kind in (b"", b"date-", b"time-", b"boolean-", b"string-")]
_PARAGRAPH = re.compile(rb"<text:p(?:>([^<]*+))?")


class _Said(NamedTuple):
    """What the attributes of a tag say."""

    repeats: int
    spans: tuple[int, int]  # further rows and columns
    is_hidden: bool
    is_filled: bool
    is_error: bool
    lacks_value: bool  # it has a formula, and at best a text as its result


def marks(parts: dict[str, bytes]) -> list[Marks]:
    """For each sheet, in the workbook's order."""
    if b"encryption-data" in parts.get("meta-inf/manifest.xml", b""):
        raise InputError(PASSWORD)
    sheets, found, xml = [], Marks(), parts[MAIN]
    rows, column, declared = range(0), 0, 0
    area = height = width = size = 0  # calamine holds all sheets in memory at once
    for match in _TAG.finditer(xml):
        name, text, inside = match.groups()
        repeats, spans, is_hidden, is_filled, is_error, lacks_value = _said(text)
        if name == b"table":
            found, rows, declared = Marks(), range(0), 0
            area, height, width = area + height * width, 0, 0
            sheets += [found] * (b"table:name" in text)
        elif name == b"table-column":
            found.hidden_columns += [range(declared, declared + repeats)] * is_hidden
            declared += repeats
        elif name == b"table-row":
            rows, column = range(rows.stop, rows.stop + repeats), 0
            found.hidden_rows += [rows] * is_hidden
        else:
            left, column = column, column + repeats
            if is_filled:
                if rows.stop > height or column > width:
                    height, width = rows.stop, max(width, column)
                    check_cells(area + height * width)
                if len(text) + len(inside) > 200 or b"text:c" in inside:
                    check_unpacked(size := size + _size(text, inside) * repeats * len(rows))
            if spans != (0, 0):
                found.merges.add((rows.start, rows.start + spans[0], left, left + spans[1]))
            if (is_error or lacks_value) and (fault := _fault(is_error, inside)):
                found.faults |= dict.fromkeys(product(rows, range(left, column)), fault)
    return sheets


def _fault(is_error: bool, inside: bytes) -> str:
    """A result that is the empty text is an empty paragraph. With no result, there is none."""
    if not (paragraph := _PARAGRAPH.search(inside)):
        return UNCALCULATED
    return error_text(paragraph[1] or b"") if is_error else ""


def _size(text: bytes, inside: bytes) -> int:
    """About the length of a cell's text and formula, where spaces too have a count."""
    spaces = (attributes(found).get(b"text:c", 1) for found in tag(b"s").findall(inside))
    return (len(text) + len(inside)) // 2 + sum(abs(int(count)) for count in spaces)


@lru_cache(maxsize=2**12)
def _said(text: bytes) -> _Said:
    said = attributes(text)

    def count(what: bytes) -> int:
        if (number := int(said.get(b"table:number-" + what, 1))) < 0:
            raise ValueError(f"{number} {what.decode()}")
        return number or 1

    has_value, has_formula = any(key in said for key in _VALUES), b"table:formula" in said
    is_error = said.get(b"calcext:value-type") == b"error"
    return _Said(
        count(b"rows-repeated") * count(b"columns-repeated"),
        (count(b"rows-spanned") - 1, count(b"columns-spanned") - 1),
        is_hidden=said.get(b"table:visibility") in (b"collapse", b"filter"),
        is_filled=has_value or has_formula or is_error or b"office:value-type" in said,
        is_error=is_error,
        lacks_value=has_formula and not has_value,
    )
