"""Giving a test the GPU that it asks for."""

import sys

import pytest

from pfsp_gpu.devices.cuda import probe
from tests.devices.cuda.emulator import require_compiler
from tests.devices.cuda.fake_cupy import FakeCupy, FakeGpu
from tests.devices.cuda.nvrtc import find_library

CUDA_DEVICES = ["emulator", pytest.param("gpu", marks=pytest.mark.gpu)]
SANITIZERS = pytest.mark.parametrize("sanitizer", ["races", "memory"])


def start_afresh(monkeypatch):
    """Forget, for one test, what this process knows about GPUs."""
    monkeypatch.setattr(probe._process, "outcomes", {})
    monkeypatch.setattr(probe._process, "started_cuda", None)


def emulate(monkeypatch, *gpus, **options):
    """Make `import cupy` give these emulated GPUs, or a single ordinary one."""
    require_compiler()
    cupy = FakeCupy(list(gpus) or [FakeGpu()], **options)
    find_library(cupy.cuda.runtime.runtimeGetVersion() // 1000)
    start_afresh(monkeypatch)
    monkeypatch.setitem(sys.modules, "cupy", cupy)
    return cupy


def provide(monkeypatch, device):
    """One of CUDA_DEVICES, as GPU 0."""
    if device == "emulator":
        emulate(monkeypatch)
    elif not probe.count_gpus():
        pytest.skip("needs a CUDA device")
