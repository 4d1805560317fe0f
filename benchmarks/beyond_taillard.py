"""`auto` beside a peer on shops unlike Taillard's: VRF's, and generated ones of other kinds."""

import argparse
from statistics import mean

from common import PEER_HELP, hardware, peer, rpd, seconds_at, table, unpacked

from pfsp_gpu import Shop, evaluate, read, solve
from pfsp_gpu.model.generate import generate

VRF = ["60_20", "100_20", "100_40", "100_60", "200_40", "400_20", "400_60"]
KINDS = ["job-correlated", "machine-correlated", "long-tailed", "sparse", "bottleneck"]
SIZES = [(30, 10), (50, 20), (100, 10), (100, 20)]
TIME_FACTOR = 3


def makespans(shop: Shop, command: str, modes: list[str]) -> list[int]:
    seconds = seconds_at(TIME_FACTOR, shop)
    ours = solve(shop, time=seconds, threads=1, backend="cpu").value
    return [ours, *(peer(command, mode, shop, seconds)[0] for mode in modes)]


def vrf(command: str, modes: list[str]) -> None:
    rows = {}
    with unpacked("vrf/vrf_instances.tar.xz") as folder:
        for size in VRF:
            shop = read(next(folder.rglob(f"VFR{size}_1_*")))
            best = evaluate(shop).best_known
            rows[size.replace("_", "×")] = [rpd(v, best) for v in makespans(shop, command, modes)]
    rows["mean"] = [mean(column) for column in zip(*rows.values(), strict=True)]
    table(["VRF", "auto", *modes], ([k, *(f"{x:.2f}" for x in row)] for k, row in rows.items()))


def kinds(command: str, each: int, chosen: list[str]) -> None:
    def row(kind: str) -> list[str]:
        shops = [generate(*size, kind, 1000 + k) for size in SIZES for k in range(each)]
        found = [makespans(shop, command, ["hybrid", "greedy"]) for shop in shops]
        return [kind, *(f"{mean(rpd(v[k], min(v)) for v in found):.3f}" for k in range(3))]

    table(["% above the best of the three", "auto", "hybrid", "greedy"], map(row, chosen))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", choices=["vrf", "kinds"])
    parser.add_argument("--peer", help=PEER_HELP)
    parser.add_argument("--each", type=int, default=2, help="generated shops of each kind and size")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    options = parser.parse_args()
    print(f"{hardware()}; time factor {TIME_FACTOR}; one thread")
    if options.shops == "vrf":
        vrf(options.peer, ["hybrid"] if options.peer else [])
    elif not options.peer:
        parser.error("generated shops have no best-known values, so they need a --peer")
    else:
        kinds(options.peer, options.each, options.kinds)


if __name__ == "__main__":
    main()
