"""Forecasts: what a given order says about the windows in it that are to be rebuilt."""

from typing import NamedTuple

import numpy as np

from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.devices.cpu.lanes import aligned_zeros, load, native, splat, store, vmin
from pfsp_gpu.devices.cpu.smooth import exp, log, sigmoid, soft_step
from pfsp_gpu.engines.beam.cpu_layers import LANES, MOST_AT_ONCE, Array
from pfsp_gpu.engines.beam.forward.cpu_line import append, open_front, prepend, setups_after
from pfsp_gpu.engines.beam.forward.cpu_prices import Assignment, added_up, assign
from pfsp_gpu.engines.beam.forward.profiles import Profiles
from pfsp_gpu.engines.beam.forward.task import (
    CURVE,
    DELAY_PRICE,
    DUE,
    FOLLOWERS,
    GROUP,
    HEADS,
    LATE_PRICE,
    LEAVING,
    LOAD,
    LOADS,
    MOST_STAGES,
    RELEASE,
    SOFT_SHARE,
    SOFTNESS,
    TAILS,
    URGENCY,
    Briefs,
    Profile,
    Tables,
    Trait,
)
from pfsp_gpu.engines.beam.task import QUAD, Batch

BALANCING_SWEEPS = 6
LEAST_URGENCY = 1e-3
LONGEST_WAIT = 8  # for a release, in typical times: more would only upset the search for tolls
TAILS_REACH = 8  # with so many jobs left in a window, the tails after it count half
KINDS = len(Profile)


class Scratch(NamedTuple):
    front: Array  # float32 [machine][lane]
    fetched: Array  # as in a workspace
    tails: Array  # float32 [2][machine]: after the window, and scratch
    starts: Array  # [position]: when the first machine is free for it
    ends: Array  # [position]
    urgency: Array  # [position]: of a delay just before it
    calm: Array  # [position]: 0 if the late jobs ahead are spread evenly, and 1 if they come last
    jobs: Array  # float32 [profile, and then column of `Tables.job_table`][job of the window]
    scales: Array  # float32 [3][job of the shop]
    sizes: Array  # float32 [profile]
    assignment: Assignment

    @classmethod
    def of(cls, jobs: int, machines: int) -> "Scratch":
        padded, stages = jobs + GROUP, min(jobs, MOST_STAGES) + 1
        costs, chances, present = aligned_zeros((3, stages, padded), np.float32)
        places, heats, tolls = np.zeros((3, stages))
        starts, ends, urgency, calm = np.zeros((4, jobs + 1))
        return cls(
            aligned_zeros((machines, LANES), np.float32),
            aligned_zeros((MOST_AT_ONCE, machines + QUAD, LANES), np.float32),
            np.zeros((2, machines), np.float32),
            starts,
            ends,
            urgency,
            calm,
            np.zeros((KINDS + 4, padded), np.float32),
            np.zeros((3, padded), np.float32),
            np.zeros(KINDS, np.float32),
            Assignment(costs, chances, present, places, heats, tolls, np.zeros(GROUP, np.float32)),
        )


class Window(NamedTuple):
    guide: Array
    order: Array
    first: int
    after: int


@inline
def _curve(window: Window, room: Scratch, trait: int, position: int) -> float:
    """A trait's value with the jobs from this position on still to be placed."""
    guide, left, few = window.guide, len(window.order) - position, 3 + len(room.front) / 4
    early, last = left / len(window.order) - 0.5, few / (left + few)
    value = guide[trait] + guide[trait + 1] * early + guide[trait + 2] * last
    return value + guide[trait + 3] * room.calm[position]  # type: ignore[no-any-return]


@inline
def _walk(tables: Tables, window: Window, room: Scratch, root: Array) -> None:
    """Time the order, and write the window's root."""
    order, machines = window.order, len(room.front)
    none = lasts = native(tables.setup_columns)
    open_front(tables, room.front)
    for k in range(machines):
        room.tails[0, k] = 0
    for position, job in enumerate(order):
        for k in range(machines if position == window.first else 0):
            root[HEADS, k] = room.front[k, 0]
        for k in range(machines if window.first <= position < window.after else 0):
            root[LOADS, k] += tables.times[job, k]
        room.starts[position] = room.front[0, 0]
        append(tables, room.fetched, none + job, lasts, room.front, room.front)
        room.ends[position], lasts = room.front[-1, 0], setups_after(tables, none + job)
    for position in range(len(order) - 1, window.after - 1, -1):
        prepend(tables, order[position - 1], order[position], room.tails[0], room.tails[1])
        for k in range(machines if position == window.after + FOLLOWERS else 0):
            root[TAILS, k] = room.tails[0, k]


