"""Standard output and standard error, whatever they are connected to."""

import codecs
import io
import os
import shutil
import sys
import threading
from contextlib import suppress
from typing import TextIO

from pfsp_gpu.model.errors import BackendError, InputError
from pfsp_gpu.report.text import printable

_STAND_INS = {"×": "x", "·": "*", "−": "-", "–": "-", "λ": "lambda", "━": "#", "─": "-"}
_STAND_INS |= {"→": "->", "…": "..."}
_ERASE_LINE = "\r\x1b[K"

_lock = threading.RLock()
_status = ""  # the live line, which stays below all that is printed


def prepare_streams() -> None:
    """Make printing safe where a stream is closed, or cannot encode every character."""
    codecs.register_error("pfsp-gpu", _stand_in)
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:  # or else the next file opened would take its place
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, "w"))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="pfsp-gpu")


def redirect_as_utf8() -> None:
    """For a document on standard output. Windows would write a file in its local code page."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)


def show(*lines: str) -> None:
    """Print on standard output. Users' text must have been made `printable`."""
    try:
        _print(sys.stdout, "\n".join(lines))
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output") from None


def tell(line: str) -> None:
    """Print one line on standard error. If that fails, there is nowhere left to say so."""
    with suppress(OSError):
        _print(sys.stderr, printable(line))


def explain(error: BaseException) -> str:
    """Any error as a sentence."""
    if isinstance(error, InputError | BackendError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    return f"{str(error).rstrip('.')} ({type(error).__name__}).".lstrip()


def exit_status(error: BaseException) -> int:
    return 2 if isinstance(error, InputError) else 1


def is_live() -> bool:
    """Whether standard error is a terminal on which a line can be redrawn."""
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def width() -> int:
    with suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return shutil.get_terminal_size().columns


def set_status(line: str) -> None:
    """Replace the live line. It must be narrower than the terminal; an empty one removes it."""
    global _status
    with _lock:
        if line != _status:
            _status = line
            _draw(line)


def _print(stream: TextIO, text: str) -> None:
    with _lock:
        if _status:
            _draw("")
        try:
            stream.write(text + "\n")
            stream.flush()
        finally:
            if _status:
                _draw(_status)


def _draw(line: str) -> None:
    with suppress(OSError):
        sys.stderr.write(_ERASE_LINE + line)
        sys.stderr.flush()


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _STAND_INS.get(character, ascii(character)[1:-1]), error.start + 1
