"""What a release stored still opens, and what it offered is still there.

A release is a folder: shop files, a journal `runs.jsonl`, and the `commands.txt` that made it.
This project's own are beside this file. More are looked for in `released`, beside `PFSP_DATA`.
"""

import inspect
import json
import os
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import pfsp_gpu
from pfsp_gpu.cli.app import app
from pfsp_gpu.methods import METHODS
from tests.cli.command import command


def folders(holding):
    roots = [Path(__file__).parent]
    if data := os.environ.get("PFSP_DATA"):
        roots.append(Path(data).resolve().parent / "released")
    found = sorted(path.parent for root in roots for path in root.glob(f"*/{holding}"))
    return pytest.mark.parametrize("folder", found, ids=lambda path: "/".join(path.parts[-3:]))


def stored_runs(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text("utf-8").splitlines()]


@folders("commands.txt")
def test_each_command_finds_its_runs_and_repeats_none(folder, tmp_path, monkeypatch):
    for file in folder.iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pfsp_gpu.batch.executors.solve_shop", lambda *_: pytest.fail("A search."))
    stored = stored_runs(folder)
    for line in (folder / "commands.txt").read_text("utf-8").splitlines():
        ended = command(*line.split(), "--json")
        assert ended.status == 0, ended.err
        for record in ended.records:
            runs = [stored.pop(0) for _ in record["runs"]]
            assert record["runs"] == [run["runs"][0] for run in runs]
            best = min(runs, key=lambda run: run["value"])
            for key in ("instance", "objective", "method", "value", "makespan", "order"):
                assert record[key] == best[key]
    assert stored == []
    assert Path("runs.jsonl").read_bytes() == (folder / "runs.jsonl").read_bytes()


@folders("runs.jsonl")
def test_report_reads_the_journal(folder):
    ended = command("report", folder / "runs.jsonl")
    assert ended.status == 0, ended.err
    assert all(run["instance"] in ended.out for run in stored_runs(folder) if run["best_known"])


@folders("runs.jsonl")
def test_shop_files_keep_their_fingerprints(folder):
    shops = [pfsp_gpu.read(file) for file in folder.glob("*.json")]
    stored = {run["instance"]: run["fingerprint"] for run in stored_runs(folder)}
    assert shops
    assert [shop.fingerprint for shop in shops] == [stored[shop.name] for shop in shops]


def todays_surface():
    """In the words of surface.txt."""
    for name, subcommand in get_command(app).commands.items():
        options = ["--help", *(flag for each in subcommand.params for flag in each.opts)]
        yield from (f"option {name} {flag}" for flag in options)
    for name, method in METHODS.items():
        yield f"method {name}"
        yield from (f"setting {name} {setting.name}" for setting in method.settings)
    for name in pfsp_gpu.__all__:
        yield f"name {name}"
    for name in ("solve", "evaluate", "read", "read_all", "Shop"):
        parameters = inspect.signature(getattr(pfsp_gpu, name)).parameters.values()
        for position, each in enumerate(parameters):
            if each.kind != each.POSITIONAL_ONLY:
                yield f"argument {name} {each.name}"
            if each.kind != each.KEYWORD_ONLY:
                yield f"position {name} {each.name} {position}"
    seen = []
    result = pfsp_gpu.solve([[1, 2], [2, 1]], method="spt", on_progress=seen.append)
    for each in (result, result.shop, result.schedule[0], seen[0]):
        yield from (f"member {type(each).__name__}.{member}" for member in dir(each))
    yield from (f"key {key}" for key in result.to_record())


@folders("surface.txt")
def test_all_that_was_offered_is_still_there(folder):
    offered = (folder / "surface.txt").read_text("utf-8").splitlines()
    assert sorted(set(offered) - set(todays_surface())) == []
