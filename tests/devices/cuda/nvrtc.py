"""NVIDIA's run-time compiler, which needs no GPU, and what it reports about each kernel."""

import ctypes
import pickle
import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tests.devices.cuda.tools import built_once, require

PACKAGES = {12: "nvidia-cuda-nvrtc-cu12", 13: "nvidia-cuda-nvrtc"}
CUPY_OPTIONS = (
    "--std=c++17",
    "-ftz=true",
    "--device-as-default-execution-space",
)  # CuPy adds these


@dataclass(frozen=True)
class Architecture:
    """The limits of one multiprocessor, from the CUDA programming guide."""

    shared_kib: int
    block_shared_kib: int  # what one block may opt in to
    blocks: int
    threads: int
    reserved_bytes: int = 1024  # of shared memory, for each block

    def resident_blocks(self, threads, registers, shared_bytes):
        warps = threads // 32
        by_registers = 4 * (16384 // _round_up(32 * registers, 256)) // warps
        granule = 128 if self.reserved_bytes else 256
        shared = _round_up(max(shared_bytes + self.reserved_bytes, 1), granule)
        by_memory = 1024 * self.shared_kib // shared
        return min(self.blocks, self.threads // threads, by_registers, by_memory)


ARCHITECTURES = {
    60: Architecture(64, 48, 32, 2048, reserved_bytes=0),
    75: Architecture(64, 64, 16, 1024, reserved_bytes=0),
    80: Architecture(164, 163, 32, 2048),
    86: Architecture(100, 99, 16, 1536),
    89: Architecture(100, 99, 24, 1536),
    90: Architecture(228, 227, 32, 2048),
    100: Architecture(228, 227, 32, 2048),
    120: Architecture(100, 99, 24, 1536),
}


@dataclass(frozen=True)
class Compiled:
    ptx: str
    cubin: bytes
    log: str

    @property
    def kernels(self):
        return re.findall(r"\.entry (\w+)", self.ptx)

    def parameters(self, kernel):
        """The PTX type of each parameter, such as "u32"."""
        listing = re.search(rf"\.entry {kernel}\((.*?)\)", self.ptx, re.S)[1]
        return re.findall(r"\.param \.(\w+)", listing)

    def most_threads(self, kernel):
        bound = re.search(rf"\.entry {kernel}\([^{{]*?\.maxntid (\d+)", self.ptx)
        return int(bound[1]) if bound else 1024

    def used(self, kernel, resource):
        """A figure of the report: "registers", "bytes spill stores" or "bytes stack frame"."""
        return int(re.search(rf"properties for {kernel}\n.*?(\d+) {resource}", self.log, re.S)[1])


def find_library(version):
    found = (
        path
        for folder in sys.path
        for path in Path(folder).glob(f"nvidia/*/lib/libnvrtc.so.{version}")
    )
    path = next(found, None)
    require(path, f"NVRTC {version} (pip install '{PACKAGES[version]}=={version}.*')")
    return path


@cache
def compile_for(architecture, source, options):
    """Compile as CuPy would. CUDA 13 has dropped the architectures below sm_75."""
    library = find_library(13 if architecture >= 75 else 12)
    # A compilation that NVRTC finds in its own cache comes with no report.
    report = ("--ptxas-options=-v", "--no-cache")
    flags = (*options, *CUPY_OPTIONS, *report, f"-arch=sm_{architecture}")
    path = built_once(
        (library, library.stat().st_size, source, flags),
        lambda path: path.write_bytes(pickle.dumps(_compile(library, source, flags))),
    )
    return Compiled(*pickle.loads(path.read_bytes()))


def _compile(library, source, flags):
    nvrtc, program = ctypes.CDLL(library), ctypes.c_void_p()

    def output(name):
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{name}Size")(program, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        getattr(nvrtc, f"nvrtcGet{name}")(program, buffer)
        return buffer

    nvrtc.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"kernel.cu", 0, None, None)
    try:
        words = (ctypes.c_char_p * len(flags))(*map(str.encode, flags))
        failed = nvrtc.nvrtcCompileProgram(program, len(flags), words)
        log = output("ProgramLog").value.decode()
        assert not failed, log
        return output("PTX").value.decode(), output("CUBIN").raw, log
    finally:
        nvrtc.nvrtcDestroyProgram(ctypes.byref(program))


def _round_up(value, unit):
    return -(-value // unit) * unit
