"""Beams that build an order from its start, for any objective on a line.

A node is a prefix, and its *front* is when each machine is next free. A child's key is

    its cost so far + urgency · the level of its front + the prices of the jobs that it has left

*Urgency* is what it costs to delay all later jobs by one unit of time. Urgency and prices change
with the depth. They come from a *forecast*, which the host makes from the order that a beam is
given.

A beam that is to improve that order is also drawn to it: it expects to lose a little time, its
*bond*, for each stretch that the jobs it has left are broken into there. So it tries orders made of
the same stretches in another sequence.

Times are in a power of two of ticks, so that floats hold them exactly if anything can.
"""

import math
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.engines.beam.task import QUAD, Counts, Floats
from pfsp_gpu.search import flat_shop
from pfsp_gpu.search.flat_shop import BLOCKING, MAX_WAIT, SETUP_COLUMN, WEIGHT, FlatShop

RELEASE, DUE, DELAY_PRICE, LATE_PRICE = range(4)  # the columns of `Tables.job_table`
HEADS, LOADS, TAILS = range(3)  # the rows of a root
URGENCY, SOFTNESS, SOFT_SHARE, LOAD, LEAVING = range(5)  # the columns of `Briefs.levels`
FOLLOWERS = 32  # a leaf is judged by so many jobs after its window, and then by the tails
CURVE = 4
GROUP = 8  # prices are made in so many lanes on any CPU, so that sums are the same
MOST_STAGES = 64  # a window is cut into so many stages of equal length, to price its jobs


class Trait(IntEnum):
    """Each trait's first column in a guide. Those with a star are logarithms."""

    # Beams that share a forecast differ in these, each the share by which it is changed:
    MORE_SOFTNESS = 0
    MORE_OFFSET = 1
    MORE_PRICE = 2
    # These change as the order fills, and have a CURVE of columns: their value in the middle, how
    # much higher it is for the first jobs than for late ones, what is added for the very last, and
    # what is added where nothing will be late for long.
    SOFTNESS = 3  # * a machine that is behind the latest by this counts e times less
    SOFT_SHARE = 7  # * the odds of the soft maximum in the level, against the weighted mean
    CROSSING = 11  # a machine's offset, for each mean time on the machines after it
    HUMP = 15  # and for being in the middle of the line
    LOAD = 19  # and for each unit of work that is left for it
    LEAVING = 23  # the weight of how awkward the newest job is to follow
    HEAT = 27  # * how loosely jobs are assigned to stages
    SIZES = 31  # a job's size, for each of its `Profile` in turn
    # These have one column.
    SHARE_SLOPE = 67  # * a machine's weight in the mean, for being late in the line
    SHARE_BULGE = 68  # * for being at either end
    SHARE_BUSY = 69  # * for its mean time
    URGENCY = 70  # * a factor on all urgency
    BLUR = 71  # * how uncertain the end of a position is
    SHIFT = 72  # how much later than in the given order it is expected
    FLOOR = 73  # * the urgency that a job adds if it is early, against one that is late
    BRINK = 74  # * and if it is on the brink of being late, for the price of that
    OWN = 75  # how much of its size a job adds to its own end
    LEAST_HEAT = 76  # * the urgency that heat is never scaled below
    EARLINESS = 77  # * how much of the wait for a job's release is lost


class Profile(IntEnum):
    """What makes a job hold up the line."""

    MEAN = 0
    SLOPE = 1  # its times grow along the line
    BULGE = 2  # they are long at both ends
    TWIST = 3  # they grow near both ends, and fall between
    UNEVEN = 4  # they are far from the machines' means
    JAGGED = 5  # they differ much from each machine to the next
    BUSY = 6  # they are long on the busiest machines
    ENTERING = 7  # few jobs of its window go well before it
    LEAVING = 8  # or after it


COLUMNS = max(Trait) + 1
MACROS = {  # for kernels/forward.cu
    "BLOCKING": BLOCKING, "MAX_WAIT": MAX_WAIT, "TAILS": TAILS, "COLUMNS": COLUMNS,
    "URGENCY": URGENCY, "SOFTNESS": SOFTNESS, "SOFT_SHARE": SOFT_SHARE, "LOAD": LOAD,
    "LEAVING": LEAVING, "FOLLOWERS": FOLLOWERS, "GROUP": GROUP, "MOST_STAGES": MOST_STAGES,
    **{trait.name: trait.value for trait in Trait if trait < Trait.SOFTNESS},
}  # fmt: skip


class Tables(NamedTuple):
    """What all beams on a shop read. `times` and `setups` are padded to be read by whole quads."""

    times: Floats  # [job][machine]
    job_table: Floats  # [job][column]
    setups: Floats  # `FlatShop.setups`, flat
    setup_columns: Counts  # [machine]
    setup_width: int  # how many columns there are; 0 with no setups
    setup_starts: Counts  # [1 + job]: where the setups after it begin, and first those after none
    early_setups: bool
    ties: Floats  # as in `FlatShop`
    is_direct: bool  # a job's start depends on no later machine, and its stay on no setup
    copy_bits: int
    free: Floats  # [machine]: the front before the first job

    @classmethod
    def of(cls, shop: FlatShop) -> Self:
        tick, value = units(shop)
        release, due = shop.jobs[[flat_shop.RELEASE, flat_shop.DUE]] * tick
        weights = shop.jobs[WEIGHT] / value
        terms = release, due, weights * shop.delay_price / tick, weights * shop.late_price
        _, jobs, width = shop.setups.shape
        setups = np.zeros(shop.setups.size + QUAD, np.float32)
        np.multiply(shop.setups.ravel(), tick, out=setups[:-QUAD], casting="unsafe")
        waits = shop.ties[:, MAX_WAIT] >= 0
        return cls(
            times=np.pad(shop.durations.T * tick, [(0, QUAD), (0, 0)]).astype(np.float32, "C"),
            job_table=flushed(np.transpose(terms)),
            setups=setups,
            setup_columns=shop.stages[:, SETUP_COLUMN].astype(np.int32),
            setup_width=width,
            setup_starts=(shop.setup_rows * jobs * width).astype(np.int32),
            early_setups=shop.early_setups,
            ties=(shop.ties * [1, tick]).astype(np.float32),
            is_direct=not waits.any() and (shop.early_setups or not width),
            copy_bits=0 if width or len(shop.ties) else 2,
            free=(shop.free * tick).astype(np.float32),
        )


class Briefs(NamedTuple):
    """A forecast for each window. `left` counts the jobs of it that a child has not placed."""

    roots: Floats  # [window][row][machine]. Its tails begin after the followers
    closings: Floats  # [window]: the urgency after the followers
    levels: Floats  # [window][left][column]
    offsets: Floats  # [window][left][machine]
    shares: Floats  # [window][machine]: the weights of the mean
    prices: Floats  # [window][stage][job]. Stage s is for s·stride jobs left
    leavings: Floats  # [window][job]
    bonds: Floats  # [beam]


def units(shop: FlatShop) -> tuple[float, float]:
    """What a tick is to a beam, and what its value of 1 is to the shop.

    A typical time is about 1, and so is the cost of holding up a typical job by that.
    """
    tick = math.ldexp(1, -math.frexp(shop.typical_time * math.sqrt(0.5))[1])
    weight = float(shop.jobs[WEIGHT].mean()) or 1.0
    return tick, (shop.span_price + shop.delay_price * weight) / tick + shop.late_price * weight


def flushed(values: NDArray[np.floating]) -> Floats:
    """With nothing so small that a GPU would take a product of it for zero."""
    return np.where(abs(values) < 1e-12, 0, values).astype(np.float32, "C")
