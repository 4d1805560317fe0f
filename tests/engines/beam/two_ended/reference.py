"""One two-ended beam."""

import math
from dataclasses import dataclass

import numpy as np

from pfsp_gpu.engines.beam.task import FAR, QUAD, Status
from pfsp_gpu.engines.beam.two_ended.task import COPY_BITS, FRONT_BITS, LAST_JOBS, Trait
from tests.engines.beam import reference
from tests.reference import draw, fused

F = np.float32


@dataclass(frozen=True)
class Node:
    jobs: tuple  # the prefix's and the suffix's, each from its own end, by place in the window
    ends: tuple  # the heads and the tails, each as its own side meets the machines
    load: list
    idle: F = 0
    rewards: F = 0


def met(row, side):
    """A row by machine, as a side meets them. Applied twice, it gives the row again."""
    return list(row[::-1] if side else row)


def with_side(pair, side, new):
    return (pair[0], new) if side else (new, pair[1])


def soft_max(new, old, softness):
    """The value, and its derivative by `new`."""
    near = max(fused(abs(new - old), F(-1 / 11) / softness, 1), F(1 / 16))
    square = near * near
    lesser = (square * square) * (square * (near / 2))
    value = fused(lesser * near, softness * F(11 / 8), max(new, old))
    return value, lesser if new < old else 1 - lesser


