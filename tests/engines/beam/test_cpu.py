import json
import os
import platform
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from pfsp_gpu import read, solve
from pfsp_gpu.devices import Cpu
from pfsp_gpu.engines.beam import Elite, Planner, Size, Work, control
from pfsp_gpu.model.generate import generate
from tests.engines.beam.stories import finished, plain, story

ON_X86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 CPU")
STORY = """
import os
from pfsp_gpu.devices import Cpu
from tests.engines.beam.stories import KINDS, story
beams = [{"width": 100}, {"width": 7, "first": 5, "length": 40, "choices": 20, "below": 1e6}] * 5
names = KINDS if "PFSP_ALL" in os.environ else ["two-ended"]  # each takes long to compile
told = [list(story(Cpu(1), KINDS[name](50, 20), *beams)) for name in names]
"""


def printed_by(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def assert_tells_the_same(prelude="", **environment):
    exec(STORY, here := {})
    there = printed_by(f"{prelude}\n{STORY}\nprint(list(told))", **environment)
    assert json.loads(there) == list(here["told"])


def test_sixteen_lanes_give_the_same_results():
    """The CPU splits each vector, if its registers are narrower."""
    assert_tells_the_same("from pfsp_gpu.devices.cpu import lanes; lanes.VECTOR_BYTES = 64")


@ON_X86
def test_a_cpu_without_fused_multiply_adds_gives_the_same_results():
    assert_tells_the_same(NUMBA_CPU_NAME="generic")


@ON_X86
def test_with_avx_512_an_instruction_prices_sixteen_nodes(tmp_path):
    """Compiled for such a CPU, and not run."""
    code = printed_by(
        "import numba, numpy as np\n"
        "from pfsp_gpu.engines.beam import cpu\n"
        "from pfsp_gpu.engines.beam.two_ended import cpu_kernel, cpu_roots\n"
        "from tests.engines.beam.stories import batch_of, plain\n"
        "cpu_roots._fill = lambda *_: None\n"
        "batch = batch_of(kind := plain([[1]]), {'width': 1})\n"
        "given = kind.tables, batch, *cpu.memory_for(kind, 1, 1), np.zeros(3, int), 1\n"
        "cpu_kernel.search.compile(types := tuple(map(numba.typeof, given)))\n"
        "print(cpu_kernel.search.inspect_asm(types))",
        NUMBA_CPU_NAME="skylake-avx512",
        NUMBA_CPU_FEATURES="+avx,+avx2,+fma,+avx512f,+avx512bw,+avx512dq,+avx512vl",
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert set(re.findall(r"vfmadd\d+ps.*%([xyz])mm\d+", code)) == {"z"}
    assert re.search(r"vperm(d|ps).*%zmm", code)


def test_threads_share_a_batch_without_changing_it(cpu):
    shop, beams = plain(generate(10, 4)), [{"width": 1 + k % 9} for k in range(77)]
    with Cpu(3) as threads:
        assert story(threads, shop, *beams) == story(cpu, shop, *beams)


def test_a_narrow_beam_beats_neh_and_a_wider_one_does_better(cpu):
    shops = [generate(60, 15, seed=seed) for seed in range(10)]
    narrow, wide = np.sum(
        [
            kind.values(finished(cpu, kind, {"width": 8}, {"width": 256}).orders)
            for kind in map(plain, shops)
        ],
        axis=0,
    )
    assert wide < narrow < 0.98 * sum(solve(shop, method="neh").value for shop in shops)


def test_a_beam_keeps_to_its_share_of_the_memory(cpu):
    shop = plain(read("ta111"))
    planner = Planner(shop, Elite(), Size.for_threads(64), [0])
    planner.work = 1e9
    work = Work(shop, seconds=1)
    work.load(cpu)
    turn = work.turn(planner.propose(progress=0, most=1e9))
    tracemalloc.start()
    turn.advance(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert control.MEMORY / 64 / 2 < peak < control.MEMORY / 64 * 1.2
