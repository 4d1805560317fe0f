"""`auto` on lines, for all but the plain makespan. Each run has one thread and a core of its own.

python benchmarks/objectives.py public [--shops others] [--time-factors 0.3 3] [--most 2000]
python benchmarks/objectives.py generated [--against "pfsp-gpu run --method anneal"]
"""

import argparse
import json
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean

from common import hardware, rpd, seconds_at, table, unpacked

from pfsp_gpu import Shop, evaluate, read, solve
from pfsp_gpu.devices.cpu.hardware import usable_cores
from pfsp_gpu.formats.shop_file import dump_shop
from pfsp_gpu.model.generate import generate

SAMPLES = {
    "tardiness": "0.2_0.2_50_10 0.4_0.6_50_30 0.6_1_50_50 0.4_0.2_150_10 0.6_0.6_150_30 "
    "0.2_0.6_150_50 0.6_0.2_250_10 0.4_1_250_30 0.4_0.6_350_10 0.6_0.6_350_30",
    "setups": "10_ta071 50_ta061 100_ta081 125_ta071 50_ta091 10_ta101 125_ta101",
}
GENERATED = [
    ("due-dates", "flowtime"),
    ("due-dates", "tardiness"),
    ("due-dates", "tardy-jobs"),
    ("releases", "flowtime"),
    ("releases", "tardiness"),
    ("releases", "makespan"),
    ("long-tailed", "flowtime"),
    ("families", "makespan"),
    ("families", "flowtime"),
]
SIZES = {"20 to 100 jobs": [(20, 10), (50, 10), (100, 10)], "150 and 300": [(150, 10), (300, 10)]}


def public_shops(is_sample: bool) -> Iterator[tuple[str, str, list[Shop]]]:
    """Each problem, with its objective and its shops."""

    def taillard(**ties: bool) -> list[Shop]:
        return [read(f"ta{first + (not is_sample):03}", **ties) for first in range(31, 120, 10)]

    def from_archive(archive: str, problem: str, pattern: str) -> list[Shop]:
        with unpacked(archive) as folder:
            sample = [folder / pattern.format(name) for name in SAMPLES[problem].split()]
            files = sample if is_sample else sorted({*folder.iterdir()} - {*sample})
            return list(map(read, files))

    due = from_archive("tardiness/vallada.tar.xz", "tardiness", "I_{}_1.txt")
    late = [shop for shop in due if evaluate(shop, objective="tardiness").best_known]
    yield "flow time", "flowtime", taillard()
    yield "tardiness", "tardiness", due if is_sample else late[::5]
    yield "setups", "makespan", from_archive("setups/sdst_large.tar.xz", "setups", "SDST{}.txt")
    yield "blocking", "makespan", taillard(blocking=True)
    yield "no-wait", "makespan", taillard(no_wait=True)


def gap(shop: Shop, objective: str, factor: float) -> float:
    result = solve(shop, objective=objective, time_factor=factor, threads=1, backend="cpu")
    return rpd(result.value, result.best_known)


def public(pool: Executor, options: argparse.Namespace) -> Iterator[list[object]]:
    for problem, objective, listed in public_shops(options.shops == "sample"):
        shops = [shop for shop in listed if shop.jobs * shop.stages <= options.most]
        runs = [
            [pool.submit(gap, shop, objective, factor) for shop in shops]
            for factor in options.time_factors
        ]
        gaps = [[run.result() for run in each] for each in runs]
        last = " ".join(f"{each:.2f}" for each in gaps[-1])
        yield [problem, len(shops), *(f"{mean(each):.3f}" for each in gaps), last]


def lead(command: str, objective: str, factor: float, shop: Shop) -> float:
    """`auto`'s value, in percent above that of another program."""
    seconds = seconds_at(factor, shop)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "shop.json")).write_text(dump_shop(shop), encoding="utf-8")
        flags = f"--objective {objective} --time {seconds} --threads 1 --backend cpu --json"
        arguments = [*shlex.split(command), file, *flags.split()]
        printed = subprocess.run(arguments, capture_output=True, check=True).stdout
    ours = solve(shop, objective=objective, time=seconds, threads=1, backend="cpu").value
    theirs = json.loads(printed)["value"]
    return 100 * (ours - theirs) / max(theirs, 1)


def generated(pool: Executor, options: argparse.Namespace) -> Iterator[list[object]]:
    for kind, objective in GENERATED:
        compare = partial(lead, options.against, objective, options.time_factors[-1])
        shops = [
            [generate(*size, kind, 9000 + seed) for size, seed in product(sizes, range(2))]
            for sizes in SIZES.values()
        ]
        yield [kind, objective, *(f"{mean(pool.map(compare, each)):.2f}" for each in shops)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["public", "generated"])
    parser.add_argument("--shops", choices=["sample", "others"], default="sample")
    parser.add_argument("--most", type=float, default=1e9, help="operations in a shop")
    parser.add_argument("--time-factors", type=float, nargs="+", default=[3])
    parser.add_argument("--against", default="pfsp-gpu run --method anneal", metavar="COMMAND")
    options = parser.parse_args()
    print(hardware())
    with ProcessPoolExecutor(usable_cores()) as pool:
        if options.part == "public":
            factors = (f"time factor {factor:g}" for factor in options.time_factors)
            table(["problem", "shops", *factors, "the last, shop by shop"], public(pool, options))
        else:
            table(["kind", "objective", *SIZES], generated(pool, options))


if __name__ == "__main__":
    main()
