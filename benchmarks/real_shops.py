"""`auto` on hybrid shops, and against the published annealers.

python benchmarks/real_shops.py [hybrid] [hybrid-sa] [vns-sa] [--every K]
"""

import argparse
from collections import defaultdict
from itertools import product
from statistics import mean

from common import data_folder, hardware, rpd, table

import pfsp_gpu
from pfsp_gpu.model.generate import generate


def against_method(method, cases, options):
    """A case is a label, a shop's size and kind, an objective and the seconds for each run."""
    rows = []
    for label, shape, objective, seconds in cases:
        shared = {"objective": objective, "time": seconds, "threads": options.threads}
        pairs = [
            [
                pfsp_gpu.solve(generate(*shape, seed), method=name, backend="cpu", **shared).value
                for name in ("auto", method)
            ]
            for seed in range(0, 5, options.every)
        ]
        ours, theirs = (f"{mean(values):.7g}" for values in zip(*pairs, strict=True))
        better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        rows.append([label, objective, ours, theirs, better, len(pairs) - better - worse, worse])
    table(["size", "objective", "auto", method, "better", "equal", "worse"], rows)


def hybrid(options):
    gaps = defaultdict(list)
    for shop in pfsp_gpu.read_all(data_folder() / "hybrid/carlier_neron")[:: options.every]:
        result = pfsp_gpu.solve(shop, threads=options.threads, backend="cpu", time=1)
        for name in (f"{shop.jobs}×{shop.stages}", "all"):
            gaps[name].append(rpd(result.value, result.best_known))
    rows = [
        [name, len(found), sum(gap <= 0 for gap in found), f"{mean(found):.3f}"]
        for name, found in sorted(gaps.items(), key=lambda item: item[0] == "all")
    ]
    table(["shops", "count", "at the best known", "ARPD"], rows)


def hybrid_sa(options):
    sizes = ((10, 5, 0.25), (30, 10, 1), (50, 20, 3))
    cases = [
        (f"{jobs}×{stages}", (jobs, stages, "hybrid"), f"mix:{share}", seconds)
        for (jobs, stages, seconds), share in product(sizes, (0, 0.05, 0.1, 0.5, 1))
    ]
    against_method("hybrid-sa", cases, options)


def vns_sa(options):
    cases = [
        (f"{jobs}×{stages}", (jobs, stages, "deteriorating"), "makespan", 0.25)
        for jobs, stages in product((5, 15, 25, 35, 45), (3, 4, 5))
    ]
    against_method("vns-sa", cases, options)


def main():
    parts = {f.__name__.replace("_", "-"): f for f in (hybrid, hybrid_sa, vns_sa)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; all by default")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th shop")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print(hardware())
    for name in options.parts or parts:
        print(f"\n### {name}\n")
        parts[name](options)


if __name__ == "__main__":
    main()
