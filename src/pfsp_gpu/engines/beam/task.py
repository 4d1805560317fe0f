"""What a beam search is asked to do, and the tables that its guide turns into."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]


class Guide(NamedTuple):
    """How a beam ranks partial orders. Lengths are in typical times."""

    softness: float  # a path that is shorter than the longest by this counts e times less
    crossing: float  # the cost of a path's step to the next machine, in those machines' mean times
    load: float  # the weight of the work that is left
    idle: float  # the price of idle time in the prefix and the suffix
    slope: float  # the reward for placing a job at the end that Johnson's rule favours
    bulge: float  # the reward for placing a job that is long on the middle machines
    size: float  # the reward for placing a long job
    front: float  # the share of the jobs that go to the prefix

    @classmethod
    def for_shape(cls, jobs: int, machines: int) -> "Guide":
        """A first guess, fitted on generated shops with uniform times."""
        breadth = min(5 * machines / jobs, 2.5)
        return cls(
            softness=1.25 * breadth**0.15 * (machines / 20) ** 0.35,
            crossing=1.21 * breadth**0.15,
            load=1.12,
            idle=0.007 * breadth**0.6,
            slope=0.065,
            bulge=0.045 * breadth**0.5,
            size=0.0,
            front=0.5,
        )


@dataclass(frozen=True, eq=False)
class Task:
    """Keep the first `before` and the last `after` jobs of an order, and rebuild the rest."""

    guide: Guide
    width: int
    order: NDArray[np.int64]
    before: int = 0
    after: int = 0
    limit: int | None = None  # give up on nodes that cannot end below this makespan
    choices: int = 2**15  # the most jobs that a node may choose from

    @property
    def jobs(self) -> NDArray[np.int64]:
        return self.order[self.before : len(self.order) - self.after]


class GuideTables(NamedTuple):
    """A guide, laid out for each depth."""

    sides: NDArray[np.int64]  # [depth]
    softness: Floats  # [depth]
    crossing: Floats  # [machine]
    load: np.float32
    idle: Floats  # [depth][machine, as this side meets them]: the price of idle time
    decay: Floats  # [depth]: what remains of the price paid for earlier idle time
    rewards: Floats  # [side][job]
    urgency: Floats  # [depth]: what the rewards count for

    @classmethod
    def of(cls, task: Task, times: Floats) -> "GuideTables":
        """`times` are those of the task's jobs, in typical times."""
        guide, everyone = task.guide, len(task.order)
        jobs, machines = times.shape
        depth = np.arange(jobs)
        left = jobs - depth
        sides = np.diff(np.floor(np.arange(jobs + 1) * (1 - guide.front))).astype(np.int64)
        if jobs == everyone:
            sides[:2] = 0, 1

        # Idle time matters most near the ends of the order, and on the machines that come first.
        placed = (everyone - left[:, None]) / 2 + 2 + 3 * np.arange(machines)
        idle = left[:, None] / everyone * (everyone + machines) / 25 * (25 / placed) ** 1.5
        level = idle.sum(axis=1)

        place = np.linspace(-1, 1, machines)
        shapes = np.array([place, (place**2).mean() - place**2, np.ones(machines)])
        shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-9)
        means = times.mean(axis=0)
        slope, bulge, size = np.einsum("sm,jm->sj", shapes, times - means)
        either = guide.bulge * bulge + guide.size * size
        return cls(
            sides=sides,
            softness=_single(guide.softness * left / (left + 4)),
            crossing=_single(guide.crossing * (means + np.roll(means, 1)) / 2),
            load=np.float32(guide.load),
            idle=_single(guide.idle * idle),
            decay=_single(level / np.roll(level, 1)),
            rewards=_single([either + guide.slope * slope, either - guide.slope * slope]),
            urgency=_single((left - 1) / everyone),
        )


def _single(values: object) -> Floats:
    return np.asarray(values, dtype=np.float32)
