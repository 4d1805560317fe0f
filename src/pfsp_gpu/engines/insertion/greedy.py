"""The iterated greedy of Ruiz and Stützle (2007): independent chains that share the threads."""

from collections import deque
from typing import TYPE_CHECKING

from pfsp_gpu.model.order import Order
from pfsp_gpu.search.plain_shop import PlainShop
from pfsp_gpu.search.run import Run

if TYPE_CHECKING:
    from pfsp_gpu.engines.insertion.cpu import GreedyChain

# A turn is a fixed amount of work, so that neither the clock nor the threads shape a result.
CELLS_PER_TURN = 3_000_000


def iterated_greedy(run: Run, start: Order, removals: int, heat: float) -> None:
    """A step removes some jobs, puts them back, and descends. `heat` is Ruiz and Stützle's T."""
    shop = PlainShop.of(run.shop)
    jobs, machines = shop.times.shape
    best = makespan = shop.makespan(start)
    temperature = heat * float(shop.times.mean()) / 10
    insertions = max(1, CELLS_PER_TURN // (jobs * (machines + 4)))
    last_step = 2**62 if run.steps is None else run.steps

    def new_chain(number: int) -> "GreedyChain":
        from pfsp_gpu.engines.insertion.cpu import GreedyChain

        return GreedyChain(shop, start, makespan, run.seed, number)

    def turn(chain: "GreedyChain", insertions: int = insertions) -> int:
        return chain.advance(min(removals, jobs), temperature, last_step, insertions)

    run.prepare(lambda: turn(new_chain(0), 0))
    run.chains = run.options.chains or (run.cpu.threads if run.steps is None else 1)
    # A chain takes memory only from its first turn on.
    waiting: deque[int | GreedyChain] = deque(range(run.chains))
    while waiting:
        due = (waiting.popleft() for _ in range(min(run.cpu.threads, len(waiting))))
        group = [new_chain(chain) if isinstance(chain, int) else chain for chain in due]
        moves = run.cpu.map(turn, group)
        run.moves += sum(moves)
        for chain, moved in zip(group, moves, strict=True):
            run.steps_done = max(run.steps_done, chain.steps)
            if chain.best_makespan < best:
                best = chain.best_makespan
                run.offer(chain.best_order)
            current = shop.in_user_units(chain.makespan)
            run.record(chain.steps, temperature * float(shop.tick), current)
            if run.over():
                return
            if moved:
                waiting.append(chain)
