import json
from pathlib import Path

import pytest

import pfsp_gpu
from pfsp_gpu.cli.app import app
from pfsp_gpu.methods import METHODS
from pfsp_gpu.model.generate import KINDS, generate
from tests.cli.command import command


def test_version():
    assert command("--version") == (0, f"pfsp-gpu {pfsp_gpu.__version__}\n", "")


@pytest.mark.parametrize(
    "name", ["", *(each.callback.__name__ for each in app.registered_commands)]
)
def test_help_fits_a_terminal(name):
    status, out, _ = command(*name.split(), "--help")
    assert status == 0
    assert out.startswith(f"Usage: pfsp-gpu {name}")
    assert max(map(len, out.splitlines())) <= 80


def test_evaluate_scores_the_listed_order_or_a_given_one():
    assert command("evaluate", "abc.csv", "--json").records[0]["value"] == 25
    assert "Listed order" not in command("evaluate", "abc.csv").out
    out = command("evaluate", "abc.csv", "--order", "C A B", "--objective", "flowtime").out
    assert "Flowtime      49\nMakespan      19\n" in out


def test_evaluate_takes_the_input_and_output_options():
    Path("bare.txt").write_text("7 1 2\n1 5 8\n2 3 4\n")
    options = ("--order", "3,1,2", "--schedule", "plan.csv", "--json")
    assert command("evaluate", "bare.txt", *options).status == 2
    assert command("evaluate", "bare.txt", "--rows", "machines", *options).records[0]["value"] == 19
    assert len(Path("plan.csv").read_text().splitlines()) == 1 + 9


def test_a_value_past_a_double_is_valid_json():
    Path("rates.json").write_text(
        json.dumps({"stages": [{"times": [1] * 2000}], "deteriorating": True})
    )
    assert command("evaluate", "rates.json", "--json").records[0]["value"].endswith("e602")
    assert "e602" in command("evaluate", "rates.json").out


@pytest.mark.parametrize(("due", "verdict"), [(99, "equals it"), (20, "is 5 above it")])
def test_a_best_known_value_of_zero(monkeypatch, due, verdict):
    monkeypatch.setattr("pfsp_gpu.api.best_known", lambda *_: 0)
    Path("due.csv").write_text(f"job,cut,sew,due\nA,20,5,{due}\nB,1,1,99\n")
    out = command("evaluate", "due.csv", "--objective", "tardiness").out
    assert f"Best known    0; this order {verdict}\n" in out


def test_a_shop_of_zeros_is_optimal():
    Path("zero.csv").write_text("job,cut,sew\nA,0,0\nB,0,0\n")
    assert "0, so this order is optimal" in command("run", "zero.csv", "--method", "palmer").out


def test_methods_lists_every_method_and_setting():
    listing = command("methods").out
    assert max(map(len, listing.splitlines())) <= 80
    for method, text in zip(METHODS.values(), listing.split("\n\n"), strict=True):
        assert text.startswith(method.name)
        assert all(f"--param {setting.name}=" in text for setting in method.settings)
    assert command("methods", "neh").out.strip() in listing
    assert command("methods", "magic").status == 2


@pytest.mark.parametrize("kind", KINDS)
def test_a_generated_shop_reads_back(kind):
    Path("shop").write_text(command("generate", "3x4", "--kind", kind, "--seed", 7).out)
    assert pfsp_gpu.read("shop").fingerprint == generate(3, 4, kind, 7).fingerprint


@pytest.mark.parametrize("arguments", ["50", "0x5", "1000000000x5", "5x5 --kind odd"])
def test_generate_refuses_bad_arguments(arguments):
    status, out, err = command("generate", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
