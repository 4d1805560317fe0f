"""The emulator must catch the faults that it is there to catch."""

import numpy as np
import pytest

from tests.devices.cuda.emulator import KernelFault, Program

SOURCE = """
extern __shared__ __align__(16) unsigned char shared_memory[];

extern "C" __global__ void reverse(int* values, int fault) {
  int *staged = (int*)shared_memory, thread = threadIdx.x;
  int* mine = values + (fault == 1 ? 0 : blockIdx.x * 64);
  staged[thread + (fault == 2)] = mine[thread + (fault == 3)] + (fault == 4 ? 2147483647 : 0);
  if (fault == 5) __shfl_xor_sync(~0u, thread, 1);
  else if (fault == 6) __syncwarp();
  else if (fault == 7 && thread == 9) return;
  else if (fault == 8 && thread == 9) __syncthreads();
  else if (fault != 9) __syncthreads();
  mine[thread] = staged[fault == 5 ? thread ^ 1 : 63 - thread];
}

extern "C" __global__ void take_turns(int* turns) { turns[++turns[0]] = threadIdx.x; }

extern "C" __global__ void queue_up(int* turns, int plainly) {
  const int turn = atomicAdd(turns, 1);
  turns[2 + turn] = threadIdx.x, turns[66 + threadIdx.x] = atomicAdd(turns + 1, 1) - turn;
  if (plainly && threadIdx.x == 9) turns[130] = turns[0];
}

extern "C" __global__ void halve(float* values) { values[threadIdx.x] /= 2; }

extern "C" __global__ void pass_values(int* out) {
  int thread = threadIdx.x;
  out[thread] = __shfl_up_sync(~0u, thread, 1);
  out[64 + thread] = __shfl_xor_sync(~0u, thread, 4);
  out[128 + thread] = __shfl_sync(~0u, thread, 3);
  out[192 + thread] = __ballot_sync(~0u, thread == 2 || thread == 36);
}
"""


def reverse(sanitizer, fault):
    values = np.arange(128, dtype=np.int32)
    Program(SOURCE, sanitizer=sanitizer).launch("reverse", 2, 64, [values, np.int32(fault)], 256)
    return values.tolist()


@pytest.mark.parametrize("sanitizer", [None, "races", "memory"])
def test_a_sound_kernel_passes(sanitizer):
    assert reverse(sanitizer, 0) == [*range(63, -1, -1), *range(127, 63, -1)]


@pytest.mark.parametrize(
    ("fault", "sanitizer", "report"),
    [
        pytest.param(1, "races", "data race", id="two blocks write one place"),
        pytest.param(2, "memory", "buffer-overflow", id="shared memory overrun"),
        pytest.param(3, "memory", "buffer-overflow", id="global memory overrun"),
        pytest.param(4, "memory", "signed integer overflow", id="overflow"),
        pytest.param(5, "races", "data race", id="a shuffle for a barrier"),
        pytest.param(6, "races", "data race", id="a warp's barrier for the block's"),
        pytest.param(7, None, "deadlock", id="a thread leaves before a barrier"),
        pytest.param(8, None, "diverge", id="a barrier under divergence"),
        pytest.param(9, "races", "data race", id="no barrier"),
    ],
)
def test_a_planted_fault_is_caught(fault, sanitizer, report):
    with pytest.raises(KernelFault, match=report):
        reverse(sanitizer, fault)


def test_the_seed_shuffles_the_threads():
    orders = set()
    for seed in range(3):
        turns = np.zeros(65, np.int32)
        Program(SOURCE).launch("take_turns", 1, 64, [turns], seed=seed)
        assert sorted(turns[1:]) == list(range(64))
        orders.add(tuple(turns))
    assert len(orders) == 3


def test_other_threads_run_between_two_atomics_and_a_plain_access_races_with_them():
    program, turns = Program(SOURCE, sanitizer="races"), np.zeros(131, np.int32)
    program.launch("queue_up", 1, 64, [turns, np.int32(0)])
    assert sorted(turns[2:66]) == list(range(64))
    assert turns[66:130].any()
    with pytest.raises(KernelFault, match="data race"):
        program.launch("queue_up", 1, 64, [np.zeros(131, np.int32), np.int32(1)])


def test_denormals_are_flushed_to_zero():
    values = np.float32([2**-125, 2**-126])
    Program(SOURCE).launch("halve", 1, 2, [values])
    assert values.tolist() == [2**-126, 0]


def test_static_shared_memory_is_refused():
    with pytest.raises(AssertionError, match="its own"):
        Program("__global__ void count() { __shared__ int total; }")


def test_shuffles_stay_within_their_warp():
    out, thread = np.zeros((4, 64), np.int32), np.arange(64)
    Program(SOURCE).launch("pass_values", 1, 64, [out])
    up = np.where(thread % 32, thread - 1, thread)
    assert (out == [up, thread ^ 4, thread // 32 * 32 + 3, np.where(thread < 32, 4, 16)]).all()


@pytest.mark.parametrize("turns", [np.zeros(65, np.uint32), np.zeros(65, np.int64), np.int32(0)])
def test_an_argument_of_the_wrong_type_is_caught(turns):
    with pytest.raises(KernelFault, match="argument 0 has the wrong type"):
        Program(SOURCE).launch("take_turns", 1, 64, [turns])
