"""Your GPU beside your CPU, in about two minutes, as Markdown to paste into a report.

python benchmarks/gpu_ratio.py [--seconds 4] [--device 0] [--sample]
"""

import argparse
import sys
from collections.abc import Iterator

from common import hardware, table

from pfsp_gpu import __version__, read, solve
from pfsp_gpu.devices import Cpu, Gpu
from pfsp_gpu.devices.cuda.probe import open_gpu, versions
from pfsp_gpu.engines import heat_bath, metropolis
from pfsp_gpu.engines.beam import Forward, TwoEnded
from pfsp_gpu.engines.beam.checkup import rates
from pfsp_gpu.model.errors import BackendError
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.search.flatten import flatten
from pfsp_gpu.search.plain_shop import PlainShop

SIZES = [(50, 20), (100, 60), (500, 20)]
CASES = [  # instance, method, objective
    ("ta051", "auto", "makespan"),
    ("ta051", "auto", "flowtime"),
    ("ta051", "beam", "makespan"),
    ("ta051", "anneal", "makespan"),
    ("ta055", "auto", "makespan"),
    ("ta081", "auto", "makespan"),
    ("ta081", "beam", "makespan"),
    ("ta081", "auto", "flowtime"),
    ("ta087", "auto", "makespan"),
    ("ta101", "auto", "makespan"),
    ("ta102", "auto", "makespan"),
]


def speeds(gpu: Gpu, cpu: Cpu, size: tuple[int, int], seconds: float) -> Iterator[list[str]]:
    def row(what: str, on_gpu: float, on_cpu: float) -> list[str]:
        figures = f"{on_gpu / 1e6:,.1f}", f"{on_cpu / 1e6:,.1f}", f"{on_gpu / on_cpu:,.1f}"
        return [f"{size[0]}×{size[1]}", what, *figures]

    shop, devices = generate(*size), (gpu, cpu)
    forward = Forward(flatten(shop, Objective("flowtime")))
    for name, kind in ("two-ended", TwoEnded(PlainShop.of(shop))), ("forward", forward):
        nodes, moves = zip(*(rates(device, kind, seconds) for device in devices), strict=True)
        yield row(f"{name} beam nodes", *nodes)
        yield row(f"{name} beam moves", *moves)
    for name, engine in ("heat-bath moves", heat_bath), ("Metropolis moves", metropolis):
        yield row(name, *(engine.moves_per_second(device, shop, seconds) for device in devices))


def quality(case: tuple[str, str, str], device: int, seconds: float) -> list[str]:
    name, method, objective = case
    shop, options = read(name), {"method": method, "objective": objective, "time": seconds}
    results = (solve(shop, backend=each, device=device, **options) for each in ("cuda", "cpu"))
    values = [f"{each.value}{'*' * each.optimal} ({each.gap_percent:+.2f} %)" for each in results]
    return [name, f"{shop.jobs}×{shop.stages}", method, objective, *values]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=4, help="for each run")
    parser.add_argument("--device", type=int, default=0)
    parser.add_argument("--sample", action="store_true", help="only the first rows")
    options = parser.parse_args()
    sizes, cases = (SIZES[:1], CASES[:2]) if options.sample else (SIZES, CASES)

    gpu = open_gpu(options.device)
    print(
        f"{gpu.name} (sm_{gpu.capability}, {gpu.processors} multiprocessors) beside {hardware()}."
    )
    print(", ".join(map(" ".join, ({"pfsp-gpu": __version__} | versions()).items())) + ".\n")
    with Cpu() as cpu:
        rows = (row for size in sizes for row in speeds(gpu, cpu, size, options.seconds / 4))
        table(["size", "million a second", "GPU", "CPU, all cores", "ratio"], rows)
    print(f"After {options.seconds:g} s, and against the best known. * marks a proof.\n")
    header = ["instance", "size", "method", "objective", "with the GPU", "CPU alone"]
    table(header, (quality(case, options.device, options.seconds) for case in cases))


if __name__ == "__main__":
    try:
        main()
    except BackendError as error:
        sys.exit(str(error))