@inline
def _urgency(tables: Tables, profiles: Profiles, window: Window, room: Scratch) -> None:
    """Each job adds to it as far as it is late. It fades where few jobs wait to be started."""
    guide, jobs, unit = window.guide, len(window.order), profiles.unit
    blur, floor = unit * exp(guide[Trait.BLUR.value]), exp(guide[Trait.FLOOR.value])
    factor, brink = exp(guide[Trait.URGENCY.value]), exp(guide[Trait.BRINK.value]) / unit
    urgency, ahead, released = profiles.span_price, 0.0, jobs
    room.urgency[jobs] = urgency
    for position in range(jobs - 1, window.first - 1, -1):
        terms = tables.job_table[window.order[position]]
        late = sigmoid((room.ends[position] + unit * guide[Trait.SHIFT.value] - terms[DUE]) / blur)
        on_brink = 4 * late * (1 - late)
        urgency += factor * terms[DELAY_PRICE] * (late + (1 - late) * floor)
        urgency += brink * terms[LATE_PRICE] * (on_brink + (1 - late) * floor)
        room.urgency[position], ahead = urgency, ahead + urgency
        calm = 2 * ahead / (urgency * (jobs - position + 1) + 1e-9) - 1
        room.calm[position] = 0 if profiles.span_price else min(max(calm, -0.5), 1)
        while released and profiles.releases[released - 1] > room.starts[position]:
            released -= 1
        if released < jobs:
            urgency *= sigmoid(released - position)


@inline
def _balance(profiles: Profiles, window: Window, room: Scratch) -> None:
    """Scale the rows and columns of the window's affinities until each adds up to 1, as Sinkhorn
    does. A job that needs a large scale has few good neighbours.
    """
    leaving, entering, sums = room.scales[0], room.scales[1], room.scales[2]
    jobs, own = len(window.order), window.order[window.first : window.after]
    zero = splat(sums, GROUP, 0)
    for job in range(jobs):
        entering[job] = 0
    for job in own:
        entering[job] = 1
    for _ in range(BALANCING_SWEEPS):
        for job in range(jobs):
            sums[job] = 1e-12
        for job in own:
            row, total = profiles.pairs.affinities[job], zero
            for at in range(0, jobs, GROUP):
                total += load(row, at, zero) * load(entering, at, zero)
            leaving[job] = 1 / (added_up(total, room.assignment.lanes) + 1e-12)
            for at in range(0, jobs, GROUP):
                store(sums, at, load(row, at, zero) * leaving[job] + load(sums, at, zero))
        for job in own:
            entering[job] = 1 / sums[job]
    for row, scales in (Profile.ENTERING.value, entering), (Profile.LEAVING.value, leaving):
        mean = 0.0
        for k, job in enumerate(own):
            room.jobs[row, k] = profiles.pairs.heat * log(scales[job])
            mean += room.jobs[row, k] / len(own)
        for k in range(len(own)):
            room.jobs[row, k] -= mean


@inline
def _describe_jobs(tables: Tables, profiles: Profiles, window: Window, room: Scratch) -> None:
    for k, job in enumerate(window.order[window.first : window.after]):
        for row in range(KINDS):
            room.jobs[row, k] = profiles.jobs[job, row]
        for column in range(4):
            room.jobs[KINDS + column, k] = tables.job_table[job, column]
    if profiles.pairs.affinities.size:
        _balance(profiles, window, room)


@inline
def _stage_costs(
    profiles: Profiles, window: Window, room: Scratch, position: int, costs: Array
) -> None:
    """What each job costs at a position: its own lateness, and holding up those after it."""
    guide, unit, zero = window.guide, profiles.unit, splat(costs, GROUP, 0)
    for row in range(KINDS):
        room.sizes[row] = _curve(window, room, Trait.SIZES.value + CURVE * row, position)
    blur, end = unit * exp(guide[Trait.BLUR.value]), room.ends[position]
    end += unit * guide[Trait.SHIFT.value]
    urgency, lost = room.urgency[position + 1], exp(guide[Trait.EARLINESS.value])
    for at in range(0, window.after - window.first, GROUP):
        size = zero
        for row in range(KINDS):
            size += load(room.jobs[row], at, zero) * room.sizes[row]
        early = load(room.jobs[KINDS + RELEASE], at, zero) - room.starts[position]
        wait = vmin(soft_step(early * (4 / unit))[1] * (unit / 4 * lost), unit * LONGEST_WAIT)
        lateness = size * guide[Trait.OWN.value] + end - load(room.jobs[KINDS + DUE], at, zero)
        late, delay = soft_step(lateness * (1 / blur))
        own = delay * blur * load(room.jobs[KINDS + DELAY_PRICE], at, zero)
        own += late * load(room.jobs[KINDS + LATE_PRICE], at, zero)
        store(costs, at, own + size * urgency + wait * room.urgency[position])


