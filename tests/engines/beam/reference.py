"""What the kinds of beam share, in plain, slow Python.

In their references every float is a float32, and every operation rounds once.
"""

from pfsp_gpu.engines.beam.task import POOL, SLOTS


def select(children, width, copy_bits):
    """The (parent, job) of those that are kept, from the (key, parent, job, hash) of all."""
    pool, owners, staying = sorted(children)[: POOL * width], {}, []
    for _, parent, job, hashed in pool:
        mark = (hashed ^ parent << 32 - copy_bits) % 2**32
        slot = mark * SLOTS * len(pool) >> 32
        if owners.get(slot) != mark:
            staying.append((parent, job))
        owners.setdefault(slot, mark)
    return sorted(staying[:width])


class Beam:
    """One of a batch. `run` is to write its window and its outcome."""

    def __init__(self, tables, batch, beam):
        self.tables, self.briefs, self.beam = tables, batch.briefs, beam
        self.row = row = type(batch)(*(column[beam] for column in batch[:-1]))
        self.window = row.orders[row.firsts :][: row.lengths]
        self.jobs = self.window.tolist()
        self.before = row.orders[: row.firsts].tolist()
        self.after = row.orders[row.firsts + row.lengths :].tolist()
