"""Random shops. The same size, kind and seed give the same shop on any machine."""

import random
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.model.errors import InputError, quoted
from pfsp_gpu.model.limits import check_size
from pfsp_gpu.model.shop import Shop

KINDS = {
    "uniform": "times from 1 to 99, like Taillard's",
    "job-correlated": "each job is short or long on all machines",
    "machine-correlated": "each machine is quick or slow for all jobs",
    "long-tailed": "most times are short, and a few are very long",
    "sparse": "four times in ten are zero",
    "bottleneck": "one machine has a quarter more work than the others",
    "due-dates": "uniform times, with due dates and weights",
    "setups": "uniform times, with sequence-dependent setups",
    "families": "uniform times, with long setups between eight families of jobs",
    "releases": "uniform times, with release dates, due dates and weights",
    "blocking": "uniform times, with no room between stages",
    "no-wait": "uniform times, with no waiting between stages",
    "max-wait": "uniform times, with a limit on waiting after each stage",
    "parallel": "two to four identical machines at each stage",
    "hybrid": "unrelated parallel machines, setups, release dates and due dates",
    "deteriorating": "rates between 0 and 1 instead of times",
}

MAX_SETUPS = 10_000_000


class _Dice:
    """Python promises that `random()` stays the same in every version. NumPy's draws may not."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random

    def shares(self, *shape: int) -> NDArray[np.float64]:
        return np.fromiter(iter(self._random, None), float, int(np.prod(shape))).reshape(shape)

    def whole(self, low: int, high: int, *shape: int) -> NDArray[np.int64]:
        """From `low` to `high`, both included."""
        return low + (self.shares(*shape) * (high - low + 1)).astype(np.int64)


def generate(jobs: int, stages: int, kind: str = "uniform", seed: int = 0) -> Shop:
    for what, number, low in (("jobs", jobs, 1), ("stages", stages, 1), ("seed", seed, 0)):
        if not isinstance(number, Integral) or number < low:
            raise InputError(f"{what}: {quoted(number)} is not a whole number from {low} up.")
    if kind not in KINDS:
        raise InputError(f"kind: {quoted(kind)} is not one of {', '.join(KINDS)}.")
    check_size(jobs, stages)
    if kind in ("setups", "families", "hybrid") and jobs * jobs * stages > MAX_SETUPS:
        raise InputError(
            f"{jobs:,} jobs × {stages:,} stages need {jobs * jobs * stages:,} setup times, "
            f"which is past the limit of {MAX_SETUPS:,}."
        )
    dice = _Dice(int(seed))
    times = _times(dice, kind, jobs, stages)
    return Shop(times, name=f"{kind}-{jobs}x{stages}-{seed}", **_features(dice, kind, times))


def _times(dice: _Dice, kind: str, jobs: int, stages: int) -> NDArray[Any]:
    times = dice.whole(1, 99, jobs, stages)
    match kind:
        case "job-correlated":
            return dice.whole(1, 80, jobs, 1) + times // 5
        case "machine-correlated":
            return dice.whole(1, 50, 1, stages) + times // 2
        case "long-tailed":  # a Pareto tail of index 2, cut off near 1,400
            return np.ceil(times / 2 / np.sqrt(dice.shares(jobs, stages) + 1 / 800)).astype(int)
        case "sparse":
            return np.where(dice.shares(jobs, stages) < 0.4, 0, times)
        case "bottleneck":
            slowest = dice.whole(0, stages - 1)
            times[:, slowest] += times[:, slowest] // 4
        case "hybrid":
            return dice.whole(10, 100, jobs, stages)
        case "deteriorating":
            return dice.whole(1, 999, jobs, stages) / 1000
    return times


def _features(dice: _Dice, kind: str, times: NDArray[Any]) -> dict[str, Any]:
    jobs, stages = times.shape
    match kind:
        case "due-dates":
            due = times.sum(axis=1) + dice.whole(0, 50 * jobs, jobs)
            return {"due": due, "weight": dice.whole(1, 5, jobs)}
        case "setups":
            return {"setups": _setups(dice, jobs, stages)}
        case "families":
            family, changeovers = dice.whole(0, 7, jobs), 2 * _setups(dice, 8, stages)
            return {"setups": changeovers[:, family[:, None], family]}
        case "releases":
            release = dice.whole(0, 40 * jobs, jobs)
            due = release + times.sum(axis=1) + dice.whole(0, 20 * jobs, jobs)
            return {"release": release, "due": due, "weight": dice.whole(1, 5, jobs)}
        case "blocking":
            return {"blocking": True}
        case "no-wait":
            return {"max_wait": 0}
        case "max-wait":
            return {"max_wait": dice.whole(0, 50, stages)}
        case "parallel":
            return {"machines": dice.whole(2, 4, stages).tolist()}
        case "hybrid":
            return _hybrid(dice, times)
    return {"deteriorating": kind == "deteriorating"}


def _hybrid(dice: _Dice, times: NDArray[Any]) -> dict[str, Any]:
    """The problem of Jungwattanakit et al. They give no ranges, so these are our own."""
    jobs, stages = times.shape
    machines = dice.whole(1, 3, stages).tolist()
    machines[dice.whole(0, stages - 1)] = 3
    release = dice.whole(0, int(times.sum()) // (2 * jobs), jobs)
    # A job has its own time, and a random part of the time that one machine needs for all jobs.
    allowance = times.sum(axis=1) + dice.whole(0, 80 * jobs, jobs)
    return {
        "machines": machines,
        "speeds": [dice.whole(7, 13, count, jobs) / 10 for count in machines],
        "first_setups": [dice.whole(1, 50, count, jobs) for count in machines],
        "setups": _setups(dice, jobs, stages),
        "release": release,
        "due": release + allowance,
    }


def _setups(dice: _Dice, jobs: int, stages: int) -> NDArray[np.int64]:
    return dice.whole(1, 50, stages, jobs, jobs) * ~np.eye(jobs, dtype=np.bool_)
