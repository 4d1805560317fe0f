"""The container of an xls file: named streams, each a chain of sectors. See [MS-CFB].

Calamine follows a damaged chain without end, so it is given the one stream in a new container.
"""

from collections.abc import Sequence
from struct import pack, unpack_from

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_TABLE, _END, _FREE = -3, -2, -1  # in place of a sector's number
_SMALL = 4096  # shorter streams lie in sectors of 64 bytes, within the root's stream
_LISTED = 109  # sectors of the table of chains that the header has room to name


class Container:
    def __init__(self, data: bytes) -> None:
        (shift,) = unpack_from("<H", data, 30)
        if shift not in (9, 12):
            raise ValueError("its sectors have no proper size")
        self._size, self._data = 2**shift, data[2**shift :]
        directory, self._small_table, more = unpack_from("<i8xi4xi", data, 48)
        listed = list(_numbers(data[76:512]))
        while more >= 0 and len(listed) * self._size < len(data):
            *further, more = _numbers(_sectors(self._data, self._size, [more]))
            listed += further
        listed = [sector for sector in listed if sector >= 0][: len(data) // self._size]
        self._table = _numbers(_sectors(self._data, self._size, listed))
        entries = self._chain(directory)
        self._root: int = unpack_from("<i", entries, 116)[0]
        self.streams: dict[str, tuple[int, int]] = {}  # the first sector and the length
        for at in range(0, len(entries) - 127, 128):
            name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            self.streams.setdefault(name.lower(), unpack_from("<iI", entries, at + 116))

    def read(self, name: str) -> bytes:
        first, length = self.streams[name]
        if length >= _SMALL:
            return self._chain(first)[:length]
        table = _numbers(self._chain(self._small_table))
        return _sectors(self._chain(self._root), 64, _followed(table, first))[:length]

    def _chain(self, first: int) -> bytes:
        return _sectors(self._data, self._size, _followed(self._table, first))


def holding(stream: bytes) -> bytes:
    """A container with one stream, "Workbook". Older calamines need the root to have one too."""
    size = _SMALL
    stream = stream.ljust(size, b"\0")
    after = 2 + -(-len(stream) // size)  # the directory, the root's sector, and the stream
    listed = [*range(after, after + 1 + after // 1000)]
    table = [_END, _END, *range(3, after), _END, *[_TABLE] * len(listed)]
    fields = pack("<5H6x9i", 62, 4, 0xFFFE, 12, 6, 1, len(listed), 0, 0, _SMALL, _END, 0, _END, 0)
    header = SIGNATURE + bytes(16) + fields + _packed(listed, _LISTED)
    directory = _entry("Root Entry", 5, 1, 1, 64) + _entry("Workbook", 2, _FREE, 2, len(stream))
    pieces = (header, directory, bytes(64), stream, _packed(table, len(listed) * size // 4))
    return b"".join(piece + bytes(-len(piece) % size) for piece in pieces)


def _entry(name: str, kind: int, child: int, first: int, length: int) -> bytes:
    text, links = name.encode("utf-16-le"), (_FREE, _FREE, child)
    return pack("<64sH2B3i36xiQ", text, len(text) + 2, kind, 1, *links, first, length)


def _followed(table: Sequence[int], sector: int) -> list[int]:
    chain: dict[int, None] = {}
    while 0 <= sector < len(table):
        if sector in chain:
            raise ValueError("its sectors form a loop")
        chain[sector], sector = None, table[sector]
    return list(chain)


def _sectors(data: bytes, size: int, numbers: Sequence[int]) -> bytes:
    return b"".join(data[number * size : (number + 1) * size] for number in numbers)


def _numbers(data: bytes) -> tuple[int, ...]:
    return unpack_from(f"<{len(data) // 4}i", data)


def _packed(numbers: list[int], count: int) -> bytes:
    return pack(f"<{count}i", *numbers, *[_FREE] * (count - len(numbers)))
