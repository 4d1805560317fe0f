"""Real worker processes."""

import os
import signal
from pathlib import Path

import pytest

from pfsp_gpu.batch.local import ATTEMPTS, LocalWorkers, WorkerLost, share_out
from tests.batch.suite import ENDLESS, RUNS, SUITE, lines, undisturbed, wait_for_a_run
from tests.cli.command import (
    command,
    findings,
    finish,
    has_ended,
    started,
    wait_for_line,
    wait_until,
)
from tests.devices.cuda.fake_cupy import FakeGpu
from tests.devices.provide import emulate


def test_a_killed_campaign_resumes_and_leaves_no_worker(tmp_path):
    expected, journal = undisturbed(), tmp_path / "runs.jsonl"
    with started(*SUITE, "--workers", 2, "--out", journal) as process:
        wait_for_a_run(journal)
        workers = process.children()
        process.kill()
        finish(process)
    assert len(workers) == 2
    wait_until(lambda: all(map(has_ended, workers)))
    assert 0 < lines(journal) < RUNS
    assert findings(command(*SUITE, "--out", journal).records) == expected
    assert lines(journal) == RUNS


def test_the_run_of_a_killed_worker_is_repeated(tmp_path):
    expected, journal = undisturbed(), tmp_path / "runs.jsonl"
    with started(*SUITE, "--workers", 2, "--out", journal) as process:
        wait_for_a_run(journal)
        process.children()[0].kill()
        ended = finish(process)
    assert (ended.status, findings(ended.records), lines(journal)) == (0, expected, RUNS)
    assert "killed by signal 9" in ended.err


def test_ctrl_c_gathers_the_best_so_far_and_leaves_no_process():
    with started(*ENDLESS, "--workers", 2) as process:
        wait_for_line(process.stderr, "best")
        workers = process.children()
        os.killpg(process.pid, signal.SIGINT)
        ended = finish(process)
        assert len(workers) == 2
        assert all(map(has_ended, workers))
    assert ended.status == 130
    assert {record["stop_reason"] for record in ended.records} == {"interrupted"}
    assert min(record["value"] for record in ended.records) < 4100


def test_each_gpu_gets_a_worker_by_default(monkeypatch, pytestconfig):
    emulate(monkeypatch, FakeGpu(), FakeGpu())
    monkeypatch.syspath_prepend(
        pytestconfig.rootpath / "tests/devices/cuda/standin"
    )  # for the workers
    monkeypatch.setenv("PFSP_FAKE_GPUS", "2")
    line = ("run", "ta021-ta022", "--method", "anneal", "--steps", 5, "--chains", 2, "--json")
    ended = command(*line, "--backend", "cuda")
    assert ended.status == 0, ended.err
    records = ended.records
    assert {record["device"] for record in records} == {"Emulated GPU 0", "Emulated GPU 1"}
    assert findings(records) == findings(command(*line, "--backend", "cpu").records)


def test_a_call_that_fails_or_always_kills_costs_no_other_call():
    notices = []
    with LocalWorkers(share_out(1, cores=1, gpus=0), print, notices.append) as executor:
        with pytest.raises(WorkerLost, match="exited with 3"):
            executor.submit(os._exit, 3).result()
        with pytest.raises(ValueError, match="invalid literal"):
            executor.submit(int, "x").result()
        assert executor.submit(print, "chatter", flush=True).result() is None
        assert executor.submit(os.getppid).result() == os.getpid()
    assert len(notices) == ATTEMPTS - 1


def test_a_worker_keeps_its_calls_off_standard_input():
    """On Windows, a read that waits there would hang the loading of SciPy."""
    with LocalWorkers(share_out(1, cores=1, gpus=0), print, pytest.fail) as executor:
        assert os.path.samestat(executor.submit(os.fstat, 0).result(), Path(os.devnull).stat())
