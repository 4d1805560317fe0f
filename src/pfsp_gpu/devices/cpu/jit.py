"""How Python functions become machine code. Numba is imported when a kernel is defined."""

import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

# Kernels borrow their arrays and never allocate, so they need no reference counting (`_nrt`).
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

_listening = threading.local()


def kernel(function: F) -> F:
    """A function that Python calls. It releases the GIL, and is cached on disk if it can be."""
    import numba

    # Numba notices changes to the kernel's own file only. The name is part of its cache key.
    function.__qualname__ += "_" + _sources_digest(function.__module__)
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # nowhere to write: compile in memory
        dispatcher.enable_caching()
    dispatcher._cache = _ForgivingCache(dispatcher._cache)
    return cast(F, dispatcher)


def inline(function: F) -> F:
    """A helper that only kernels call. LLVM folds it into them."""
    import numba

    return cast(F, numba.njit(**_OPTIONS, forceinline=True, no_cpython_wrapper=True)(function))


def has_feature(name: str) -> bool:
    """Whether kernels may use this extension of x86, on this CPU and under Numba's settings."""
    from numba.core import codegen, config

    listed = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return f"+{name}" in listed.split(",")


@contextmanager
def compile_notices(notify: Callable[[str], None]) -> Iterator[None]:
    """Call `notify`, at most once, if this thread has to compile a kernel."""
    _listening.notify = notify
    try:
        yield
    finally:
        _listening.notify = None


def announce(notice: str) -> None:
    if notify := getattr(_listening, "notify", None):
        _listening.notify = None
        notify(notice)


class _ForgivingCache:
    """Numba's disk cache, except that a full disk or a damaged file only costs a compilation."""

    def __init__(self, disk: Any) -> None:
        self._disk = disk

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = None
        try:
            # The public method first imports all that Numba could compile, which takes longer
            # than the rest of starting up. Finished machine code needs none of it.
            compiled = getattr(self._disk, "_load_overload", self._disk.load_overload)(
                signature, context
            )
        except Exception:
            with suppress(OSError):
                self._disk.flush()
        if compiled is None:
            announce("Compiling for this CPU, outside the time budget. Later runs start at once.")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            self._disk.save_overload(signature, compiled)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._disk, name)


@cache
def _sources_digest(module: str) -> str:
    """A hash of a kernel's module, the project's modules that it draws on, and their constants."""
    seen, constants, pending = set(), set(), [module]
    while pending:
        name = pending.pop()
        seen.add(name)
        for key, value in list(vars(sys.modules[name]).items()):
            if key.isupper() and isinstance(value, int | float):
                constants.add(f"{key}={value}")
            if isinstance(value, ModuleType) and value.__name__ == f"{name}.{key}":
                continue  # a package holds whichever of its modules happen to be imported
            origin = str(getattr(value, "__module__", None) or getattr(value, "__name__", ""))
            if origin.startswith("pfsp_gpu.") and origin not in seen:
                pending.append(origin)
    sources = (Path(str(sys.modules[name].__file__)).read_bytes() for name in sorted(seen))
    return hashlib.sha256(b"".join(sources) + repr(sorted(constants)).encode()).hexdigest()[:12]
