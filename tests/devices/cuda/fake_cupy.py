"""A stand-in for the few parts of CuPy that the project uses, with the emulator for its GPUs.

It refuses what CuPy or a device would refuse, and also what they would silently get wrong.
NVRTC really compiles each kernel, for its parameter list and its registers.
"""

import math
import threading
import weakref
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from tests.devices.cuda.emulator import KernelFault, Program
from tests.devices.cuda.nvrtc import ARCHITECTURES, compile_for

DEFAULT_SHARED_BYTES = 48 * 1024


class CudaError(RuntimeError):
    def __init__(self, status, text):
        super().__init__(text)
        self.status = status


@dataclass
class FakeGpu:
    name: str = "Emulated GPU"
    architecture: int = 86
    processors: int = 2
    memory: int = 2**30
    launches_left: float = math.inf  # after these it fails, and stays failed
    load_error: Exception | None = None  # what getting a kernel raises
    launches: int = 0
    used: int = 0
    has_context: bool = False
    fault: str = ""
    fault_status: int = 700

    @property
    def limits(self):
        return ARCHITECTURES[max(self.architecture, 60)]


class FakeCupy:
    __version__ = "14.2.0"

    def __init__(self, gpus, *, driver=13000, runtime=13000, has_nvrtc=True, sanitizer=None):
        self.gpus, self.has_nvrtc, self.sanitizer = gpus, has_nvrtc, sanitizer
        self.edit = lambda source: source  # lets a test plant a fault
        self._thread = threading.local()
        self.cuda = SimpleNamespace(
            runtime=SimpleNamespace(
                is_hip=False,
                driverGetVersion=lambda: driver,
                runtimeGetVersion=lambda: runtime,
                getDeviceCount=self._count,
                getDeviceProperties=self._properties,
                getDevice=lambda: getattr(self._thread, "device", 0),
                setDevice=self._set_device,
                memGetInfo=lambda: (self.gpu.memory - self.gpu.used, self.gpu.memory),
            ),
            driver=SimpleNamespace(
                ctxGetCurrent=lambda: int(hasattr(self._thread, "device")),
                occupancyMaxActiveBlocksPerMultiprocessor=FakeKernel.resident_blocks,
            ),
            Event=FakeEvent,
            nvrtc=SimpleNamespace(getVersion=self._nvrtc_version),
        )

    @property
    def gpu(self):
        """The calling thread's device."""
        gpu = self.gpus[self.cuda.runtime.getDevice()]
        if gpu.fault:
            raise CudaError(gpu.fault_status, f"cudaErrorIllegalAddress: {gpu.fault}")
        return gpu

    def make_wrong(self):
        """Let the heat bath draw other noise: its answers stay valid, but are not the CPU's."""
        self.edit = lambda source: source.replace("noise + b % GROUP", "noise")

    def empty(self, shape, dtype):
        gpu, size = self.gpu, int(np.prod(shape)) * np.dtype(dtype).itemsize
        if gpu.used + size > gpu.memory:
            raise MemoryError(f"Out of memory allocating {size:,} bytes")
        array = FakeArray(self, gpu, np.full(size, 0xA5, np.uint8).view(dtype).reshape(shape))
        gpu.used += size
        weakref.finalize(array, lambda: setattr(gpu, "used", gpu.used - size))
        return array

    def array(self, values, *, blocking=False):
        assert blocking, "another thread, on another stream, might read it too soon"
        assert values.ndim, "CuPy would compile a kernel to fill this"
        assert values.flags.c_contiguous, "CuPy would keep this layout, and a kernel ignore it"
        array = self.empty(values.shape, values.dtype)
        array.values[...] = values
        return array

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0, free_all_blocks=lambda: None)

    def get_default_pinned_memory_pool(self):
        return None

    def RawModule(self, *, code, options):
        assert isinstance(options, tuple)
        return SimpleNamespace(get_function=lambda name: FakeKernel(self, code, options, name))

    def _count(self):
        if not self.gpus:
            raise CudaError(100, "cudaErrorNoDevice: no CUDA-capable device is detected")
        return len(self.gpus)

    def _set_device(self, index):
        self.gpus[index].has_context = True
        self._thread.device = index

    def _properties(self, index):
        gpu = self.gpus[index]
        return {
            "name": gpu.name.encode(),
            "major": gpu.architecture // 10,
            "minor": gpu.architecture % 10,
            "multiProcessorCount": gpu.processors,
            "sharedMemPerBlock": DEFAULT_SHARED_BYTES,
            "sharedMemPerBlockOptin": 1024 * gpu.limits.block_shared_kib,
        }

    def _nvrtc_version(self):
        if not self.has_nvrtc:
            raise RuntimeError('Failure finding "libnvrtc.so.13": No such file\nand more lines')
        return self.cuda.runtime.runtimeGetVersion() // 1000, 0


