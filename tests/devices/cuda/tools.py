"""What the tests do about a missing tool, and where they keep what the compilers made."""

import getpass
import hashlib
import os
import tempfile
from pathlib import Path

import pytest


def require(present, tool):
    """Skip the test without this tool, unless PFSP_REQUIRE_TOOLS says that it must be there."""
    if not present:
        give_up = pytest.fail if os.environ.get("PFSP_REQUIRE_TOOLS") else pytest.skip
        give_up(f"needs {tool}")


def built_once(inputs, build):
    """The file that `build(path)` writes, shared by all processes that give the same inputs."""
    import fcntl

    folder = Path(tempfile.gettempdir()) / f"pfsp-gpu-tests-{getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    path = folder / hashlib.sha256(repr(inputs).encode()).hexdigest()[:24]
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            build(path.with_suffix(".part"))
            path.with_suffix(".part").replace(path)
    return path
