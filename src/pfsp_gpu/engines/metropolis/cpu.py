"""Metropolis chains on the CPU. Each thread takes a share of the vectors."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pfsp_gpu.backends.cpu.general.hybrid import Hybrid
from pfsp_gpu.backends.cpu.general.line import Line
from pfsp_gpu.backends.cpu.general.steps import Orders, Recipe, advance
from pfsp_gpu.backends.cpu.general.tables import Tables
from pfsp_gpu.backends.cpu.lanes import aligned_zeros
from pfsp_gpu.backends.metropolis import GROUP, Rules, Standing, State, noise
from pfsp_gpu.backends.problem import ShopProblem

if TYPE_CHECKING:
    from pfsp_gpu.backends.cpu import CpuBackend


class LaneChains:
    def __init__(
        self,
        cpu: "CpuBackend",
        problem: ShopProblem,
        rules: Rules,
        orders: NDArray[np.integer],
        seed: int,
    ) -> None:
        self._cpu, self._problem, self._count = cpu, problem, len(orders)
        lanes = GROUP if rules.grouped else 1
        self._vectors = math.ceil(len(orders) / lanes)
        # Spare lanes run chains too, which nobody looks at.
        self._state = State.of(np.resize(orders, (self._vectors * lanes, problem.job_count)))
        self._shop = Tables.of(problem, wide=rules.grouped)
        self._workspaces = [self._workspace(lanes) for _ in range(min(cpu.threads, self._vectors))]
        self._recipe = Recipe(
            moves=np.array(rules.moves, dtype=np.int64),
            pairs=int(rules.pairs),
            patience=rules.patience,
            relative=rules.relative,
            threshold=float(rules.threshold),
            on_accept=float(rules.on_accept),
            on_reject=float(rules.on_reject),
            seed=seed,
            noise=noise(),
        )
        self._run(0, (0, 0), 0, np.zeros(0), np.zeros(0, np.bool_))  # compile

    def advance(
        self, first_step: int, temperatures: NDArray[np.float64], ends: NDArray[np.bool_]
    ) -> None:
        workers = len(self._workspaces)
        cuts = [self._vectors * worker // workers for worker in range(workers + 1)]
        self._cpu.map(
            lambda k: self._run(k, (cuts[k], cuts[k + 1]), first_step, temperatures, ends),
            range(workers),
        )

    def standing(self) -> Standing:
        return Standing(*(getattr(self._state, name)[: self._count] for name in Standing._fields))

    def best_order(self, chain: int) -> NDArray[np.int32]:
        return np.array(self._state.best_orders[chain])

    def copy(self, sources: NDArray[np.int64], targets: NDArray[np.int64]) -> None:
        self._state.orders[targets] = self._state.orders[sources]

    def _workspace(self, lanes: int) -> tuple[Line | None, Hybrid | None, Orders]:
        shop, jobs = self._shop, self._problem.job_count
        current, best, spare = aligned_zeros((3, jobs, lanes), shop.jobs.dtype)
        source = aligned_zeros((jobs,), np.int64)
        source[:] = range(jobs)
        orders = Orders(current, best, spare, source, tuple(range(lanes)))
        if self._problem.is_line:
            return Line.of(shop, lanes), None, orders
        return None, Hybrid.of(shop, lanes), orders

    def _run(
        self,
        worker: int,
        vectors: tuple[int, int],
        first_step: int,
        temperatures: NDArray[np.float64],
        ends: NDArray[np.bool_],
    ) -> None:
        advance(
            self._shop,
            self._problem.growth,
            *self._workspaces[worker],
            self._recipe,
            self._state,
            vectors,
            first_step,
            temperatures,
            ends,
        )
