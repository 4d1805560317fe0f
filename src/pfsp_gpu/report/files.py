"""Output files: checked before a search starts, and written whole or not at all."""

import codecs
import os
import secrets
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pfsp_gpu.model.errors import InputError
from pfsp_gpu.report.text import Cell, csv_line

TIMETABLE_SUFFIXES = (".csv", ".xlsx")
CHART_SUFFIXES = (".svg", ".png", ".pdf")
TRACE_SUFFIXES = (".csv", *CHART_SUFFIXES)
PAGE_SUFFIXES = (".html", ".htm")


def check_output(path: Path, suffixes: Collection[str] | None, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that `written_whole` could not write, or that is one of the inputs."""
    if suffixes is not None and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    try:
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"{path}: there is no folder {folder}.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path}: this is a folder or a device, not a file.")
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise InputError(f"{path}: this file is an input. Choose another name.")
            path.open("ab").close()  # fails if it is read-only, or open in Excel on Windows
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror}).") from None


@contextmanager
def written_whole(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_csv(path: Path, rows: Iterable[Iterable[Cell]]) -> None:
    """Excel takes a file for UTF-8 only if it starts with a byte-order mark."""
    with written_whole(path) as file:
        file.write(codecs.BOM_UTF8)
        file.writelines(f"{csv_line(row)}\r\n".encode() for row in rows)
