"""Moves a second beside a peer, start-up, deadlines and memory. For Linux."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from common import PEER_HELP, hardware, peer, table

from pfsp_gpu import Shop, read, solve
from pfsp_gpu.engines.heat_bath.control import window_for
from pfsp_gpu.formats.shop_file import dump_shop
from pfsp_gpu.model.generate import generate

LONG_LINES = [
    ("uniform", "flowtime"),
    ("releases", "tardiness"),
    ("blocking", "makespan"),
    ("no-wait", "makespan"),
]


def insertions_a_second(shop: Shop, threads: int) -> float:
    result = solve(shop, method="anneal", time=1, threads=threads, backend="cpu")
    width = window_for(shop.jobs).width  # of each `width` moves, at most one is an exchange
    return result.moves * (width - 1) / width / result.seconds


def moves(command: str, repeats: int) -> Iterator[list[str]]:
    for shop in map(read, ["ta051", "ta081", "ta101"]):
        runs = [
            (
                insertions_a_second(shop, 1),
                peer(command, "anneal", shop, 1)[1],
                insertions_a_second(shop, 2),
            )
            for _ in range(repeats)
        ]
        ours, theirs, _ = (f"{median(column) / 1e6:.0f}" for column in zip(*runs, strict=True))
        ratios = median(a / b for a, b, _ in runs), median(c / a for a, _, c in runs)
        yield [f"{shop.jobs}×{shop.stages}", ours, theirs, *(f"{ratio:.2f}" for ratio in ratios)]


def command_line(*arguments: object, cache: str) -> tuple[str, float, float]:
    """A command's output, its seconds, and its peak memory in MB."""
    command = [sys.executable, "-m", "pfsp_gpu", *map(str, arguments)]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    began = perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment
    ) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, perf_counter() - began, usage.ru_maxrss / 1024


def start_up(cache: str) -> Iterator[list[str]]:
    def overhead(*arguments: object) -> float:
        output, seconds, _ = command_line(*arguments, cache=cache)
        return seconds - (json.loads(output)["seconds"] if "--json" in arguments else 0)

    run = "run", "ta051", "--time", 0.2, "--json", "--backend", "cpu"
    yield ["first `run`, which compiles", f"{overhead(*run):.1f}"]
    for name, arguments in (
        ("later `run`", run),
        ("`evaluate`", ("evaluate", "ta051")),
        ("`--help`", ["--help"]),
    ):
        yield [name, f"{median(overhead(*arguments) for _ in range(5)):.2f}"]


def large_shops(cache: str, long_run: float) -> Iterator[list[str]]:
    cases = [(500, 20, "auto", 2), (500, 20, "anneal", 2), (5000, 20, "anneal", 4)]
    cases += [(5000, 20, "auto", 2), (5000, 50, "auto", 1), (5000, 50, "anneal", 1)]
    runs = [(*case, "uniform", "makespan") for case in [*cases, (800, 60, "auto", long_run)]]
    runs += [(5000, 20, "auto", 2, *problem) for problem in LONG_LINES]
    for jobs, machines, method, seconds, kind, objective in runs:
        file = Path(cache, "shop.json")
        file.write_text(dump_shop(generate(jobs, machines, kind)))
        run = "run", file, "--method", method, "--objective", objective
        run += "--json", "--backend", "cpu", "--time"
        command_line(*run, min(seconds, 2), cache=cache)  # a compiler's memory is not the search's
        output, _, memory = command_line(*run, seconds, cache=cache)
        record = json.loads(output)
        figures = (
            f"{record['seconds']:.3f}",
            f"{memory:.0f}",
            f"{record['moves'] / record['seconds'] / 1e6:.0f}",
        )
        yield [f"{jobs}×{machines}", f"{kind}, {objective}", method, f"{seconds:g}", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help=PEER_HELP)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--long-run", type=float, default=60, help="seconds for the largest shop")
    options = parser.parse_args()
    print(hardware())
    if options.peer:
        header = ["size", "ours, million a second", "peer", "ours / peer", "two threads / one"]
        table(header, moves(options.peer, options.repeats))
    with tempfile.TemporaryDirectory() as cache:
        table(["command", "seconds outside the search"], start_up(cache))
        header = [
            "size",
            "problem",
            "method",
            "limit, s",
            "took, s",
            "peak MB",
            "million moves a second",
        ]
        table(header, large_shops(cache, options.long_run))


if __name__ == "__main__":
    main()
