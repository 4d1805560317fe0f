"""Whole searches on a GPU: the CPU's results, on either side of each limit, and after a fault."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from pfsp_gpu import evaluate, solve
from pfsp_gpu.backends.cpu import CpuBackend
from pfsp_gpu.backends.cuda import CudaBackend, heat_bath
from pfsp_gpu.backends.cuda.blocks import size_population
from pfsp_gpu.backends.heat_bath import Heat, Window
from pfsp_gpu.backends.metropolis import Kind, Move, Rules
from pfsp_gpu.backends.problem import make_problem
from pfsp_gpu.cli import dispatch
from pfsp_gpu.methods import native
from pfsp_gpu.model.errors import BackendError
from pfsp_gpu.model.generate import generate
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.shop import Shop
from tests.cuda.devices import CUDA_DEVICES, emulate, provide
from tests.cuda.fake_cupy import FakeGpu
from tests.cuda.trials import chains_story, heat_bath_problem, population_story

ANNEAL = {"method": "anneal", "steps": 40, "chains": 5, "seed": 3}
CROWD = ANNEAL | {"chains": 17, "threads": 1}  # too many for `auto` to keep on the CPU


@pytest.fixture(scope="class", params=CUDA_DEVICES)
def backends(request):
    with pytest.MonkeyPatch.context() as patch, CpuBackend(1) as cpu:
        provide(patch, request.param)
        yield CudaBackend(0, cpu), cpu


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
            pytest.param(generate(1, 3), {}, id="one job"),
            pytest.param(generate(5, 1), {}, id="one machine"),
            pytest.param(generate(12, 9).times / 7, {}, id="decimals"),
            pytest.param(generate(12, 9).times * 2**33 + 1, {}, id="past 32 bits"),
            pytest.param(generate(12, 4), {"method": "osman-potts"}, id="a recipe"),
            pytest.param(generate(9, 3, "hybrid"), {"objective": "mix:0.5"}, id="hybrid"),
        ],
    )
    def test_solve(self, backends, shop, options):
        assert outcome(shop, "cuda", **options) == outcome(shop, "cpu", **options)

    def test_two_threads_at_once(self, backends):
        shops = [generate(12, 9, seed=seed) for seed in range(2)]
        with ThreadPoolExecutor(2) as pool:
            together = list(pool.map(partial(outcome, backend="cuda", steps=10), shops))
        assert together == [outcome(shop, "cpu", steps=10) for shop in shops]

    @pytest.mark.parametrize("beyond", [0, 1])
    @pytest.mark.parametrize("limit", ["48 KiB", "the device's"])
    def test_on_both_sides_of_a_limit_on_shared_memory(self, backends, limit, beyond):
        most = 48 * 1024 if limit == "48 KiB" else backends[0].gpu.shared_bytes
        width = most // heat_bath.workspace_bytes(0, 60, 16) - 1 + beyond
        assert (heat_bath.workspace_bytes(width, 60, 16) > most) == beyond
        story = heat_bath_problem(width + 1, 60), width, 2
        gpu, cpu = (population_story(backend.heat_bath, *story) for backend in backends)
        assert gpu == cpu

    @pytest.mark.parametrize(
        ("jobs", "machines", "width"), [(500, 20, 500), (800, 60, 800), (5000, 10, 40)]
    )
    def test_large_shops(self, backends, jobs, machines, width):
        problem, seen = heat_bath_problem(jobs, machines), []
        for backend in backends:
            population = backend.heat_bath(problem, np.arange(jobs)[None], 2)
            population.advance(0, 3, Heat.of(5), Window(width, 2))
            seen.append((population.mean_makespan(), population.best()[1].tolist()))
        assert seen[0] == seen[1]

    def test_more_chains_than_a_block_has_threads(self, backends):
        seen = []
        for backend in backends:
            population = backend.heat_bath(heat_bath_problem(4, 2), np.arange(4)[None], 1030)
            population.advance(0, 2, Heat.of(50), Window(4, 2))
            population.resample(300)
            seen.append((population.mean_makespan(), population.best()[1].tolist()))
        assert seen[0] == seen[1]

    def test_metropolis_beyond_shared_memory(self, backends):
        problem = make_problem(generate(1300, 2, "parallel"), Objective("flowtime"))
        story = problem, Rules(moves=(Move(Kind.SHIFT),)), 2, 6
        gpu, cpu = (chains_story(backend.metropolis, *story) for backend in backends)
        assert gpu == cpu


class TestUnderATimeBudget:
    """The default path: a population sized by trial, with the beams beside it."""

    @pytest.mark.parametrize("backend", ["auto", "cuda"])
    @pytest.mark.parametrize("objective", ["makespan", "flowtime"])
    def test_it_ends_on_time(self, backends, backend, objective):
        shop = generate(24, 20)
        result = solve(shop, backend=backend, objective=objective, time=0.6, threads=2)
        assert result.stop_reason == "time"
        assert result.value < evaluate(shop, objective=objective).value
        assert result.backend == "cuda" or backend == "auto"

    def test_beams_feed_the_chains_until_the_user_stops_it(self, backends, monkeypatch):
        fed, replace = [], heat_bath.BlockPopulation.replace
        monkeypatch.setattr(native, "TRIAL", 0.001)

        def spy(population, chains, orders):
            if orders.shape[1] == 100:  # not the self-test's
                fed.append(chains)
            replace(population, chains, orders)

        monkeypatch.setattr(heat_bath.BlockPopulation, "replace", spy)
        options = {"time": 60, "chains": 2, "on_progress": lambda _: bool(fed)}
        result = solve(generate(100, 20), backend="cuda", **options)
        assert (result.stop_reason, result.backend) == ("interrupted", "cuda")

    def test_it_stops_at_a_target(self, backends):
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


@pytest.mark.parametrize(
    "shop",
    [
        generate(2000, 300),
        Shop(
            np.ones((2000, 2)), machines=[2, 1], speeds=[[[1, None] * 1000, [None, 1] * 1000], None]
        ),
    ],
    ids=["many operations", "long queues to sort"],
)
def test_a_shop_that_would_hold_the_gpu_for_seconds_is_refused(monkeypatch, shop):
    emulate(monkeypatch)
    problem = make_problem(shop, Objective("flowtime"))
    with CpuBackend(1) as cpu, pytest.raises(BackendError, match="too large"):
        CudaBackend(0, cpu).metropolis_chains(problem, Rules(moves=(Move(Kind.SHIFT),)), 1)


@pytest.mark.parametrize(
    ("wanted", "chains"), [(10, 2048), (300, 512), (900, 256), (10**6, 256)], ids=str
)
def test_a_short_budget_gets_fewer_chains_while_that_makes_them_faster(wanted, chains):
    def rate(count):
        return 1000 * min(1, 220 / count)

    assert size_population(2048, 64, wanted, rate) == (chains, rate(chains))


def test_occupancy_and_memory_cap_the_population(monkeypatch):
    gpu = emulate(monkeypatch, FakeGpu(processors=3)).gpus[0]
    with CpuBackend(1) as cpu:
        backend, shop = CudaBackend(0, cpu), make_problem(generate(5, 2), Objective("flowtime"))
        assert backend.size_heat_bath(heat_bath_problem(5, 2), Window(5, 4), 1e-9).chains == 3 * 16
        assert backend.metropolis_chains(shop, Rules(moves=(Move(Kind.SHIFT),)), 1e12) == 3 * 16
        gpu.memory = 2**21
        large = heat_bath_problem(300, 60)
        assert backend.size_heat_bath(large, Window(300, 4), 1e-9).chains == 9


def test_a_fault_in_mid_run_sets_the_exit_status(monkeypatch, capsys):
    gpu = emulate(monkeypatch).gpus[0]
    command = ["run", "ta021", "--method", "anneal", "--backend", "cuda", "--json", "--chains", "2"]
    assert dispatch([*command, "--steps", "1"]) == 0
    gpu.launches_left = gpu.launches + 30
    assert dispatch([*command, "--steps", "600"]) == 1
    assert '"interrupted"' in capsys.readouterr().out
