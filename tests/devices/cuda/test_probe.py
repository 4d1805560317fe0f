"""Choosing a backend: each reason to do without a GPU is one line, with its fix."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from pfsp_gpu.backends import choose_backend, count_gpus
from pfsp_gpu.backends.cpu import CpuBackend
from pfsp_gpu.cli import dispatch
from pfsp_gpu.model.errors import BackendError
from tests.cuda.devices import emulate, start_afresh
from tests.cuda.fake_cupy import CudaError, FakeGpu
from tests.cuda.trials import heat_bath_problem


@pytest.fixture
def cpu():
    with CpuBackend(1) as backend:
        yield backend


def assert_refused(cpu, *words, device=None):
    backend, reason = choose_backend("auto", device, cpu)
    assert backend is cpu
    assert "\n" not in reason
    assert all(word in reason for word in words), reason
    with pytest.raises(BackendError) as refusal:
        choose_backend("cuda", device, cpu)
    assert reason.endswith(str(refusal.value))


def test_without_cupy(monkeypatch, cpu):
    start_afresh(monkeypatch)
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert_refused(cpu, "CuPy is not installed", "pfsp-gpu[cuda13]")
    assert count_gpus() == 0


def test_with_a_broken_cupy(monkeypatch, cpu, tmp_path):
    start_afresh(monkeypatch)
    (tmp_path / "cupy.py").write_text("raise OSError('\\n=====\\nlibcudart is damaged\\nmore')")
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    assert_refused(cpu, "cannot be imported (libcudart is damaged)", "pip install")


@pytest.mark.parametrize(
    ("gpu", "software", "words"),
    [
        ({}, {"driver": 0}, ["No NVIDIA driver"]),
        ({}, {"driver": 12040}, ["driver has 12.4", "Update it", "[cuda12]"]),
        ({}, {"has_nvrtc": False}, ["libnvrtc", "pip install", "[nvrtc,cudart]==13"]),
        ({"load_error": CudaError(209, "no binary")}, {}, ["NVRTC is too old", "pip install -U"]),
        ({"load_error": OSError(122, "Disk quota exceeded")}, {}, ["quota", "CUPY_CACHE_DIR"]),
        ({"launches_left": 0, "fault_status": 702}, {}, ["took too long", "no display"]),
        ({"architecture": 60}, {}, ["capability 6.0", "[cuda12]"]),
        ({"architecture": 52}, {"runtime": 12090}, ["capability 5.2", "6.0 or newer"]),
        ({"memory": 16}, {}, ["too little free memory", "Close other programs"]),
        ({"launches_left": 0}, {}, ["illegal memory access", "pfsp-gpu doctor"]),
    ],
    ids=str,
)
def test_with_an_unusable_gpu(monkeypatch, cpu, gpu, software, words):
    emulate(monkeypatch, FakeGpu(**gpu), **software)
    assert_refused(cpu, *words)


def test_with_no_such_gpu(monkeypatch, cpu):
    emulate(monkeypatch, FakeGpu(), FakeGpu())
    assert_refused(cpu, "no GPU 2; the last is 1", device=2)
    emulate(monkeypatch).gpus.clear()
    assert_refused(cpu, "CUDA sees no GPU.", "CUDA_VISIBLE_DEVICES")


def test_the_oldest_gpu_works_with_cuda_12(monkeypatch, cpu):
    emulate(monkeypatch, FakeGpu(architecture=60), driver=12000, runtime=12090)
    assert choose_backend("auto", None, cpu)[0].gpu.shared_bytes == 48 * 1024


def test_the_cpu_is_chosen_without_a_look_at_the_gpu(monkeypatch, cpu):
    cupy = emulate(monkeypatch)
    assert choose_backend("cpu", None, cpu) == (cpu, None)
    assert count_gpus() == 1
    assert not cupy.gpus[0].has_context


def test_only_the_chosen_gpu_is_touched(monkeypatch, cpu):
    cupy = emulate(monkeypatch, FakeGpu("first"), FakeGpu("second"))
    backend, reason = choose_backend("auto", 1, cpu)
    assert (backend.name, backend.device, reason) == ("cuda", "second", None)
    assert [gpu.has_context for gpu in cupy.gpus] == [False, True]


def test_the_callers_own_device_stays_current(monkeypatch, cpu):
    runtime = emulate(monkeypatch, FakeGpu(), FakeGpu()).cuda.runtime
    runtime.setDevice(0)
    choose_backend("cuda", 1, cpu)
    assert runtime.getDevice() == 0


def test_the_probe_and_the_self_test_run_once(monkeypatch, cpu):
    def load(_):
        choose_backend("cuda", None, cpu)[0].load_heat_bath(heat_bath_problem(4, 2))

    alone = emulate(monkeypatch).gpus[0]
    load(0)
    shared = emulate(monkeypatch).gpus[0]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(load, range(4)))
    assert shared.launches == alone.launches > 1


def test_memory_that_has_been_freed_is_found(monkeypatch, cpu):
    gpu = emulate(monkeypatch, FakeGpu(memory=16)).gpus[0]
    assert choose_backend("auto", None, cpu)[0] is cpu
    gpu.memory = 2**20
    assert choose_backend("auto", None, cpu)[0].name == "cuda"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(("has_started", "expected"), [(True, "cpu"), (False, "cuda")])
def test_a_forked_child_uses_the_cpu_if_its_parent_started_cuda(
    monkeypatch, cpu, has_started, expected
):
    emulate(monkeypatch)
    if has_started:
        count_gpus()
    if not (child := os.fork()):
        try:
            backend, reason = choose_backend("auto", None, cpu)
            os._exit(backend.name != expected or ("fork" in str(reason)) != has_started)
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0


def run_doctor(monkeypatch, capsys):
    monkeypatch.setattr("pfsp_gpu.cli.doctor._SECONDS", 0.001)
    return dispatch(["doctor"]), capsys.readouterr().out


def test_doctor_reports_each_backend(monkeypatch, capsys):
    emulate(monkeypatch, FakeGpu("New", processors=1), FakeGpu("Old", architecture=60))
    status, output = run_doctor(monkeypatch, capsys)
    assert status == 0
    assert output.count("passed") == output.count("million moves a second") == 2
    assert all(text in output for text in ("CuPy", "Numba", "New, sm_86", "Old has compute"))


def test_doctor_is_content_with_no_gpu(monkeypatch, capsys):
    emulate(monkeypatch, driver=0)
    status, output = run_doctor(monkeypatch, capsys)
    assert (status, "No NVIDIA driver" in output) == (0, True)


def test_doctor_fails_with_a_self_test(monkeypatch, capsys):
    emulate(monkeypatch).make_wrong()
    status, output = run_doctor(monkeypatch, capsys)
    assert (status, "failed the self-test of heat_bath.cu" in output) == (1, True)
