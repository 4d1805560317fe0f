"""`pfsp-gpu run`."""

from contextlib import ExitStack
from dataclasses import replace

import typer

from pfsp_gpu.api import resolve_target
from pfsp_gpu.batch.campaign import Campaign
from pfsp_gpu.batch.cluster import Cluster
from pfsp_gpu.batch.executors import RunExecutor, Seat, ThisProcess
from pfsp_gpu.batch.experiment import Experiment
from pfsp_gpu.batch.journal import Journal
from pfsp_gpu.batch.local import LocalWorkers, share_out
from pfsp_gpu.cli import options as opt
from pfsp_gpu.cli.console import tell
from pfsp_gpu.cli.delivery import Delivery
from pfsp_gpu.cli.files import Outputs, files_read, read_shops
from pfsp_gpu.cli.progress import Monitor
from pfsp_gpu.cli.signals import Stop, signals_ask
from pfsp_gpu.devices.cpu.hardware import usable_cores
from pfsp_gpu.devices.cuda.probe import count_gpus
from pfsp_gpu.formats import read_names, read_order
from pfsp_gpu.methods import find_method
from pfsp_gpu.model.errors import InputError, counted
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.search.options import Options
from pfsp_gpu.solve import check

MAX_WORKERS = 1024


def run(
    inputs: opt.Inputs,
    objective: opt.Objective = "makespan",
    begins: opt.Begins = None,
    fixed: opt.Fixed = None,
    unit: opt.Unit = None,
    rows: opt.Rows = None,
    sheet: opt.Sheet = None,
    stages: opt.Stages = None,
    ignore: opt.Ignore = None,
    machines: opt.Machines = None,
    deteriorating: opt.Deteriorating = False,
    blocking: opt.Blocking = False,
    no_wait: opt.NoWait = False,
    time: opt.Time = None,
    time_factor: opt.TimeFactor = None,
    steps: opt.Steps = None,
    target: opt.Target = None,
    restarts: opt.Restarts = 1,
    as_json: opt.Json = False,
    schedule: opt.Schedule = None,
    gantt: opt.Gantt = None,
    trace: opt.Trace = None,
    out: opt.Out = None,
    method: opt.Method = "auto",
    params: opt.Params = None,
    seed: opt.Seed = 0,
    start: opt.Start = None,
    chains: opt.Chains = None,
    backend: opt.Backend = "auto",
    device: opt.Device = None,
    threads: opt.Threads = None,
    workers: opt.Workers = None,
    scheduler: opt.Scheduler = None,
) -> None:
    """Find the best order of jobs for each instance.

    No option is needed. Ctrl-C prints and saves the best order so far. With several instances,
    --schedule plan.csv writes plan-NAME.csv for each, and so do --gantt and --trace.

    \b
    Examples:
      pfsp-gpu run orders.xlsx --schedule plan.xlsx --gantt plan.pdf
      pfsp-gpu run taillard:50x20 --restarts 5 --out runs.jsonl
    """
    options = Options(
        method=method,
        objective=objective,
        time=time,
        time_factor=time_factor,
        steps=steps,
        seed=seed,
        restarts=restarts,
        chains=chains,
        threads=threads,
        backend=backend,
        device=device,
        params=opt.parse_params(params),
    )
    if not find_method(method).anneals and trace:
        raise InputError(f"--trace: the method {method} does not anneal, so it has no trace.")
    _check_workers(workers, scheduler)
    shops = read_shops(
        inputs,
        machines,
        ignore,
        begins,
        rows=rows,
        stages=stages,
        unit=unit,
        sheet=sheet,
        deteriorating=deteriorating,
        blocking=blocking,
        no_wait=no_wait,
    )
    if fixed is not None:
        shops = [_with_fixed(shop, fixed) for shop in shops]
    experiments = [_experiment(shop, options, target, start) for shop in shops]
    wanted = {"--schedule": schedule, "--gantt": gantt, "--trace": trace}
    outputs = Outputs(wanted, shops, files_read(inputs, start, fixed), journal=out)

    monitor, stop = Monitor(), Stop()
    with ExitStack() as stack:
        journal = stack.enter_context(Journal(out, monitor.notify)) if out else None
        campaign = Campaign(experiments, journal)
        if campaign.resumed:
            tell(f"Resuming {out}: {campaign.resumed:,} done, {campaign.missing:,} to do.")
        if differences := " and ".join(campaign.differences):
            tell(f"{out} has runs that differ in {differences}. They stay, but do not count here.")
        monitor.count(campaign.resumed, campaign.total)
        executor = stack.enter_context(
            _executor(campaign, options, workers, scheduler, monitor, stop)
        )
        stack.enter_context(signals_ask(stop))
        stack.enter_context(monitor)
        results = campaign.results(executor, monitor, stop)
        status = Delivery(shops, as_json, outputs).deliver(results)
    if journal and journal.unsaved:
        tell(f"Error: {out} lacks {counted(journal.unsaved, 'run')} that could not be saved.")
        status = 1
    if stop():
        tell("Interrupted." + (" The same command again makes the missing runs." if out else ""))
    raise typer.Exit(stop.status or monitor.status or status)


def _with_fixed(shop: Shop, jobs: str) -> Shop:
    instead = " instead" if shop.fixed else ""
    shop = shop.with_fixed(*read_names(jobs, shop, f"{shop.name}: --fixed"))
    shop.description += f"; {counted(len(shop.fixed), 'job')} fixed by --fixed{instead}"
    return shop


def _experiment(shop: Shop, options: Options, target: str | None, start: str | None) -> Experiment:
    options = replace(
        options,
        target=resolve_target(shop, options.objective, opt.parse_target(target)),
        start=None if start is None else read_order(start, shop, f"{shop.name}: --start"),
    )
    check(shop, options)
    return Experiment(shop, options, aims_at_best_known=target == "best-known")


def _check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("Give --workers or --scheduler, not both.")
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"--workers: {workers} is not a whole number from 1 to {MAX_WORKERS:,}.")


def _executor(
    campaign: Campaign,
    options: Options,
    workers: int | None,
    scheduler: str | None,
    monitor: Monitor,
    stop: Stop,
) -> RunExecutor:
    if campaign.missing:
        if scheduler is not None:
            return Cluster(scheduler, monitor.notify)
        gpus = _gpus_to_share(options) if campaign.total > 1 else 0
        if workers or gpus > 1:
            shares = share_out(min(workers or gpus, campaign.total), usable_cores(), gpus)
            return LocalWorkers(shares, monitor.watch, monitor.notify)
    return ThisProcess(Seat(stop, monitor.watch))


def _gpus_to_share(options: Options) -> int:
    may_use_any = options.backend != "cpu" and options.device is None
    return count_gpus() if may_use_any and find_method(options.method).gpu else 0
