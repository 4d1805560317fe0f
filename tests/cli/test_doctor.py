from pfsp_gpu.cli import dispatch
from tests.devices.cuda.fake_cupy import FakeGpu
from tests.devices.provide import emulate


def run_doctor(monkeypatch, capsys):
    monkeypatch.setattr("pfsp_gpu.cli.doctor._SECONDS", 0.001)
    return dispatch(["doctor"]), capsys.readouterr().out


def test_doctor_reports_each_device(monkeypatch, capsys):
    emulate(monkeypatch, FakeGpu("New", processors=1), FakeGpu("Old", architecture=60))
    status, output = run_doctor(monkeypatch, capsys)
    assert status == 0
    assert (output.count("passed"), output.count("million moves a second")) == (2, 6)
    assert all(text in output for text in ("CuPy", "Numba", "New, sm_86", "Old has compute"))


def test_doctor_is_content_with_no_gpu(monkeypatch, capsys):
    emulate(monkeypatch, driver=0)
    status, output = run_doctor(monkeypatch, capsys)
    assert (status, "No NVIDIA driver" in output) == (0, True)


def test_doctor_fails_with_a_self_test(monkeypatch, capsys):
    emulate(monkeypatch).make_wrong()
    status, output = run_doctor(monkeypatch, capsys)
    assert (status, "failed the self-test of heat_bath.cu" in output) == (1, True)