class FakeEvent:
    """There is never anything to wait for: an emulated launch has ended when it returns."""

    def __init__(self, *, block, disable_timing):
        self.record = self.synchronize = lambda: None


@dataclass
class FakeArray:
    cupy: FakeCupy
    gpu: FakeGpu
    values: np.ndarray

    def __getitem__(self, row):
        assert isinstance(row, int), "CuPy would compile a kernel to gather these"
        return FakeArray(self.cupy, self.gpu, self.values[row])

    def get(self):
        assert self.cupy.gpu is self.gpu
        return self.values.copy()


class FakeKernel:
    def __init__(self, cupy, source, options, name):
        cupy.cuda.nvrtc.getVersion()
        if cupy.gpu.load_error:
            raise cupy.gpu.load_error
        self._cupy, self._gpu, self._name = cupy, cupy.gpu, name
        self._compiled = compile_for(cupy.gpu.architecture, source, options)
        self._program = Program(cupy.edit(source), options, cupy.sanitizer)
        self.max_dynamic_shared_size_bytes = DEFAULT_SHARED_BYTES
        self.kernel = SimpleNamespace(ptr=self)

    def __setattr__(self, name, value):
        if name == "max_dynamic_shared_size_bytes":
            static = ".shared" in self._compiled.ptx.replace(".extern .shared", "").split()
            if static or value > 1024 * self._gpu.limits.block_shared_kib:
                raise CudaError(1, "CUDA_ERROR_INVALID_VALUE: too much shared memory")
        super().__setattr__(name, value)

    def resident_blocks(self, threads, shared_bytes):
        registers = self._compiled.used(self._name, "registers")
        return self._gpu.limits.resident_blocks(threads, registers, shared_bytes)

    def __call__(self, grid, block, arguments, *, shared_mem=0):
        gpu, (blocks,), (threads,) = self._cupy.gpu, grid, block
        assert gpu is self._gpu, "launched on another device than it was loaded on"
        assert isinstance(arguments, tuple)
        assert 1 <= blocks < 2**31
        assert 1 <= threads <= self._compiled.most_threads(self._name)
        assert shared_mem <= self.max_dynamic_shared_size_bytes
        assert self.resident_blocks(threads, shared_mem), "too many resources for one block"
        given = [self._ptx_type(argument) for argument in arguments]
        assert given == self._compiled.parameters(self._name)

        # As on a device, a fault shows only in a later call.
        gpu.launches += 1
        if gpu.launches > gpu.launches_left:
            gpu.fault = "an illegal memory access was encountered"
            return
        values = [getattr(argument, "values", argument) for argument in arguments]
        try:
            self._program.launch(self._name, blocks, threads, values, shared_mem, gpu.launches)
        except KernelFault as fault:
            gpu.fault = str(fault)

    def _ptx_type(self, argument):
        if isinstance(argument, np.generic):
            assert argument.itemsize in (4, 8)
            return f"{'f' if argument.dtype.kind == 'f' else 'u'}{8 * argument.itemsize}"
        assert argument is None or argument.gpu is self._gpu, "an array of another device"
        return "u64"
