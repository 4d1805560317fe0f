"""What the benchmark scripts share."""

import os
import shlex
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from pfsp_gpu import Shop
from pfsp_gpu.devices.cpu.hardware import processor_name, usable_cores

PEER_HELP = (
    "a solver to run beside ours. It is called as PEER MODE FILE SECONDS SEED, where FILE holds "
    '"n m" and a row for each machine, and prints the makespan and then its moves a second. '
    "MODE is anneal, hybrid (beams, then annealing) or greedy (iterated greedy)"
)


def hardware() -> str:
    return f"{processor_name()}, {usable_cores()} cores"


def data_folder() -> Path:
    if not (folder := os.environ.get("PFSP_DATA")):
        sys.exit("Set PFSP_DATA to the folder of public instances.")
    return Path(folder)


@contextmanager
def unpacked(archive: str) -> Iterator[Path]:
    """An archive of the public data, in a folder for the time being."""
    with tempfile.TemporaryDirectory() as folder, tarfile.open(data_folder() / archive) as packed:
        packed.extractall(folder, filter="data")
        yield Path(folder)


def seconds_at(time_factor: float, shop: Shop) -> float:
    return time_factor * shop.jobs * shop.stages / 2000


def rpd(value: float, best: float) -> float:
    """Relative percentage deviation."""
    return 100 * (value - best) / best


def peer(command: str, mode: str, shop: Shop, seconds: float, seed: int = 0) -> tuple[int, float]:
    """The peer's makespan, and its moves a second."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "shop.txt")
        np.savetxt(file, shop.times.T, fmt="%d", header=f"{shop.jobs} {shop.stages}", comments="")
        arguments = [*shlex.split(command), mode, str(file), str(seconds), str(seed)]
        makespan, rate = subprocess.check_output(arguments, text=True).split()
    return int(makespan), float(rate)


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is there."""
    print("|", " | ".join(map(str, header)), "|")
    print("|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
