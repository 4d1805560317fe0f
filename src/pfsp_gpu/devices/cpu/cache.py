"""Compiled kernels on disk, in the folder that Numba chooses.

Numba's own cache links whatever it finds, and processes race for the numbers in its index. Here
each signature has a file to itself, named after all that its code depends on. The file begins with
a checksum of that name and of the rest, so a damaged or misplaced one only costs a compilation.
"""

import hashlib
import os
import pickle
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize

KEPT_SECONDS = 30 * 24 * 3600  # since a file was last used
CHECKSUM_BYTES = 32
VERSIONS = sys.version, numba.__version__, llvmlite.__version__, np.__version__


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """One kernel's files. `sources` is a hash of its code, and `on_miss` precedes a compilation."""

    def __init__(
        self, function: Callable[..., Any], sources: str, on_miss: Callable[[], None]
    ) -> None:
        self._function, self._sources, self._on_miss = function, sources, on_miss

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's version first imports all that it could compile, which takes longer than the
        # rest of starting up. Finished machine code needs none of it.
        with suppress(Exception):
            path = self._path(signature, context.codegen())
            stored = path.read_bytes()
            checksum, pickled = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
            if checksum == _checksum(path, pickled):
                saved_for, code = pickle.loads(pickled)
                if saved_for == signature:  # two types can print alike
                    with suppress(OSError):
                        os.utime(path)
                    return self._numba.rebuild(context, code)
        self._on_miss()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, RuntimeError):  # no room, or nowhere to write
            if self._numba.check_cachable(compiled):
                self._numba.locator.ensure_cache_path()
                path = self._path(signature, compiled.codegen)
                _remove_unused(path.parent)
                _write(path, serialize.dumps((signature, self._numba.reduce(compiled))))

    @cached_property
    def _numba(self) -> Any:
        """It finds a folder that can be written, and turns machine code into data and back."""
        return caching.CompileResultCacheImpl(self._function)

    def _path(self, signature: Any, codegen: Any) -> Path:
        cpu = codegen.magic_tuple()  # the platform, and the CPU's name and features as Numba is set
        key = hashlib.sha256(repr((self._sources, VERSIONS, cpu, signature)).encode()).hexdigest()
        name = f"{self._numba.filename_base}.{key[:24]}.nbc"
        return Path(self._numba.locator.get_cache_path(), name)


def _checksum(path: Path, pickled: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + pickled).digest()


def _write(path: Path, pickled: bytes) -> None:
    """Other processes see all of the file or none."""
    draft = path.with_name(f"{uuid.uuid4().hex}.nbc.tmp")
    try:
        draft.write_bytes(_checksum(path, pickled) + pickled)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _remove_unused(folder: Path) -> None:
    """Only age tells, since a file that is of no use here may be another computer's.

    The pattern takes in the drafts of killed processes, and the files of Numba's own cache.
    """
    for path in folder.glob("*.nb[ci]*"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                path.unlink()
