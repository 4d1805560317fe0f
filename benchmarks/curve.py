"""ARPD against time on Taillard's two hardest sizes, as a table and a chart."""

import argparse
from statistics import mean

from common import PEER_HELP, hardware, seconds_at, table
from matplotlib.figure import Figure
from taillard import measure

from pfsp_gpu import read_all

FACTORS = 0.1, 0.3, 1, 3
SIZES = "50x20", "100x20"
PUBLISHED = 90, (0.382 + 1.004) / 2  # the best iterated greedy, on its authors' machine
NAMES = {
    "auto": "pfsp-gpu",
    "peer:hybrid": "C++ prototype",
    "peer:greedy": "iterated greedy in C++",
}
COLOURS = "#0072B2", "#E69F00", "#009E73"


def draw(curves: dict[str, dict[float, list[float]]], path: str) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for (solver, curve), colour, marker in zip(curves.items(), COLOURS, "os^", strict=False):
        means = [mean(arpds) for arpds in curve.values()]
        axes.plot(list(curve), means, marker=marker, color=colour, label=NAMES[solver])
    axes.plot(
        *PUBLISHED, "k*", markersize=11, label="best published iterated greedy (another machine)"
    )
    axes.set(xscale="log", ylim=0, title="Taillard's 50×20 and 100×20, one thread")
    axes.set(xlabel="time factor (1 is 0.5 s at 50×20)", ylabel="% above the best known")
    ticks = [*FACTORS, PUBLISHED[0]]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chart", help="where to save the chart")
    parser.add_argument("--peer", help=PEER_HELP)
    parser.add_argument("--each", type=int, default=10, help="instances of each size")
    options = parser.parse_args()
    classes = [read_all(f"taillard:{size}")[: options.each] for size in SIZES]
    curves = {solver: {} for solver in (NAMES if options.peer else ["auto"])}

    def arpd(solver, shops, factor):
        return mean(
            measure(s, solver, seconds_at(factor, s), peer_command=options.peer)[0] for s in shops
        )

    def rows():
        for factor in FACTORS:
            for solver, curve in curves.items():
                curve[factor] = [arpd(solver, shops, factor) for shops in classes]
                yield factor, solver, *(f"{value:.3f}" for value in curve[factor])

    print(f"{hardware()}; one thread")
    table(["time factor", "solver", *SIZES], rows())
    draw(curves, options.chart)


if __name__ == "__main__":
    main()
