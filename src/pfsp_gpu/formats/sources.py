"""Where bytes come from: files, folders and standard input."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from pfsp_gpu.formats.taillard import is_built_in
from pfsp_gpu.model.errors import InputError

MAX_BYTES = 64 * 2**20

_NOT_SHOPS = re.compile(
    r"(?i)[.~].*|__.*|(readme|licen[cs]e|makefile)\b.*|thumbs\.db|desktop\.ini"
    r"|.*\.(md|rst|pdf|docx?|html?|png|svg|jpe?g|jsonl|log|bak|py|ipynb|sh|c|cpp|h|zip|gz|xz|tar)"
)


def source_paths(source: Any) -> list[Path]:
    """The files that an input reads: itself, those in and under a folder, or none."""
    if not isinstance(source, str | os.PathLike) or source == "-" or names_built_in(source):
        return []
    if not (source and os.path.isdir(source)):  # noqa: PTH112 (Path.is_dir raises on long names)
        return [Path(source)]
    found = []
    for folder, folders, names in os.walk(str(os.fspath(source))):
        folders[:] = [name for name in folders if not _NOT_SHOPS.fullmatch(name)]
        found += [Path(folder, name) for name in names if not _NOT_SHOPS.fullmatch(name)]
    return sorted(filter(Path.is_file, found), key=natural)


def names_built_in(source: Any) -> bool:
    """A file wins over a built-in name. A folder does not: write ./taillard for that."""
    return isinstance(source, str) and is_built_in(source) and not Path(source).is_file()


def read_bytes(path: Path | None) -> bytes:
    """The content of a file, or of standard input."""
    try:
        if path is None:
            data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        else:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no such file, folder or built-in name.{_hint(path)}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read: {cause}.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is past the limit of {MAX_BYTES >> 20} MB.")
    return data


def _hint(path: Path | None) -> str:
    beside = [other.name for other in path.parent.glob("*")] if path else []
    from difflib import get_close_matches

    close = get_close_matches(path.name, beside, n=1, cutoff=0.8) if path else []
    return f" Did you mean {close[0]!r}?" if close else ""


def natural(path: Path | str) -> list[Any]:
    """A sort key that puts 2 before 10."""
    parts = re.split(r"(\d{1,100})", str(path))
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]
