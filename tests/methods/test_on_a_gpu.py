"""Whole searches on a GPU: the CPU's results, and after a fault."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from pfsp_gpu import evaluate, solve
from pfsp_gpu.cli import dispatch
from pfsp_gpu.devices import Gpu
from pfsp_gpu.engines.beam import Planner
from pfsp_gpu.engines.beam import work as beam
from pfsp_gpu.engines.beam.cuda import BlockBeams
from pfsp_gpu.engines.heat_bath import work as heat_bath
from pfsp_gpu.engines.heat_bath.cuda import BlockChains
from pfsp_gpu.engines.metropolis import work as metropolis
from pfsp_gpu.methods.portfolio import Portfolio
from pfsp_gpu.methods.team import Team, Trial
from pfsp_gpu.model.errors import BackendError
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.placement import Speed
from pfsp_gpu.search.thread_queue import ThreadQueue
from tests.devices.provide import CUDA_DEVICES, emulate, provide

ANNEAL = {"method": "anneal", "steps": 40, "chains": 5, "seed": 3}
CROWD = ANNEAL | {"chains": 17, "threads": 1}  # too many for `auto` to keep on the CPU
BEAMS = {"method": "beam", "steps": 40}
MANY_BEAMS = BEAMS | {"chains": 65, "steps": 3000}


@pytest.fixture(scope="class", params=CUDA_DEVICES)
def gpu(request):
    with pytest.MonkeyPatch.context() as patch:
        provide(patch, request.param)
        yield


def outcome(shop, backend, **options):
    result = solve(shop, backend=backend, **ANNEAL | options)
    assert result.backend == backend
    return result.order, result.moves, result.stop_reason


class TestSameAsTheCpu:
    @pytest.mark.parametrize(
        ("shop", "options"),
        [
            pytest.param(generate(31, 33), {}, id="31x33"),
            pytest.param(generate(33, 31), {"method": "auto"}, id="33x31"),
            pytest.param(generate(32, 32), {"chains": 33, "steps": 12}, id="32x32"),
            pytest.param(generate(24, 21), BEAMS, id="beams"),
            pytest.param(generate(14, 14), MANY_BEAMS, id="a GPU's batches"),
            pytest.param(generate(12, 4), BEAMS | {"objective": "flowtime"}, id="forward beams"),
            pytest.param(generate(12, 4, "setups"), {"method": "auto"}, id="rivals"),
            pytest.param(generate(12, 4, "max-wait"), {"method": "auto"}, id="waits"),
            pytest.param(generate(1, 3), {}, id="one job"),
            pytest.param(generate(5, 1), {}, id="one machine"),
            pytest.param(generate(12, 9).times / 7, {}, id="decimals"),
            pytest.param(generate(12, 9).times * 2**33 + 1, {}, id="past 32 bits"),
            pytest.param(generate(12, 4), {"method": "osman-potts"}, id="a recipe"),
            pytest.param(generate(9, 3, "hybrid"), {"objective": "mix:0.5"}, id="hybrid"),
        ],
    )
    def test_solve(self, gpu, shop, options):
        assert outcome(shop, "cuda", **options) == outcome(shop, "cpu", **options)

    def test_two_threads_at_once(self, gpu):
        shops = [generate(12, 9, seed=seed) for seed in range(2)]
        with ThreadPoolExecutor(2) as pool:
            together = list(pool.map(partial(outcome, backend="cuda", steps=10), shops))
        assert together == [outcome(shop, "cpu", steps=10) for shop in shops]


class TestUnderATimeBudget:
    """The default path: a population sized by trial, with the beams beside it."""

    @pytest.mark.parametrize("backend", ["auto", "cuda"])
    @pytest.mark.parametrize("objective", ["makespan", "flowtime"])
    def test_it_ends_on_time(self, gpu, backend, objective):
        shop = generate(24, 20)
        result = solve(shop, backend=backend, objective=objective, time=0.6, threads=2)
        assert result.stop_reason == "time"
        assert result.value < evaluate(shop, objective=objective).value
        assert result.backend == "cuda" or backend == "auto"

    def test_beams_run_on_the_gpu_while_the_cpu_proves_and_searches(self, gpu, monkeypatch):
        def absorb(planner, plan):
            really_absorb(planner, plan)
            if planner.spent:
                narrowest.add(planner.size.narrowest)

        def has_all(progress):
            return len(narrowest) == 2 and progress.lower_bound > evaluate(shop).lower_bound

        shop, narrowest, really_absorb = generate(24, 20), set(), Planner.absorb
        monkeypatch.setattr(Planner, "absorb", absorb)
        result = solve(shop, method="beam", backend="cuda", time=60, on_progress=has_all)
        assert (result.stop_reason, narrowest) == ("interrupted", {8, 256})

    def test_beams_feed_the_chains_until_the_user_stops_it(self, gpu, monkeypatch):
        fed, replace = [], BlockChains.replace
        search = Team.search
        monkeypatch.setattr(Team, "search", lambda team, share: search(team, share / 50))
        monkeypatch.setattr(Team, "try_annealing", lambda *_: Trial(-1, -1))

        def spy(population, chains, solutions):
            fed.append(chains)
            replace(population, chains, solutions)

        monkeypatch.setattr(BlockChains, "replace", spy)
        options = {"time": 60, "chains": 2, "on_progress": lambda _: bool(fed)}
        result = solve(generate(100, 20), backend="cuda", **options)
        assert (result.stop_reason, result.backend) == ("interrupted", "cuda")

    def test_it_stops_at_a_target(self, gpu):
        shop = generate(12, 9, seed=1)
        target = solve(shop, method="neh").value - 1
        result = solve(shop, method="anneal", backend="cuda", time=60, chains=8, target=target)
        assert (result.stop_reason, result.value <= target) == ("target", True)


def test_auto_keeps_a_few_chains_on_the_cpu(monkeypatch):
    emulate(monkeypatch)
    assert [solve(generate(12, 9), **each).backend for each in (ANNEAL, CROWD)] == ["cpu", "cuda"]


def notices_of(shop, **options):
    notices = []
    result = solve(shop, **CROWD | options, on_progress=lambda seen: notices.append(seen.notice))
    return result, " ".join(filter(None, notices))


@pytest.mark.parametrize("fault", ["self-test", "memory"])
def test_auto_goes_on_with_the_cpu_and_cuda_does_not(monkeypatch, fault):
    cupy, shop = emulate(monkeypatch), generate(12, 9)
    if fault == "memory":
        cupy.gpus[0].memory = 2000
    else:
        cupy.make_wrong()
    result, notices = notices_of(shop)
    assert (result.backend, result.order) == ("cpu", outcome(shop, "cpu", **CROWD)[0])
    assert fault in notices
    with pytest.raises(BackendError, match=fault):
        solve(shop, backend="cuda", **ANNEAL)


@pytest.mark.parametrize("backend", ["auto", "cuda"])
def test_the_best_order_outlives_the_device(monkeypatch, backend):
    gpu, shop = emulate(monkeypatch).gpus[0], generate(20, 9)
    start = solve(shop, backend="cuda", **ANNEAL | {"steps": 0})
    before = gpu.launches
    solve(shop, backend="cuda", **CROWD | {"steps": 200})
    gpu.launches_left = gpu.launches + (gpu.launches - before) * 3 // 4
    result, notices = notices_of(shop, backend=backend, steps=200)
    assert "illegal memory access" in notices
    assert result.value < start.value
    later, notices = notices_of(shop)
    assert (later.backend, notices.count("Using the CPU")) == ("cpu", 1)


@pytest.mark.parametrize("backend", ["auto", "cuda"])
def test_the_beams_best_order_outlives_the_device(monkeypatch, backend):
    def absorb(planner, plan):
        really_absorb(planner, plan)
        gpu.launches_left = min(gpu.launches_left, gpu.launches)

    gpu, shop, really_absorb = emulate(monkeypatch).gpus[0], generate(18, 18), Planner.absorb
    monkeypatch.setattr(Planner, "absorb", absorb)
    result, notices = notices_of(shop, backend=backend, **MANY_BEAMS)
    assert "illegal memory access" in notices
    assert result.value < solve(shop, method="neh").value
    assert result.stop_reason == {"auto": "steps", "cuda": "interrupted"}[backend]


def test_a_batch_that_finds_no_room_on_the_gpu_is_not_lost(monkeypatch):
    def begin(runner, batch):
        begun.append(batch)
        gpu.memory = 0 if len(begun) == 3 else 2**30  # the first is the self-test's
        really_begin(runner, batch)

    gpu, shop, begun = emulate(monkeypatch).gpus[0], generate(24, 20), []
    really_begin = BlockBeams.begin
    monkeypatch.setattr(BlockBeams, "begin", begin)
    assert outcome(shop, "cuda", **BEAMS) == outcome(shop, "cpu", **BEAMS)
    assert len(begun) > 3


def test_under_a_time_budget_beams_wait_for_room_and_the_user_is_told(monkeypatch):
    def begin(runner, batch):
        begun.append(batch)
        gpu.memory = 0 if len(begun) == 4 else 2**30  # after the self-test and the trials
        really_begin(runner, batch)

    def watch(progress):
        notices.append(progress.notice or "")
        return len(begun) > 4

    gpu, begun, notices, really_begin = emulate(monkeypatch).gpus[0], [], [], BlockBeams.begin
    monkeypatch.setattr(BlockBeams, "begin", begin)
    solve(generate(24, 20), method="beam", backend="cuda", time=60, on_progress=watch)
    assert begun[4] is begun[3]
    assert "short of memory" in "".join(notices)


@pytest.mark.parametrize("budget", [{"time": 60}, {"steps": 3000, "chains": 65}], ids=str)
def test_beams_that_ended_before_a_fault_in_mid_batch_are_kept(monkeypatch, budget):
    def collect(runner):
        really_collect(runner)
        batch = runner._batch
        is_planned = batch.orders.shape[1] == 18 and (batch.orders[-1] != range(18)).any()
        if is_planned and not batch.is_done and (found := batch.outcomes[:, 0] == 1).any():
            ended.extend(batch.orders[found])
            gpu.launches_left = gpu.launches

    gpu, shop, ended = emulate(monkeypatch).gpus[0], generate(18, 18), []
    really_collect = BlockBeams.collect
    monkeypatch.setattr(BlockBeams, "collect", collect)
    monkeypatch.setattr(ThreadQueue, "work_until", lambda *_: None)
    monkeypatch.setattr(Gpu, "slice_seconds", 0.001)
    result = solve(shop, method="beam", backend="cuda", **budget)
    assert result.stop_reason == "interrupted"
    assert result.value == min(evaluate(shop, order.tolist()).value for order in ended)


@pytest.mark.parametrize(
    ("objective", "file", "fault"),
    [
        ("makespan", "two_ended.cu", ("either - tilt", "either + tilt")),
        ("flowtime", "forward.cu", ("term.rate = held, held = rate", "term.rate = rate")),
    ],
)
def test_a_gpu_whose_beams_differ_from_the_cpus_is_not_used(monkeypatch, objective, file, fault):
    emulate(monkeypatch).edit = lambda source: source.replace(*fault)
    result, notices = notices_of(generate(14, 14), objective=objective, **MANY_BEAMS)
    assert (result.backend, f"failed the self-test of {file}" in notices) == ("cpu", True)


def test_a_fault_in_mid_run_sets_the_exit_status(monkeypatch, capsys):
    gpu = emulate(monkeypatch).gpus[0]
    command = ["run", "ta021", "--method", "anneal", "--backend", "cuda", "--json", "--chains", "2"]
    assert dispatch([*command, "--steps", "1"]) == 0
    gpu.launches_left = gpu.launches + 30
    assert dispatch([*command, "--steps", "600"]) == 1
    assert '"interrupted"' in capsys.readouterr().out


@pytest.mark.parametrize(
    ("work", "options"),
    [
        (beam.Work, {"method": "beam"}),
        (heat_bath.Work, {"method": "anneal"}),
        (beam.Work, {"method": "beam", "objective": "flowtime"}),
        (metropolis.Work, {"method": "anneal", "objective": "flowtime"}),
        (metropolis.Work, {"method": "osman-potts", "chains": 40}),
    ],
)
@pytest.mark.parametrize("faster", ["cpu", "cuda"])
def test_every_timed_piece_of_work_compares_the_devices(monkeypatch, work, options, faster):
    emulate(monkeypatch)
    monkeypatch.setattr(work, "speed", lambda _, on: Speed(2, 1e9 if on.backend == faster else 1))
    assert solve(generate(12, 9), time=0.3, threads=1, **options).backend == faster


def test_a_slow_trial_does_not_cost_the_run_its_gpu(monkeypatch):
    def speed(work, device):
        pieces.setdefault(id(work), work)
        return Speed(2, 1e6 if device.backend == "cpu" else 1 if len(pieces) == 1 else 1e9)

    def start(work, device, starts):
        started.append(device.backend)
        return really_start(work, device, starts)

    emulate(monkeypatch)
    pieces, started, really_start = {}, [], heat_bath.Work.start
    monkeypatch.setattr(heat_bath.Work, "speed", speed)
    monkeypatch.setattr(heat_bath.Work, "start", start)
    result = solve(generate(40, 20), time=5, on_progress=lambda _: len(started) > 1)
    assert (started, result.backend) == (["cpu", "cuda"], "cuda")


def test_the_trial_is_measured_against_the_beams_own_best(monkeypatch):
    """The beams get no further than the listed order, so that any annealing beats them."""

    def try_annealing(team, *arguments, **keywords):
        trials.append(really_try(team, *arguments, **keywords))
        return trials[-1]

    emulate(monkeypatch)
    trials, really_try = [], Team.try_annealing
    monkeypatch.setattr(Team, "try_annealing", try_annealing)
    monkeypatch.setattr(Portfolio, "search", lambda *_: None)
    monkeypatch.setattr(ThreadQueue, "work_until", lambda *_: None)
    options = {"start": range(40), "chains": 2, "on_progress": lambda _: bool(trials)}
    solve(generate(40, 20), backend="cuda", time=20, **options)
    assert trials[0].best_lead > 1
