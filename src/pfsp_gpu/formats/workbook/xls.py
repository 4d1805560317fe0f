"""The marks of an xls workbook, which is a stream of records. See [MS-XLS]."""

from collections import Counter
from collections.abc import Iterator
from struct import calcsize, iter_unpack, unpack_from

from pfsp_gpu.formats.faults import OTHER_ERROR, UNCALCULATED
from pfsp_gpu.formats.grid import check_cells
from pfsp_gpu.formats.workbook.compound import Container
from pfsp_gpu.formats.workbook.marks import PASSWORD, Marks, check_unpacked
from pfsp_gpu.model.errors import InputError

_BEGIN, _END, _CONTINUE, _PASSWORD, _SHEET, _STRINGS = 0x809, 0x0A, 0x3C, 0x2F, 0x85, 0xFC
_DIMENSIONS, _ROW, _COLUMNS, _MERGES = 0x200, 0x208, 0x7D, 0xE5
_FORMULA, _BOOLEAN_OR_ERROR, _NUMBERS, _STRING = 0x06, 0x205, 0xBD, 0xFD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _NUMBERS, _STRING, 0x203, 0x204, 0x27E, 0xD6}
_NESTING = {_BEGIN: 1, _END: -1}  # a chart lies within its sheet
_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}


def records_in(container: Container) -> bytes:
    if "encryptedpackage" in container.streams:
        raise InputError(PASSWORD)
    for name in ("workbook", "book"):
        if name in container.streams:
            return container.read(name)
    raise InputError("this file is not an xls workbook.")


def marks(stream: bytes, container: Container) -> list[Marks]:
    """For each sheet, in the workbook's order."""
    starts, strings, last = [], list[bytes](), 0
    for kind, data in _records(stream, 0):
        last = last if kind == _CONTINUE else kind
        if kind == _PASSWORD:
            raise InputError(PASSWORD)
        if kind == _SHEET:
            starts.append(unpack_from("<I", data)[0])
        elif last == _STRINGS:
            strings.append(data)
    has_summary = "\x05summaryinformation" in container.streams
    sheets, uses, area, size = [], Counter[int](), 0, 0
    for start in starts:
        records = list(_records(stream, start))
        if (size := size + sum(4 + len(data) for _, data in records)) > len(stream):
            raise ValueError("its sheets overlap")
        check_cells(area := area + _area(records))
        uses.update(unpack_from("<I", data, 6)[0] for kind, data in records if kind == _STRING)
        sheets.append(_marks(records, has_summary))
    check_unpacked(sum(uses[k] * length for k, length in enumerate(_lengths(strings))))
    return sheets


def _marks(records: list[tuple[int, bytes]], has_summary: bool) -> Marks:
    """xlwt, which calculates nothing, stores the empty text as the result of every formula.

    Unlike a spreadsheet program, it writes no summary of the document.
    """
    found, empty, formulas, depth = Marks(), [], 0, 0
    for kind, data in records:
        if (depth := depth + _NESTING.get(kind, 0)) > 1:
            continue
        if kind == _FORMULA:
            row, column, sort, code, is_no_number = unpack_from("<HH2xBxB3xH", data)
            formulas += 1
            if (is_no_number, sort) == (0xFFFF, 2):
                found.faults[row, column] = _ERRORS.get(code, OTHER_ERROR)
            elif (is_no_number, sort) == (0xFFFF, 3):
                empty.append((row, column))
        elif kind == _BOOLEAN_OR_ERROR and data[7]:
            found.faults[unpack_from("<HH", data)] = _ERRORS.get(data[6], OTHER_ERROR)
        elif kind == _ROW and data[12] & 0x20:
            (row,) = unpack_from("<H", data)
            found.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS:
            first, last, width, flags = unpack_from("<HHH2xB", data)
            found.hidden_columns += [range(first, last + 1)] * (flags & 1 or not width)
        elif kind == _MERGES:
            found.merges.update(iter_unpack("<4H", data[2 : 2 + 8 * unpack_from("<H", data)[0]]))
    if len(empty) == formulas and not has_summary:
        found.faults |= dict.fromkeys(empty, UNCALCULATED)
    return found


def _area(records: list[tuple[int, bytes]]) -> int:
    """The cells from A1 to the farthest value, all of which calamine holds in memory."""
    height = width = 0
    for kind, data in records:
        if kind in _CELLS:
            row, column = unpack_from("<HH", data)
            column += len(data) // 6 - 2 if kind == _NUMBERS else 0
            height, width = max(height, row + 1), max(width, column + 1)
        elif kind == _DIMENSIONS:  # room is made for the size that a sheet states
            top, bottom, _, right = unpack_from("<4H" if len(data) == 10 else "<2I2H", data)
            if bottom and not 0 <= (bottom - top) * right <= 2**25:
                raise ValueError("a sheet has no proper size")
    return height * width


def _lengths(pieces: list[bytes]) -> Iterator[int]:
    """Of the shared strings. Where one runs on into the next record, it says its width anew."""
    rest = iter(pieces)
    data, at = next(rest, b""), 8
    if data:
        check_cells(unpack_from("<I", data, 4)[0])  # room is made for so many
    while True:
        while at >= len(data) and (following := next(rest, None)) is not None:
            data, at = following, at - len(data)
        if at + 3 > len(data):
            return
        left, flags = unpack_from("<HB", data, at)
        yield left
        form = "<" + "H" * bool(flags & 8) + "I" * bool(flags & 4)
        extras = unpack_from(form, data, at + 3)
        at, step = at + 3 + calcsize(form), 1 + (flags & 1)
        while left * step > len(data) - at and (following := next(rest, b"")):
            left -= (len(data) - at) // step
            data, at, step = following, 1, 1 + (following[0] & 1)
        at += left * step + sum(extras) + (3 * extras[0] if flags & 8 else 0)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and content of each, up to the end of the sheet or of the workbook's own part."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : (at := at + 4 + length)]
        depth += _NESTING.get(kind, 0)
        if kind == _END and depth < 1:
            return
