"""The parts of a zip file, and the tags in them.

A parser would call Python for each of a million cells, and refuse slips that calamine forgives.
Patterns do neither. None of them goes back over what it has matched.
"""

import io
import re
import zipfile
from codecs import BOM_UTF16_BE, BOM_UTF16_LE

from pfsp_gpu.formats.workbook.marks import MAX_UNPACKED, check_unpacked

PREFIX = rb"(?:[\w.-]++:)?+"
ATTRIBUTES = rb"""((?:[^>"']++|"[^"]*+"|'[^']*+')*+)>?+"""  # after a tag's name, up to its end

_ATTRIBUTE = re.compile(rb"""([^\s="']++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'))?+""")
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)


def unpacked(data: bytes) -> dict[str, bytes]:
    """By their names in lower case."""
    parts, size = {}, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(part.file_size for part in archive.infolist()))
        for part in archive.infolist():
            part.file_size = 2 * MAX_UNPACKED  # the stated size may be false
            with archive.open(part) as stream:
                content = stream.read(MAX_UNPACKED - size + 1)
            check_unpacked(size := size + len(content))
            if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
                content = content.decode("utf-16", "replace").encode()
            parts[part.filename.replace("\\", "/").lower()] = _COMMENT.sub(b"", content)
    return parts


def tag(name: bytes) -> re.Pattern[bytes]:
    """Finds the attributes of each opening tag of a name."""
    return re.compile(b"<" + PREFIX + name + rb"(?=[\s/>])" + ATTRIBUTES)


def attributes(text: bytes) -> dict[bytes, bytes]:
    pairs = [(key, double or single) for key, double, single in _ATTRIBUTE.findall(text)]
    if len(found := dict(pairs)) < len(set(pairs)):
        raise ValueError("a tag has two values for one attribute")
    return found
