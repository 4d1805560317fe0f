import json
import os
import shutil
from pathlib import Path

import pytest

from pfsp_gpu.batch import executors
from pfsp_gpu.batch.journal import Journal, read_records
from tests.cli.command import ABC, command, findings, finish, started

STORED = Path(__file__).with_name("journal_format_1.jsonl")
SUITE = ("run", "ta001-ta002", "--method", "palmer", "--restarts", 2, "--json")


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "runs.jsonl"


@pytest.fixture
def made(monkeypatch):
    """The instance and the seed of every run that is really made."""
    runs, solve_shop = [], executors.solve_shop

    def spy(shop, options, on_progress):
        runs.append((shop.name, options.seed))
        return solve_shop(shop, options, on_progress)

    monkeypatch.setattr(executors, "solve_shop", spy)
    return runs


def test_only_missing_runs_are_made_and_all_are_printed(journal, made):
    command(*SUITE, "--out", journal, "--seed", 1, "--restarts", 1)
    made.clear()
    resumed = command(*SUITE, "--out", journal, "--restarts", 3)
    assert made == [("ta001", 0), ("ta001", 2), ("ta002", 0), ("ta002", 2)]
    assert command(*SUITE, "--out", journal, "--restarts", 3).out == resumed.out
    assert len(made) == 4
    assert len(journal.read_text().splitlines()) == 6
    assert findings(resumed.records) == findings(command(*SUITE, "--restarts", 3).records)


def test_a_shop_is_known_by_its_numbers(journal, tmp_path, made):
    def run(name, table):
        (tmp_path / name).write_text(table)
        return command("run", tmp_path / name, "--method", "palmer", "--out", journal, "--json")

    (first,) = run("a.csv", ABC).records
    (renamed,) = run("b.csv", ABC.lower()).records
    assert len(made) == 1
    assert renamed["order"] == [name.lower() for name in first["order"]]
    assert renamed["instance"] != first["instance"]
    run("a.csv", ABC.replace("7", "6"))
    assert len(made) == 2


@pytest.mark.parametrize(
    "option",
    ["--method cds", "--time 5", "--steps 5", "--target 1", "--threads 1", "--objective flowtime"],
)
def test_other_settings_are_other_runs(option, journal, made):
    command(*SUITE, "--out", journal)
    command(*SUITE, "--out", journal, *option.split())
    assert len(made) == 8


@pytest.mark.parametrize(
    ("options", "difference"),
    [
        ("--threads 2", "--threads (not given there, 2 now)"),
        ("--steps 6 --time 9", "--steps (5 there, 6 now) and --time (not given there, 9 now)"),
        ("--start " + ",".join(map(str, range(20, 0, -1))), "--start"),
        ("--param cooling=reheating", "--param cooling (not given there, reheating now)"),
        ("--blocking", "the shop's numbers, dates or rules"),
        ("--threads 2 --seed 7", None),
        ("--restarts 2", None),
    ],
)
def test_a_notice_names_what_differs_from_the_closest_stored_run(options, difference, journal):
    line = ("run", "ta001", "--method", "si-ssa", "--steps", 5, "--out", journal)
    command(*line, "--method", "palmer", "--objective", "flowtime")
    command(*line)
    err = command(*line, *options.split()).err
    assert f"differ in {difference}." in err if difference else "differ" not in err
    assert "differ" not in command(*line, *options.split()).err


def test_a_journal_of_the_first_release_resumes(journal, made):
    shutil.copy(STORED, journal)
    options = "--method si-ssa --param cooling=reheating --steps 200 --time 9 --chains 2"
    options += " --target best-known --restarts 2"
    ended = command("run", "ta001", *options.split(), "--out", journal, "--json")
    stored = list(read_records(STORED, pytest.fail))
    assert (ended.status, made) == (0, [])
    assert ended.records[0]["runs"] == [record["runs"][0] for record in stored]
    assert journal.read_bytes() == STORED.read_bytes()


def test_a_crash_at_any_byte_loses_only_the_last_line(journal):
    whole = STORED.read_bytes()
    first = whole.index(b"\n") + 1
    journal.write_bytes(whole)
    for cut in reversed(range(len(whole))):
        os.truncate(journal, cut)
        notices = []
        kept = len(list(read_records(journal, notices.append)))
        assert kept == (cut >= first - 1) + (cut == len(whole) - 1)
        assert len(notices) == (cut not in (0, first - 1, first, len(whole) - 1))


