"""The script that a GPU's owner is asked to run works, on the emulator."""

import runpy
from pathlib import Path

from tests.devices.cuda.fake_cupy import FakeGpu
from tests.devices.provide import emulate

FOLDER = Path(__file__).parents[1] / "benchmarks"


def test_gpu_ratio_prints_both_devices_speeds_and_results(monkeypatch, capsys):
    emulate(monkeypatch, FakeGpu(processors=1))
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr("sys.argv", ["gpu_ratio.py", "--sample", "--seconds", "0.1"])
    runpy.run_path(str(FOLDER / "gpu_ratio.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Emulated GPU (sm_86")
    assert [line.count("|") for line in lines if "50×20" in line] == [6] * 6 + [7] * 2
