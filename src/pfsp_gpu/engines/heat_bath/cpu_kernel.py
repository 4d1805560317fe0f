"""Heat-bath steps for one vector of chains, a chain to a lane.

Every array is [row][column][lane], so that a cell is one vector:

    rows     a row for each position: that job's time on each machine, and then its number
    scratch  the rows named below, and then the window's tails

All lanes lift the same position, so the inner loops are packed max and add, with no gathers.
The caller owns the arrays, and no two threads share one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.devices.cpu.draws import below, draw
from pfsp_gpu.devices.cpu.jit import inline, kernel
from pfsp_gpu.devices.cpu.lanes import (
    bits,
    convert,
    highest,
    load,
    lowest,
    native,
    store,
    vmax,
    vmin,
    where,
)
from pfsp_gpu.engines.heat_bath.task import (
    GROUP,
    NEAREST_PARTNER,
    NOISE_SIZE,
    PARTNER_DISTANCES,
    SCORE_LIMIT,
)

Array = NDArray[Any]
Vector = Any

# FREE has the heads before any job, and ENTRY those after all jobs before the window.
FREE, ENTRY, HEADS, LIFTED, TRIAL, TAILS = range(6)
NEVER = 2**15 - 1  # a score above every real one


@inline
def _append(rows: Array, row: int, scratch: Array, source: int, target: int, zero: Vector) -> None:
    """Heads after one more job. `row`, `source` and `target` are flat indices."""
    end = zero
    for cell in range(0, (rows.shape[1] - 1) * zero.lanes, zero.lanes):
        end = vmax(end, load(scratch, source + cell, zero)) + load(rows, row + cell, zero)
        store(scratch, target + cell, end)


@inline
def _copy(source: Array, start: int, target: Array, to: int, size: int, zero: Vector) -> None:
    for cell in range(0, size, zero.lanes):
        store(target, to + cell, load(source, start + cell, zero))


@inline
def _frame(rows: Array, scratch: Array, first: int, width: int, zero: Vector) -> None:
    """The heads before the window and the tails after it, which no step within it changes."""
    size = rows.shape[1] * zero.lanes
    entry, leave = ENTRY * size, (TAILS + width - 1) * size
    for cell in range(0, size, zero.lanes):
        store(scratch, entry + cell, load(scratch, FREE * size + cell, zero))
        store(scratch, leave + cell, zero)
    for position in range(first):
        _append(rows, position * size, scratch, entry, entry, zero)
    for position in range(len(rows) - 1, first + width - 1, -1):
        end = zero
        for cell in range(size - 2 * zero.lanes, -1, -zero.lanes):
            end = vmax(end, load(scratch, leave + cell, zero))
            end += load(rows, position * size + cell, zero)
            store(scratch, leave + cell, end)


@inline
def _tails(rows: Array, scratch: Array, first: int, width: int, lifted: int, zero: Vector) -> None:
    """The tails at each place in the window, without the lifted job. Two places a pass share a
    load. An odd one out writes to the TRIAL row, which is free.
    """
    size = rows.shape[1] * zero.lanes
    for place in range(width - 2, -1, -2):
        near = (first + place + (place >= lifted)) * size
        far = (first + max(place - 1, 0) + (place > lifted)) * size
        out = (TAILS + place) * size
        near_end = far_end = zero
        for cell in range(size - 2 * zero.lanes, -1, -zero.lanes):
            near_end = vmax(near_end, load(scratch, out + size + cell, zero))
            near_end += load(rows, near + cell, zero)
            far_end = vmax(far_end, near_end) + load(rows, far + cell, zero)
            store(scratch, out + cell, near_end)
            store(scratch, out - size + cell, far_end)


@inline
def _price_two(
    rows: Array, scratch: Array, first: int, width: int, lifted: int, place: int, zero: Vector
) -> tuple[Vector, Vector]:
    """The makespans with the lifted job at `place` and at the next. The heads move past both."""
    size = rows.shape[1] * zero.lanes
    last = first + width - 1  # a job past the window is never used, but must not be read
    near = min(first + place + (place >= lifted), last) * size
    far = min(first + place + 1 + (place + 1 >= lifted), last) * size
    tails = (TAILS + place) * size
    here = there = here_span = there_span = near_end = far_end = zero
    for cell in range(0, size - zero.lanes, zero.lanes):
        head = load(scratch, HEADS * size + cell, zero)
        time = load(scratch, LIFTED * size + cell, zero)
        here = vmax(here, head) + time
        here_span = vmax(here_span, here + load(scratch, tails + cell, zero))
        near_end = vmax(near_end, head) + load(rows, near + cell, zero)
        there = vmax(there, near_end) + time
        there_span = vmax(there_span, there + load(scratch, tails + size + cell, zero))
        far_end = vmax(far_end, near_end) + load(rows, far + cell, zero)
        store(scratch, HEADS * size + cell, far_end)
    return here_span, there_span


@inline
def _price_exchange(
    rows: Array, scratch: Array, first: int, place: int, left: int, right: int, zero: Vector
) -> Vector:
    """The makespan with `left` and `right` exchanged, while the heads stand at `place` ≤ `left`."""
    size = rows.shape[1] * zero.lanes
    source = HEADS * size
    for k in range(place, right + 1):
        row = right if k == left else left if k == right else k
        _append(rows, (first + row) * size, scratch, source, TRIAL * size, zero)
        source = TRIAL * size
    span = zero
    for cell in range(0, size - zero.lanes, zero.lanes):
        tail = load(scratch, (TAILS + right) * size + cell, zero)
        span = vmax(span, load(scratch, source + cell, zero) + tail)
    return span


@inline
def _shift(
    rows: Array, scratch: Array, first: int, lifted: int, to: Vector, way: int, zero: Vector
) -> None:
    """Move the lifted job in the lanes where its place `to` lies that `way`, 1 or −1."""
    size = rows.shape[1] * zero.lanes
    farthest = highest(to) if way > 0 else lowest(to)
    if (farthest - lifted) * way <= 0:
        return
    for place in range(lifted, farthest + way, way):
        passes, lands = to * way > place * way, to == place
        here = (first + place) * size
        there = here + way * size if place != farthest else here
        if place != lifted and bits(lands):
            for cell in range(0, size, zero.lanes):
                stays = load(rows, here + cell, zero)
                stays = where(lands, load(scratch, LIFTED * size + cell, zero), stays)
                store(rows, here + cell, where(passes, load(rows, there + cell, zero), stays))
        else:
            for cell in range(0, size, zero.lanes):
                stays = load(rows, here + cell, zero)
                store(rows, here + cell, where(passes, load(rows, there + cell, zero), stays))


@inline
def _exchange(rows: Array, left: int, right: int, mask: Vector, zero: Vector) -> None:
    size = rows.shape[1] * zero.lanes
    for cell in range(0, size, zero.lanes):
        one, other = load(rows, left * size + cell, zero), load(rows, right * size + cell, zero)
        store(rows, left * size + cell, where(mask, other, one))
        store(rows, right * size + cell, where(mask, one, other))


@inline
def _score(trial: Vector, span: Vector, noise: Array, index: Any, rule: Any) -> Vector:
    ceiling, up, down, signed = rule
    limit = SCORE_LIMIT >> up
    change = vmin(vmax(convert(trial - span, signed) >> down, -limit), limit)
    score = (convert(change, noise) << up) + load(noise, index, trial)
    return where(trial <= ceiling, score, NEVER)


@kernel
def advance(
    rows: Array,
    scratch: Array,
    spans: Array,
    sums: Array,
    record: Array,
    noise: Array,
    signed: Array,
    settings: tuple[int, ...],
) -> int:
    """Take some steps, and return how many schedules each lane priced.

    `spans` and `sums` hold each lane's makespan and its running sum. `record` holds the best
    makespan, its step, its lane and its order. `signed` only lends its element type.
    """
    seed, first_chain, live, ceiling, first_step, steps, up, down, width, hold = settings
    zero = native(rows)
    jobs, size = len(rows), rows.shape[1] * zero.lanes
    group, first_lane = divmod(first_chain, GROUP)
    window_key, step_key = draw(seed, 2 * group), draw(seed, 2 * group + 1)
    rule = ceiling, up, down, signed
    span = load(spans, 0, zero)
    first, moves = -1, 0

    for step in range(first_step, first_step + steps):
        placed = below(draw(window_key, step // hold), jobs) - width // 2
        placed = min(max(placed, 0), jobs - width)
        if placed != first:
            first = placed
            _frame(rows, scratch, first, width, zero)

        random = draw(step_key, step)
        lifted = below(random, width)
        start, stride = np.int64(random) % NOISE_SIZE, (np.int64(random) >> 16) % NOISE_SIZE | 1
        random = draw(random, 0)
        distance = NEAREST_PARTNER + below(random, PARTNER_DISTANCES)
        partner = lifted + (distance if np.int64(random) & 1 else -distance)
        left, right = min(lifted, partner), max(lifted, partner)
        exchanges = left >= 0 and right < width
        moves += width - 1 + exchanges

        _copy(rows, (first + lifted) * size, scratch, LIFTED * size, size, zero)
        _copy(scratch, ENTRY * size, scratch, HEADS * size, size, zero)
        _tails(rows, scratch, first, width, lifted, zero)
        least = convert(zero, noise) + NEVER
        to, chosen, exchanged = convert(zero, noise) + lifted, span, span
        for place in range(0, width, 2):
            if exchanges and place == left & ~1:
                exchanged = _price_exchange(rows, scratch, first, place, left, right, zero)
            trials = _price_two(rows, scratch, first, width, lifted, place, zero)
            for k in range(place, min(place + 2, width)):
                trial = trials[0] if k == place else trials[1]
                index = (start + k * stride) % NOISE_SIZE + first_lane
                score = _score(trial, span, noise, index, rule)
                wins = score < least
                least, to, chosen = (
                    vmin(score, least),
                    where(wins, k, to),
                    where(wins, trial, chosen),
                )
        if exchanges:
            index = (start + width * stride) % NOISE_SIZE + first_lane
            wins = _score(exchanged, span, noise, index, rule) < least
            if bits(wins):
                _exchange(rows, first + left, first + right, wins, zero)
                to, chosen = where(wins, lifted, to), where(wins, exchanged, chosen)
        for way in (1, -1):
            _shift(rows, scratch, first, lifted, to, way, zero)

        span = chosen
        store(sums, 0, load(sums, 0, zero) + convert(span, sums))
        store(spans, 0, span)
        if lowest(span) < record[0]:
            winner = 0
            for lane in range(live):
                winner = lane if spans[lane] < spans[winner] else winner
            if np.int64(spans[winner]) < record[0]:
                record[0], record[1], record[2] = spans[winner], step, first_chain + winner
                for position in range(jobs):
                    record[3 + position] = rows[position, -1, winner]
    return moves
