"""The public functions. Best-known values are attached here, out of the search's sight."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pfsp_gpu.formats import as_shop, best_known
from pfsp_gpu.model.bounds import lower_bound
from pfsp_gpu.model.errors import InputError
from pfsp_gpu.model.exact import exact_number
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.order import as_order, check_fixed
from pfsp_gpu.model.result import Result
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.options import Options
from pfsp_gpu.search.run import OnProgress
from pfsp_gpu.solve import solve_shop


def solve(
    shop: Any,
    *,
    method: str = "auto",
    objective: str = "makespan",
    time: float | None = None,
    time_factor: float | None = None,
    steps: int | None = None,
    target: float | str | None = None,
    seed: int = 0,
    restarts: int = 1,
    chains: int | None = None,
    threads: int | None = None,
    start: Iterable[int | str] | None = None,
    fixed: Iterable[int | str] | None = None,
    backend: str = "auto",
    device: int | None = None,
    params: Mapping[str, Any] | None = None,
    on_progress: OnProgress | None = None,
) -> Result:
    """Find a good order for a `Shop`, a DataFrame, or any 2-D array with a row for each job.

    The keywords are the options of `pfsp-gpu run`. `start` and `fixed` hold job names or indices
    from 0. `on_progress` gets a `Progress` about ten times a second, and stops the search by
    returning True. Nothing is printed.

    Raises:
        InputError: the shop or an option is not valid.
        BackendError: `backend="cuda"` cannot be honoured.
    """
    shop = as_shop(shop)
    if fixed is not None:
        shop = shop.with_fixed(fixed)
    options = Options(
        method=method,
        objective=objective,
        time=time,
        time_factor=time_factor,
        steps=steps,
        target=resolve_target(shop, objective, target),
        seed=seed,
        restarts=restarts,
        chains=chains,
        threads=threads,
        start=None if start is None else as_order(shop, start, "start"),
        backend=backend,
        device=device,
        params=params or {},
    )
    return with_best_known(solve_shop(shop, options, on_progress))


def evaluate(
    shop: Any, order: Iterable[int | str] | None = None, *, objective: str = "makespan"
) -> Result:
    """Score an order of job names or of indices from 0; the listed order by default."""
    shop, goal = as_shop(shop), Objective.parse(objective)
    goal.check(shop)
    jobs = shop.listed_order if order is None else as_order(shop, order)
    check_fixed(shop, jobs)
    result = Result(
        shop=shop,
        objective=goal.name,
        order=jobs,
        exact_bound=lower_bound(shop, goal),
        method="evaluate",
        moves=1,
    )
    return with_best_known(result)


def resolve_target(shop: Shop, objective: str, target: Any) -> Fraction | None:
    """The value to stop at, from a number or "best-known"."""
    if isinstance(target, str) and target == "best-known":
        target = best_known(shop, Objective.parse(objective))
        if target is None:
            raise InputError(f"target: there is no best-known {objective} for {shop.name}.")
    return None if target is None else exact_number(target, "target")


def with_best_known(result: Result) -> Result:
    return replace(result, best_known=best_known(result.shop, Objective.parse(result.objective)))
