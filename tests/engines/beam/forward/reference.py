"""One forward beam, from its forecast."""

from dataclasses import dataclass

import numpy as np

from pfsp_gpu.engines.beam.forward.task import FOLLOWERS, MOST_STAGES, Trait
from pfsp_gpu.engines.beam.task import Status
from tests.engines.beam import reference
from tests.reference import draw, fused

F = np.float32


@dataclass(frozen=True)
class Node:
    jobs: tuple  # by place in the window
    newest: int  # in the shop, or -1
    front: list
    load: np.ndarray
    cost: F


def dot(left, right):
    total = F(0)
    for one, other in zip(left, right, strict=True):
        total = fused(one, other, total)
    return total


def append(tables, front, previous, job):
    """A job's entries into the machines, the front after it, and its cost."""
    times, machines = tables.times[job], len(front)
    release, due, delay_price, late_price = tables.job_table[job]
    row = tables.setup_starts[previous + 1] + job * tables.setup_width
    setups = tables.setups[row + tables.setup_columns * (tables.setup_width > 0)]
    frees, stays = (front + setups, times) if tables.early_setups else (front, times + setups)
    entries, ends = [], [release]
    for free, stay in zip(frees, stays, strict=True):
        entries.append(max(ends[-1], free))
        ends.append(entries[-1] + stay)
    cost = fused(ends[-1] - due, delay_price, late_price) if ends[-1] > due else F(0)
    ends, after = ends[1:], ends[1:]
    for k in reversed(range(machines - 1 if len(tables.ties) else 0)):
        (blocks, max_wait), onward = tables.ties[k], ends[k + 1] - stays[k + 1]
        if max_wait >= 0:
            ends[k] = max(ends[k], onward - max_wait)
        after[k] = onward if blocks else ends[k]
    return entries, after, cost


class Beam(reference.Beam):
    def run(self):
        row, self.index = self.row, self.beam % len(self.briefs.roots)
        heads, load, _ = self.briefs.roots[self.index]
        nodes = [Node((), [-1, *self.before][-1], list(heads), load, F(0))]
        for left in reversed(range(len(self.jobs))):
            children = [
                (key, parent, job, self.hash_of(node, job))
                for parent, node in enumerate(nodes)
                for key, job in self.price(node, left)
            ]
            row.outcomes[1:] += len(nodes), len(children)
            kept = reference.select(children, int(row.widths), self.tables.copy_bits)
            nodes = [self.extend(nodes[parent], self.jobs[job], job) for parent, job in kept]
        row.outcomes[0] = Status.FOUND
        self.window[:] = [self.jobs[job] for job in min(nodes, key=self.judge).jobs]

    def hash_of(self, node, job):
        """Where the newest job matters, it has a salt of its own."""
        hashed = draw(int(not self.tables.copy_bits), job)
        for placed in node.jobs:
            hashed ^= draw(0, placed)
        return hashed

    def extend(self, node, job, place=None):
        _, front, cost = append(self.tables, node.front, node.newest, job)
        load = node.load - self.tables.times[job]
        return Node((*node.jobs, place), job, front, load, node.cost + cost)

    def judge(self, leaf):
        for job in self.after[:FOLLOWERS]:
            leaf = self.extend(leaf, job)
        longest = max(leaf.front + self.briefs.roots[self.index, 2])
        return fused(longest, self.briefs.closings[self.index], leaf.cost)

    def prices(self, left):
        """Between those of two stages."""
        stride = (len(self.jobs) - 1) // MOST_STAGES + 1
        lower, upper = self.briefs.prices[self.index, left // stride :][:2]
        between = lower + (upper - lower) * (F(left % stride) / F(stride))
        return between * (1 + self.row.guides[Trait.MORE_PRICE])

    def price(self, node, left):
        """The key of each child, and its job."""
        urgency, *_, leaving = self.briefs.levels[self.index, left]
        prices, bond = self.prices(left), self.briefs.bonds[self.beam] * urgency
        lacking = sorted(set(range(len(self.jobs))) - set(node.jobs))[: self.row.choices]
        owed = sum((0 if job - 1 in lacking else bond) + prices[job] for job in lacking)
        base, rates, reliefs = self.linearise(node, left)
        base += node.cost + owed
        for job in lacking:
            entries, front, cost = append(self.tables, node.front, node.newest, self.jobs[job])
            paid = dot(rates, entries if self.tables.is_direct else front)
            own = paid + dot(reliefs, self.tables.times[self.jobs[job]]) + cost
            gain = leaving * self.briefs.leavings[self.index, job] - prices[job]
            yield max(base + (own + gain) + (bond if job - 1 in lacking else 0), 0), job

    def linearise(self, node, left):
        """The soft maximum of the paths from a node, and how a child changes its level."""
        urgency, softness, soft_share, load, _ = self.briefs.levels[self.index, left]
        soft, guide, even = urgency * soft_share, self.row.guides, 1 / F(len(node.front))
        offsets = self.briefs.offsets[self.index, left] * (1 + guide[Trait.MORE_OFFSET])
        paths = list(map(fused, node.load, [load] * len(offsets), node.front + offsets))
        top, span = max(F(0), *paths), softness * (1 + guide[Trait.MORE_SOFTNESS]) * 16
        weights = np.array([max(fused(path - top, 1 / span, 1), F(1 / 8)) for path in paths])
        for _ in range(4):
            weights *= weights
        root = np.sqrt(np.sqrt(np.sqrt(np.sqrt(sum(weights)))))
        base = fused(sum(node.load), -load * even, fused(root - 1, span, top)) * soft

        softs = weights * (soft / sum(weights))
        rates = softs + (urgency - soft) * self.briefs.shares[self.index]
        reliefs = (softs - soft * even) * -load
        if self.tables.is_direct:  # a front is an entry and a time, or else the next entry
            blocks = self.tables.ties[:, 0] if len(self.tables.ties) else 0 * rates
            own = rates * (1 - blocks)
            rates, reliefs = own + np.roll(rates * blocks, 1), reliefs + own
        return base - dot(softs, node.front), rates, reliefs
