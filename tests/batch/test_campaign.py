import signal
import tracemalloc

import pytest

import pfsp_gpu
from pfsp_gpu.batch import executors
from pfsp_gpu.batch.local import share_out
from tests.cli.command import command

SUITE = ("run", "ta001-ta003", "--method", "palmer", "--json")


def before_each_run(monkeypatch, act):
    solve_shop = executors.solve_shop

    def spy(shop, options, on_progress):
        act(shop.name, options.seed)
        return solve_shop(shop, options, on_progress)

    monkeypatch.setattr(executors, "solve_shop", spy)


def seeds(ended):
    return {r["instance"]: [run["seed"] for run in r["runs"]] for r in ended.records}


@pytest.mark.parametrize("error", [RuntimeError, pfsp_gpu.BackendError])
def test_a_failing_run_sets_the_status_but_ends_nothing(error, monkeypatch):
    def fail(name, seed):
        if name == "ta002" or (name, seed) == ("ta003", 0):
            raise error("It broke.")

    before_each_run(monkeypatch, fail)
    ended = command(*SUITE, "--restarts", 2)
    assert (ended.status, seeds(ended)) == (1, {"ta001": [0, 1], "ta003": [1]})
    assert "Error: ta003, seed 0: It broke" in ended.err


def test_a_stop_shows_what_is_done_and_starts_nothing(monkeypatch):
    def stop(name, seed):
        if (name, seed) == ("ta002", 1):
            signal.raise_signal(signal.SIGTERM)

    before_each_run(monkeypatch, stop)
    ended = command(*SUITE, "--restarts", 3)
    assert (ended.status, seeds(ended)) == (143, {"ta001": [0, 1, 2], "ta002": [0, 1]})
    assert [record["stop_reason"] for record in ended.records] == ["done", "interrupted"]


def test_runs_still_to_do_take_no_memory(monkeypatch):
    before_each_run(monkeypatch, lambda *_: signal.raise_signal(signal.SIGINT))
    command(*SUITE)  # loads the modules
    tracemalloc.start()
    try:
        assert command(*SUITE, "--restarts", 1_000_000).status == 130
        assert tracemalloc.get_traced_memory()[1] < 3_000_000  # a byte for each run
    finally:
        tracemalloc.stop()


def test_cores_and_gpus_are_shared_out():
    assert share_out(2, cores=9, gpus=1) == [(4, None), (4, None)]
    assert share_out(3, cores=2, gpus=2) == [(1, 0), (1, 1), (1, 0)]
