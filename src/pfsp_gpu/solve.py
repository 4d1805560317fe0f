"""From a shop and its options to a result."""

from contextlib import suppress

from pfsp_gpu.devices import Cpu
from pfsp_gpu.methods import find_method
from pfsp_gpu.methods.method import Method
from pfsp_gpu.model.errors import BackendError, InputError
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.result import Result
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.model.tally import Tally
from pfsp_gpu.search.options import Options
from pfsp_gpu.search.run import Interrupted, OnProgress, Run


def check(shop: Shop, options: Options) -> None:
    """Raise `InputError` unless these options can be applied to this shop."""
    method, objective = find_method(options.method), Objective.parse(options.objective)
    settings = method.resolve(options.params)
    objective.check(shop)
    if method.refusal and (reason := method.refusal(shop, objective, settings)):
        raise InputError(f"{shop.name}: the method {method.name} {reason}.")
    if options.backend == "cuda" and not method.gpu:
        raise InputError(f"The method {method.name} has no GPU part. Use the backend cpu or auto.")


def solve_shop(shop: Shop, options: Options, on_progress: OnProgress | None = None) -> Result:
    """The best of `options.restarts` independent runs."""
    check(shop, options)
    tally = Tally()
    for seed in range(options.seed, options.seed + options.restarts):
        tally.add(_run_once(shop, options, seed, on_progress))
        if tally.interrupted:
            break
    return tally.result()


def _run_once(shop: Shop, options: Options, seed: int, on_progress: OnProgress | None) -> Result:
    method = find_method(options.method)
    unlimited = method.own_length and not options.has_budget
    with Cpu(options.threads) as cpu:
        run = Run(
            shop,
            options,
            seed=seed,
            seconds=None if unlimited else options.seconds_for(shop),
            settings=method.resolve(options.params),
            cpu=cpu,
            on_progress=on_progress,
        )
        with suppress(Interrupted):
            _search(run, method)
        return run.result()


def _search(run: Run, method: Method) -> None:
    """Search, and lose nothing if a GPU fails in the middle of a piece of work.

    The method then starts again. Even a shortage of memory counts as a failure here, since the
    same piece would meet it again.
    """
    if method.gpu:
        run.placement.look_for_gpu()
    if run.jobs <= 1:
        _take_the_only_order(run)
        return
    try:
        method.search(run)
    except BackendError as error:
        if run.options.backend == "auto":
            run.placement.give_up_gpu(error)
            run.steps_done = 0
            method.search(run)
        elif run.steps_done or run.is_under_way:
            run.notify(f"{error} The best order so far is kept.")
            run.stop_reason = "interrupted"
        else:
            raise


def _take_the_only_order(run: Run) -> None:
    run.offer(run.order)
    if max(run.shop.machines) == 1:  # parallel machines could be given other jobs
        run.raise_bound(run.value)
    run.over()
