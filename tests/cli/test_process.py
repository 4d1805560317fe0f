"""What only a real process can show: signals, pipes, terminals and start-up."""

import os
import pty
import signal
from contextlib import suppress
from pathlib import Path

import pytest

import pfsp_gpu
from tests.cli.command import finish, started, wait_for_line

ENDLESS = ("run", "ta051", "--method", "anneal", "--time", 600, "--backend", "cpu")


def test_sigterm_prints_and_saves_the_best_so_far():
    with started(*ENDLESS, "--json", "--schedule", "plan.csv", "--out", "runs.jsonl") as process:
        wait_for_line(process.stderr, "best")
        process.terminate()
        process.terminate()  # as `timeout` does
        ended = finish(process)
    (record,) = ended.records
    assert (ended.status, record["stop_reason"]) == (143, "interrupted")
    assert record["value"] == pfsp_gpu.evaluate(pfsp_gpu.read("ta051"), record["order"]).value
    assert record["value"] < 4100
    assert Path("plan.csv").exists()
    assert Path("runs.jsonl").read_text() == ""


ENDLESS_COMPILATION = """
import time
from pfsp_gpu.devices.cpu.jit import announce
from pfsp_gpu.cli import main
from pfsp_gpu.search.placement import Placement
Placement.look_for_gpu = lambda placement: placement._prepare(
    lambda: announce("Compiling") or time.sleep(600)
)
main()
"""


def test_ctrl_c_does_not_wait_for_a_compilation():
    with started(*ENDLESS, "--json", launcher=("-c", ENDLESS_COMPILATION)) as process:
        wait_for_line(process.stderr, "Compiling")
        process.send_signal(signal.SIGINT)
        ended = finish(process)
    assert (ended.status, len(ended.records[0]["order"])) == (130, 50)


def test_a_terminal_gets_a_live_line_that_is_taken_away():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with started(*ENDLESS, "--json", stderr=terminal, env=environment) as process:
        os.close(terminal)
        seen = b""
        while b"best" not in seen:
            seen += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        ended = finish(process)
    assert (ended.status, ended.records[0]["stop_reason"]) == (130, "interrupted")
    with open(screen, "rb", buffering=0) as rest, suppress(OSError):  # noqa: PTH123
        while chunk := rest.read(4096):
            seen += chunk
    assert seen.endswith(b"\r\x1b[KInterrupted.\r\n")


def test_a_closed_pipe_is_quiet_and_costs_no_file(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with started("evaluate", "abc.csv", "--schedule", "plan.csv", stdout=writer) as process:
        os.close(writer)
        assert finish(process) == (0, None, "Wrote plan.csv\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_output_to_a_full_disk_is_a_failure():
    with Path("/dev/full").open("w") as full, started("evaluate", "ta001", stdout=full) as process:
        assert finish(process) == (1, None, "Error: standard output: No space left on device.\n")


def test_standard_input_on_an_ascii_terminal_loads_nothing_heavy():
    Path("named.csv").write_text("job,cut,sew\nÅsa,1,2\n布,3,4\n", encoding="utf-8")
    options = {
        "launcher": ("-X", "importtime", "-m", "pfsp_gpu"),
        "env": os.environ | {"PYTHONIOENCODING": "ascii"},
    }
    with Path("named.csv").open() as file, started("evaluate", "-", stdin=file, **options) as run:
        status, out, err = finish(run)
    assert status == 0
    assert "2 jobs x 2 machines" in out
    assert "\\xc5sa \\u5e03" in out
    loaded = {line.split("|")[-1].strip() for line in err.splitlines()}
    assert "numpy" in loaded
    heavy = "numba matplotlib python_calamine jinja2 dask distributed pandas cupy scipy"
    assert not loaded & set(heavy.split())
