import pytest

from pfsp_gpu.devices import Cpu
from pfsp_gpu.devices.cuda.probe import open_gpu
from tests.devices.provide import CUDA_DEVICES, provide


@pytest.fixture(scope="module", params=["cpu", *CUDA_DEVICES])
def device(request):
    with pytest.MonkeyPatch.context() as patch, Cpu(2) as cpu:
        if request.param == "cpu":
            yield cpu
        else:
            provide(patch, request.param)
            yield open_gpu(0)


@pytest.fixture(params=CUDA_DEVICES)
def gpu(request, monkeypatch):
    provide(monkeypatch, request.param)
    return open_gpu(0)


@pytest.fixture
def cpu():
    with Cpu(1) as one_thread:
        yield one_thread