class Beam(reference.Beam):
    def run(self):
        row, (heads, tails, load) = self.row, self.briefs.roots[self.beam]
        nodes = [Node(((), ()), (met(heads, 0), met(tails, 1)), list(load))]
        for depth in range(len(self.jobs)):
            side, left = self.side_at(depth), len(self.jobs) - depth
            children = [
                (key, parent, job, self.hash_of(node, side, job))
                for parent, node in enumerate(nodes)
                for key, job in self.price(node, side, left)
            ]
            row.outcomes[1:] += len(nodes), len(nodes) * min(left, row.choices)
            kept = reference.select(children, int(row.widths), COPY_BITS)
            nodes = [self.extend(nodes[parent], side, left, job) for parent, job in kept]
        row.outcomes[0] = Status.FOUND if nodes else Status.DIED_OUT
        if nodes:
            prefix, suffix = min(nodes, key=self.makespan).jobs
            self.window[:] = [self.jobs[job] for job in prefix + suffix[::-1]]

    def newest(self, node, side):
        """Its number in the shop, or -1."""
        outside = self.after[:1] if side else self.before[-1:]
        return [-1, *outside, *(self.jobs[job] for job in node.jobs[side])][-1]

    def setups(self, node, side, job):
        """Of a job of the shop, as a side meets the machines."""
        _, jobs, machines = self.tables.times.shape
        if self.tables.setups is None:
            return np.zeros(machines, F)
        table = self.tables.setups[:-QUAD].reshape(2, jobs + 1, jobs + 1, machines)
        return table[side, 1 + self.newest(node, side), 1 + job]

    def makespan(self, leaf):
        return max(leaf.ends[0] + self.setups(leaf, 0, self.newest(leaf, 1)) + leaf.ends[1][::-1])

    def side_at(self, depth):
        if depth < 2 and len(self.jobs) == len(self.row.orders):
            return depth
        back = 2**FRONT_BITS - math.floor(self.row.guides[Trait.FRONT] * 2**FRONT_BITS)
        return ((depth + 1) * back >> FRONT_BITS) - (depth * back >> FRONT_BITS)

    def reward(self, side, job):
        each = self.row.guides[Trait.SLOPE : Trait.FRONT] * self.tables.profiles[self.jobs[job]]
        slope, twist, *others = each
        return sum(others) - (slope + twist) if side else sum(others) + (slope + twist)

    def trait(self, trait, left):
        first, late, very_last = self.row.guides[trait : trait + 3]
        value = late + (first - late) * self.share(left)
        return value + (very_last - value) * (F(LAST_JOBS) / F(left + LAST_JOBS))

    def share(self, left):
        return F(left - 1) / F(len(self.row.orders))

    def hash_of(self, node, side, job):
        hashed = draw(side if self.tables.setups is None else 1 - side, job)
        for end, jobs in enumerate(node.jobs):
            for placed in jobs:
                hashed ^= draw(end, placed)
        return hashed

    def price(self, node, side, left):
        """The key of each child that stays below the limit, and its job."""
        share, lasting = self.share(left), self.row.guides[Trait.LASTING]
        urgency = share * (share * share + (1 - share * share) * lasting)
        base, terms = self.linearise(node, side, left, urgency)
        lacking = sorted(set(range(len(self.jobs))) - {*node.jobs[0], *node.jobs[1]})
        for job in lacking[: self.row.choices]:
            end, paid, relieved, fits = F(0), F(0), F(0), True
            times = self.tables.times[side, self.jobs[job]]
            setups = self.setups(node, side, self.jobs[job])
            for time, setup, (front, room, rate, relief) in zip(times, setups, terms, strict=True):
                start = max(end, front + setup)
                end, fits = start + time, fits and start <= room
                paid, relieved = fused(rate, start, paid), fused(relief, time, relieved)
            if fits:
                yield max(base + (paid + relieved) - self.reward(side, job) * urgency, 0), job

    def linearise(self, node, side, left, urgency):
        """The soft maximum of the paths through a node, and how a child changes it."""
        fronts, backs, loads = node.ends[side], node.ends[1 - side][::-1], met(node.load, side)
        works = loads
        if self.tables.pending is not None:
            loads = works + F(left) * self.tables.pending[side]
        softness, half = self.trait(Trait.SOFTNESS, left), self.trait(Trait.LOAD, left) / 2
        remaining = self.trait(Trait.REMAINING, left) * (1 / F(left + LAST_JOBS))
        fixed = (self.trait(Trait.CROSSING, left) - remaining * F(left)) * self.tables.crossing[
            side
        ]
        idle_price = self.trait(Trait.IDLE, left)

        crossed = base = F(-FAR)
        weights = []
        for k, (front, back, load) in enumerate(zip(fronts, backs, loads, strict=True)):
            if k:
                crossed += fused(loads[k - 1] + load, remaining / 2, fixed[k])
            crossed, enters = soft_max(fused(load, half, front), crossed, softness)
            base, leaves = soft_max(crossed + fused(load, half, back), base, softness)
            weights.append((enters, leaves))
        base = fused(node.idle, self.tables.decay[left] * idle_price, base)
        base = fused(node.rewards, -urgency, base)

        spent, to_leave, to_enter, terms = F(0), F(1), F(0), []
        for k in reversed(range(len(fronts))):
            leaves = fused(to_leave, weights[k][1], 1) - 1
            enters = fused(to_enter + leaves, weights[k][0], 1) - 1
            step_out, to_leave, to_enter = to_enter, to_leave - leaves, to_enter + leaves - enters
            rate = enters + self.tables.idle[left, k] * idle_price
            spent = fused(rate, fronts[k], spent)
            room = self.briefs.limits[self.beam] - (backs[k] + works[k])
            relief = fused(
                step_out + to_enter, -remaining / 2, fused(enters + leaves, -half, enters)
            )
            terms.insert(0, (fronts[k], room, rate, relief))
        return base - spent, terms

    def extend(self, node, side, left, job):
        times, end, ends = self.tables.times[side, self.jobs[job]], F(0), []
        idle = node.idle * self.tables.decay[left]
        setups = self.setups(node, side, self.jobs[job])
        for time, setup, front, weight in zip(
            times, setups, node.ends[side], self.tables.idle[left], strict=True
        ):
            start = max(end, front + setup)
            end, idle = start + time, fused(start - front, weight, idle)
            ends.append(end)
        return Node(
            with_side(node.jobs, side, (*node.jobs[side], job)),
            with_side(node.ends, side, ends),
            [load - time for load, time in zip(node.load, met(times, side), strict=True)],
            idle,
            node.rewards + self.reward(side, job),
        )