@inline
def _price_jobs(profiles: Profiles, window: Window, room: Scratch, prices: Array) -> None:
    length, work = window.after - window.first, room.assignment
    stride, least = (length - 1) // MOST_STAGES + 1, exp(window.guide[Trait.LEAST_HEAT.value])
    stages = (length - 1) // stride + 1
    for stage in range(1, stages + 1):
        places = work.places[stage] = min(stride, length - (stage - 1) * stride)
        position = window.after - (stage - 1) * stride - (places + 1) // 2
        _stage_costs(profiles, window, room, position, work.costs[stage])
        heat = profiles.unit * exp(_curve(window, room, Trait.HEAT.value, position))
        work.heats[stage] = heat * (room.urgency[position + 1] + least)
    assign(work, stages, length, prices)


@inline
def _levels(profiles: Profiles, window: Window, room: Scratch, briefs: Briefs, index: int) -> None:
    """Toward the end of a window, the real tails after it take the place of the offsets."""
    guide, machines, unit = window.guide, len(room.front), profiles.unit
    shares, total, has_tails = briefs.shares[index], 0.0, window.after < len(window.order)
    for k, (place, busy, _) in enumerate(profiles.machines):
        slope, bulge = guide[Trait.SHARE_SLOPE.value], guide[Trait.SHARE_BULGE.value]
        shares[k] = exp((slope + bulge * place) * place + guide[Trait.SHARE_BUSY.value] * busy)
        total += shares[k]
    for k in range(machines):
        shares[k] = shares[k] / total + 1e-9

    for left in range(window.after - window.first):
        position, level = window.after - left, briefs.levels[index, left]
        near = TAILS_REACH / (left + TAILS_REACH) if has_tails else 0.0
        soft = sigmoid(_curve(window, room, Trait.SOFT_SHARE.value, position))
        level[URGENCY] = max(room.urgency[position], LEAST_URGENCY)
        level[SOFTNESS] = unit * exp(_curve(window, room, Trait.SOFTNESS.value, position))
        level[SOFTNESS] *= 1 - 0.7 * near * near
        level[SOFT_SHARE] = max(soft + (1 - soft) * near * near, 1e-3)
        load = max(_curve(window, room, Trait.LOAD.value, position), 0)
        level[LOAD] = load + (1 - load) * near * near
        leaving = _curve(window, room, Trait.LEAVING.value, position)
        level[LEAVING] = level[URGENCY] * max(leaving, 0) if left else 0
        crossing = _curve(window, room, Trait.CROSSING.value, position)
        hump = _curve(window, room, Trait.HUMP.value, position) * unit * machines / 20
        offsets, least = briefs.offsets[index, left], np.inf
        for k, (place, _, beyond) in enumerate(profiles.machines):
            usual = crossing * beyond + hump * (1 - place * place)
            offsets[k] = usual + (room.tails[0, k] - room.tails[0, -1] - usual) * near
            least = min(least, offsets[k])
        for k in range(machines):
            offsets[k] -= least


@kernel
def forecast(tables: Tables, profiles: Profiles, batch: Batch, room: Scratch) -> None:
    """Fill the briefs, which must hold zeros, for the batch's first beams."""
    briefs = batch.briefs
    for index in range(len(briefs.roots)):
        first, length = batch.firsts[index], batch.lengths[index]
        window = Window(batch.guides[index], batch.orders[index], first, first + length)
        _walk(tables, window, room, briefs.roots[index])
        _urgency(tables, profiles, window, room)
        briefs.closings[index] = room.urgency[min(window.after + FOLLOWERS, len(window.order))]
        _describe_jobs(tables, profiles, window, room)
        _price_jobs(profiles, window, room, briefs.prices[index])
        _levels(profiles, window, room, briefs, index)
        least = 0.0
        for k in range(length):
            least = min(least, room.jobs[Profile.LEAVING.value, k])
        for k in range(length):
            briefs.leavings[index, k] = room.jobs[Profile.LEAVING.value, k] - least
