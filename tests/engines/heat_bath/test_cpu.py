"""What the suite for all backends leaves out: the distribution, and the CPU's threads and lanes."""

from collections import Counter

import numba
import numpy as np
import pytest
from llvmlite import binding
from scipy.stats import chisquare

from pfsp_gpu import solve
from pfsp_gpu.backends.cpu import CpuBackend, lanes
from pfsp_gpu.backends.heat_bath import Heat, Problem, Window
from pfsp_gpu.model.generate import generate
from tests import reference


@pytest.mark.parametrize("temperature", [4.0, 20.0, 300.0])
def test_an_insertion_step_draws_from_the_boltzmann_distribution(temperature):
    times = (np.random.default_rng(3).integers(1, 9, (7, 4)) * temperature / 4).astype(np.int64)
    population = reference.Population(Problem(times, 0, ceiling=10**9), [range(7)], 1)
    order, heat = list(range(7)), Heat.of(temperature)
    seen, expected = Counter(), Counter()
    for step in range(6000):
        trials = reference.candidates(order, 0, step % 32, step, Window(7, 1))[:7]
        spans = np.array([reference.makespan(population.times, trial) for trial, _ in trials])
        weights = np.exp((spans.min() - spans) / temperature)
        for span, weight in zip(spans, weights / weights.sum(), strict=True):
            expected[span] += weight
        seen[reference.makespan(population.times, population.choose(order, trials, heat))] += 1
    common = [span for span in expected if expected[span] > 10]
    assert len(common) > 5
    found, wanted = ([counts[span] for span in common] for counts in (seen, expected))
    assert chisquare(found, np.multiply(wanted, sum(found) / sum(wanted))).pvalue > 0.001


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(("scale", "bits"), [(1, 16), (10**4, 32), (10**10, 64)])
def test_the_kernel_equals_the_reference_on_any_number_of_threads(threads, scale, bits):
    times = np.random.default_rng(bits).integers(0, 100 * scale, (8, 3))
    problem = Problem(times, seed=5, ceiling=reference.makespan(times.tolist(), range(8)))
    assert problem.bits == bits
    stories = []
    with CpuBackend(threads) as cpu:
        for make in (cpu.heat_bath, reference.Population):
            population = make(problem, np.arange(8)[None], 70)
            moves = population.advance(0, 12, Heat.of(15 * scale), Window(8, 4))
            makespan, order = population.best()
            stories.append((moves, population.mean_makespan(), makespan, order.tolist()))
    assert stories[0] == stories[1]


@pytest.mark.parametrize("triple", ["aarch64-linux-gnu", "x86_64-linux-gnu"])
def test_vectors_compile_for_other_processors(triple):
    @numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    def everything(whole, real):
        zero = lanes.native(whole)
        a, b = lanes.load(whole, 0, zero), lanes.load(real, 0, lanes.splat(real, 8, 0))
        lanes.store(whole, 0, lanes.where(a < 3, lanes.vmax(a, 2) >> 1, lanes.vmin(a + a, 9)))
        lanes.store(real, 0, lanes.multiply_add(b, b, b))
        return lanes.first_bit(lanes.bits(a == 1)) + lanes.lowest(a) + lanes.float_bits(real[0])

    everything.compile("(uint16[::1], float32[::1])")
    code = everything.inspect_llvm(everything.signatures[0])
    assert "llvm.x86" not in code
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple(triple).create_target_machine()
    except RuntimeError:
        pytest.skip(f"this build of LLVM has no target {triple}")
    module = binding.parse_assembly(code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    assert "everything" in machine.emit_assembly(module)


@pytest.mark.parametrize("kind", ["uniform", "sparse"])
def test_neh_equals_the_reference(kind):
    shop = generate(25, 6, kind)
    assert list(solve(shop, method="neh").order) == reference.neh(shop.times.tolist())
