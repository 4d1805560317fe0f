"""What all kernels rely on: their arguments' types, and where a block's scratch lies."""

import numpy as np

from pfsp_gpu.devices.cuda import source
from pfsp_gpu.devices.cuda.probe import open_gpu
from pfsp_gpu.devices.cuda.source import Build
from tests.devices.provide import emulate

KERNELS = """
extern "C" __global__ void locate(uint8* scratch, int64 bytes, int64* offsets) {
  if (threadIdx.x == 0) offsets[blockIdx.x] = workspace<false>(scratch, bytes) - scratch;
}

extern "C" __global__ void add(float single, double twice, uint32 whole, double* sum) {
  if (threadIdx.x == 0) *sum = single + twice + whole;
}
"""


def kernel(monkeypatch, name):
    emulate(monkeypatch)
    gpu, text = open_gpu(0), Build.of("common.cuh").source + KERNELS
    monkeypatch.setattr(source, "_joined", lambda file: text)
    return gpu, gpu.kernel(Build.of("these tests' own"), name)


def test_scratch_may_be_larger_than_4_gib(monkeypatch):
    gpu, locate = kernel(monkeypatch, "locate")
    for size in (2**30 + 16, 2**32 + 16):
        offsets = gpu.empty(6, np.int64)
        locate.launch(6, scratch=gpu.empty(1, np.uint8), bytes=size, offsets=offsets)
        assert gpu.download(offsets).tolist() == [block * size for block in range(6)]


def test_numbers_arrive_as_the_types_that_the_kernel_declares(monkeypatch):
    gpu, add = kernel(monkeypatch, "add")
    total = gpu.empty(1, np.float64)
    add.launch(1, single=0.1, twice=0.1, whole=2**31 + 1, sum=total)
    assert gpu.download(total)[0] == float(np.float32(0.1)) + 0.1 + (2**31 + 1)


def test_fewer_large_blocks_are_resident_than_small_ones(monkeypatch):
    gpu, add = kernel(monkeypatch, "add")
    resident = [add.resident_blocks(0, threads) / gpu.processors for threads in (32, 256)]
    assert resident == [16, 6]