@pytest.mark.parametrize(
    ("cut", "tail", "repeated"), [(40, b"", 1), (40, b"\n", 1), (0, b"\0" * 99, 0), (1, b"", 0)]
)
def test_a_torn_journal_is_mended(cut, tail, repeated, journal, made):
    command(*SUITE, "--out", journal)
    whole = journal.read_bytes()
    journal.write_bytes(whole[: len(whole) - cut] + tail)
    ended = command(*SUITE, "--out", journal, "--restarts", 3)
    assert ("cut short" in ended.err) == (cut != 1)
    assert len(made) == 6 + repeated
    assert len([json.loads(line) for line in journal.read_text().splitlines()]) == 6


@pytest.mark.parametrize(
    "content", [b"\0", b"\0" * 4096, b'{"for' + b"\0" * 99, b"\0" * 99 + b"7,3,12]}\n"], ids=len
)
def test_a_crash_in_the_first_write_leaves_a_torn_line(content, journal):
    journal.write_bytes(content)
    assert "cut short" in command(*SUITE, "--out", journal).err
    assert len(list(read_records(journal, pytest.fail))) == 4


def _saved_output():
    return command(*SUITE).out.encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"my notes", "not a journal"),
        (lambda: ABC.encode(), "not a journal"),
        (lambda: b"\xff\xfe" * 50, "not a journal"),
        (lambda: b'{"format": 1, "stages": [{"times": [1]}]}', "not a journal"),
        (lambda: b'{"format": 1,\n"stages": [{"times": [1]}]}', "not a journal"),
        (lambda: b"\0\0\0\x18ftypmp42", "not a journal"),
        (lambda: STORED.read_text().encode("utf-16"), "UTF-16"),
        (_saved_output, "not a journal"),
        (lambda: STORED.read_bytes() + b'{"format":2}', "line 3: the format is 2"),
        (lambda: STORED.read_bytes() + b"{oops\n" + STORED.read_bytes(), "line 3: the record is"),
    ],
)
def test_any_other_file_is_left_untouched(content, message, journal):
    journal.write_bytes(before := content())
    status, out, err = command(*SUITE, "--out", journal)
    assert (status, out) == (2, "")
    assert message in err
    assert journal.read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_saved_output_can_be_read_as_any_shell_saves_it(encoding, journal):
    journal.write_bytes(saved := _saved_output())
    records = list(read_records(journal, pytest.fail))
    assert [len(record["runs"]) for record in records] == [2, 2]
    journal.write_text(2 * f"\ufeff{saved.decode()}", encoding, newline="\r\n")
    assert list(read_records(journal, pytest.fail)) == 2 * records


def test_a_stored_value_is_not_taken_on_trust(journal):
    command(*SUITE, "--out", journal)
    journal.write_text(journal.read_text().replace('"value":1384', '"value":1000'))
    status, _, err = command(*SUITE, "--out", journal)
    assert status == 2
    assert "claims 1000, but its order gives 1384" in err


def test_a_value_past_a_double_resumes(journal, tmp_path, made):
    shop = tmp_path / "rates.json"
    shop.write_text(json.dumps({"stages": [{"times": [9999.5] * 1200}], "deteriorating": True}))
    line = ("run", shop, "--method", "spt", "--out", journal, "--json")
    first, second = command(*line), command(*line)
    assert (len(made), second.out) == (1, first.out)
    assert second.records[0]["value"].endswith("e4800")


def test_resuming_keeps_the_trace_that_was_written(journal, tmp_path):
    trace = tmp_path / "trace.csv"
    line = ("run", "ta021", "--method", "anneal", "--steps", 30, "--trace", trace, "--out", journal)
    command(*line)
    written = trace.read_text()
    assert "is not written" in command(*line).err
    assert trace.read_text() == written


def test_a_second_writer_is_refused(journal):
    with Journal(journal, pytest.fail):
        status, _, err = command(*SUITE, "--out", journal)
    assert status == 2
    assert "another command" in err
    assert command(*SUITE, "--out", journal).status == 0


def test_on_a_full_disk_the_results_are_still_printed(journal):
    limited = (
        "import resource, pfsp_gpu.cli as cli;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1200, 1200)); cli.main()"
    )
    with started(*SUITE, "--out", journal, launcher=("-B", "-c", limited)) as process:
        ended = finish(process)
    assert ended.status == 1
    assert findings(ended.records) == findings(command(*SUITE).records)
    assert "lacks 3 runs" in ended.err
    assert len(list(read_records(journal, pytest.fail))) == 1
