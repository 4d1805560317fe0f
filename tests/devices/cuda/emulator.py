"""Builds CUDA source with g++ against emulator.h, and runs each launch as a process."""

import platform
import re
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np

from pfsp_gpu.devices.cuda.gpu import cycles
from tests.devices.cuda.tools import built_once, require

HERE = Path(__file__).parent
FLAGS = ("-std=c++17", "-O1", "-ffp-contract=off", "-fno-strict-aliasing", "-fcf-protection=none")
SECONDS_A_READING = 2**17 / cycles(1)  # by which `clock64` moves on, on average
SANITIZERS = {
    None: (),
    "races": ("-g1", "-fsanitize=thread"),
    "memory": ("-g1", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover"),
}


class KernelFault(RuntimeError):
    """A launch that crashed or hung, or that a sanitizer stopped."""


def require_compiler():
    is_supported = (platform.system(), platform.machine()) == ("Linux", "x86_64")
    require(is_supported and shutil.which("g++"), "g++ on x86-64 Linux")


class Program:
    def __init__(self, source, options=(), sanitizer=None):
        require_compiler()
        assert not re.search(r"(?<!extern )__shared__", source), "each thread would get its own"
        kernels = re.findall(r"__global__ void\s+(?:__launch_bounds__\(.*\)\s+)?(\w+)\(", source)
        calls = "".join(f'if (!strcmp(argv[1], "{k}")) emulator::launch({k});' for k in kernels)
        text = f'#include "launcher.h"\n#line 1\n{source}\nint main(int, char** argv) {{{calls}}}'
        defines = [option for option in options if option.startswith("-D")]
        command = ["g++", *FLAGS, *SANITIZERS[sanitizer], *defines, f"-I{HERE}", "-xc++", "-"]
        headers = [path.read_text() for path in sorted(HERE.glob("*.h"))]
        self._path = built_once(
            (command, text, headers),
            lambda path: subprocess.run([*command, "-o", path], input=text.encode(), check=True),
        )
        # The sanitizers of older compilers crash on the wide address randomisation of new kernels.
        fixed = ["setarch", "-R"]
        allowed = sanitizer and not subprocess.run([*fixed, "true"], capture_output=True).returncode
        self._prefix = fixed if allowed else []

    def launch(self, kernel, blocks, threads, arguments, shared_bytes=0, seed=0):
        """Run a kernel on NumPy arrays, in place. `seed` shuffles the threads' turns."""
        message = [struct.pack("4q", blocks, threads, shared_bytes, seed)]
        for index, value in enumerate(arguments):
            if value is None:
                message.append(struct.pack("5q", True, index, 0, 0, 0))
                continue
            first = next(k for k, other in enumerate(arguments) if other is value)
            kind = (ord(value.dtype.kind), value.itemsize, value.nbytes)
            message.append(struct.pack("5q", isinstance(value, np.ndarray), first, *kind))
            message.append(value.tobytes() if first == index else b"")
        command = [*self._prefix, self._path, kernel]
        done = subprocess.run(command, input=b"".join(message), capture_output=True)
        if done.returncode:
            raise KernelFault(done.stderr.decode() or f"signal {-done.returncode}")
        offset = 0
        for value in arguments:
            is_sent, offset = done.stdout[offset], offset + 1
            if is_sent:
                value.flat = np.frombuffer(done.stdout, value.dtype, value.size, offset)
                offset += value.nbytes
