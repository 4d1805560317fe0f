// Enough of CUDA to run the kernels' own text on a CPU. Each thread is a fiber; blocks run one
// after another, and both are scheduled in shuffled order.
//
// Only barriers order memory for ThreadSanitizer. A shuffle does not, as on a GPU. The scheduler
// is not instrumented, so its own bookkeeping orders nothing either.

#include <sanitizer/common_interface_defs.h>
#include <sanitizer/tsan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define __CUDA_ARCH__ 860
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __shared__
#define shared_memory (*block_memory)  // makes the kernels' `extern` array a pointer

#define SCHEDULER __attribute__((no_sanitize("thread", "address", "undefined")))

#ifdef __SANITIZE_THREAD__
#define IF_TSAN(statement) statement
#else
#define IF_TSAN(statement)
#endif
#ifdef __SANITIZE_ADDRESS__
#define IF_ASAN(statement) statement
#else
#define IF_ASAN(statement)
#endif

unsigned char (*block_memory)[];

// Saves the callee-saved registers of x86-64 on this stack, and resumes another stack.
extern "C" void switch_stack(void** save, void* resume);
asm(R"(
  .text
switch_stack:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  ret
)");

namespace emulator {

constexpr int WARP_LANES = 32, MOST_THREADS = 1024, STACK_BYTES = 64 << 10;
constexpr unsigned FLUSH_DENORMALS = 0x8040;  // in results and in operands

struct Fiber {
  void* stack_pointer;
  const void* stack;
  size_t stack_bytes;
  void* sanitizer;
};

// Where threads wait for each other. Rounds alternate between two slots, because a thread may
// reach the next round before the others have left this one.
struct Meeting {
  int arrived, round, line;
  long long values[2][WARP_LANES];
  char clocks[2];
};

struct Index {
  unsigned x;
};

unsigned grid_size, block_size, this_block, this_thread;
Fiber fibers[MOST_THREADS + 1];  // the last one is the host
Meeting block_meeting, warp_meetings[MOST_THREADS / WARP_LANES];
int ready[MOST_THREADS], ready_count, unfinished;
unsigned long long random_state;
void (*kernel_call)();

[[noreturn]] void fail(const char* message, int number = 0) {
  fprintf(stderr, message, number);
  _Exit(1);
}

SCHEDULER unsigned random_below(unsigned count) {
  random_state = random_state * 6364136223846793005 + 1442695040888963407;
  return (random_state >> 32) * count >> 32;
}

SCHEDULER void just_resumed() {
  [[maybe_unused]] Fiber left, &host = fibers[MOST_THREADS];
  IF_ASAN(__sanitizer_finish_switch_fiber(nullptr, &left.stack, &left.stack_bytes));
  IF_ASAN(if (!host.stack)(host.stack = left.stack, host.stack_bytes = left.stack_bytes));
}

SCHEDULER void run_another() {
  Fiber& from = fibers[this_thread];
  if (ready_count) {
    int& chosen = ready[random_below(ready_count)];
    this_thread = chosen;
    chosen = ready[--ready_count];
  } else if (unfinished) {
    fail("deadlock: %d threads wait at a barrier or shuffle that others never reach", unfinished);
  } else {
    this_thread = MOST_THREADS;
  }
  Fiber& to = fibers[this_thread];
  if (&to == &from) return;
  IF_TSAN(__tsan_switch_to_fiber(to.sanitizer, __tsan_switch_to_fiber_no_sync));
  IF_ASAN(__sanitizer_start_switch_fiber(nullptr, to.stack, to.stack_bytes));
  switch_stack(&from.stack_pointer, to.stack_pointer);
  just_resumed();
}

SCHEDULER void meet(Meeting& meeting, int first, int count, int line, bool orders_memory) {
  if (meeting.arrived && meeting.line != line) fail("threads diverge at line %d", line);
  meeting.line = line;
  [[maybe_unused]] char* clock = &meeting.clocks[meeting.round % 2];
  IF_TSAN(if (orders_memory) __tsan_release(clock));
  if (++meeting.arrived == count) {
    meeting.arrived = 0;
    ++meeting.round;
    for (int thread = first; thread < first + count; ++thread) ready[ready_count++] = thread;
  }
  run_another();
  IF_TSAN(if (orders_memory) __tsan_acquire(clock));
}

// Every lane's value, once the whole warp has given one.
SCHEDULER const long long* meet_warp(unsigned mask, long long value, int line, bool orders_memory) {
  if (mask != ~0u || block_size % WARP_LANES) fail("line %d needs a whole warp", line);
  Meeting& meeting = warp_meetings[this_thread / WARP_LANES];
  long long* values = meeting.values[meeting.round % 2];
  values[this_thread % WARP_LANES] = value;
  meet(meeting, this_thread - this_thread % WARP_LANES, WARP_LANES, line, orders_memory);
  return values;
}

template <class T>
SCHEDULER T shuffle(unsigned mask, T value, unsigned source, int line) {
  union {
    long long bits;
    T value;
  } cell = {0};
  cell.value = value;
  cell.bits = meet_warp(mask, cell.bits, line, false)[source % WARP_LANES];
  return cell.value;
}

SCHEDULER Index read(const unsigned& variable) { return {variable}; }
SCHEDULER unsigned lane() { return this_thread % WARP_LANES; }

SCHEDULER void run_thread() {
  just_resumed();
  kernel_call();
  IF_TSAN(__tsan_release(&grid_size));
  --unfinished;
  run_another();
}

SCHEDULER void run_block(size_t shared_bytes) {
  // Neither is ever reused, so that no block seems to race with an earlier one over them.
  block_memory = (unsigned char (*)[])memset(malloc(shared_bytes), 0xA5, shared_bytes);
  size_t stack_bytes = size_t(block_size) * STACK_BYTES;
  char* stacks = (char*)mmap(0, stack_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  for (unsigned thread = 0; thread < block_size; ++thread) {
    char* stack = stacks + thread * STACK_BYTES;
    void** top = (void**)(stack + STACK_BYTES - thread % 64 * 64);  // spread over the cache's sets
    top[-2] = (void*)run_thread;
    fibers[thread] = {top - 8, stack, STACK_BYTES, nullptr};
    IF_TSAN(fibers[thread].sanitizer = __tsan_create_fiber(0));
    ready[thread] = thread;
  }
  ready_count = unfinished = block_size;
  run_another();
  IF_TSAN(for (unsigned k = 0; k < block_size; ++k) __tsan_destroy_fiber(fibers[k].sanitizer));
  madvise(stacks, stack_bytes, MADV_DONTNEED);
}

SCHEDULER void run_grid(size_t shared_bytes) {
  this_thread = MOST_THREADS;
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | FLUSH_DENORMALS);  // as CuPy compiles
  IF_TSAN(fibers[this_thread].sanitizer = __tsan_get_current_fiber());
  unsigned* blocks = (unsigned*)malloc(grid_size * sizeof *blocks);
  for (unsigned block = 0; block < grid_size; ++block) blocks[block] = block;
  for (unsigned left = grid_size; left; --left) {
    unsigned& chosen = blocks[random_below(left)];
    this_block = chosen;
    chosen = blocks[left - 1];
    run_block(shared_bytes);
  }
  IF_TSAN(__tsan_acquire(&grid_size));
}

}  // namespace emulator

#define threadIdx emulator::read(emulator::this_thread)
#define blockIdx emulator::read(emulator::this_block)
#define blockDim emulator::read(emulator::block_size)
#define gridDim emulator::read(emulator::grid_size)
#define AT_LINE int line = __builtin_LINE()

SCHEDULER void __syncthreads(AT_LINE) {
  emulator::meet(emulator::block_meeting, 0, emulator::block_size, line, true);
}

void __syncwarp(unsigned mask = ~0u, AT_LINE) { emulator::meet_warp(mask, 0, line, true); }

template <class T>
T __shfl_sync(unsigned mask, T value, int source, int width = 32, AT_LINE) {
  return emulator::shuffle(mask, value, emulator::lane() / width * width + source % width, line);
}

template <class T>
T __shfl_up_sync(unsigned mask, T value, unsigned distance, int width = 32, AT_LINE) {
  unsigned lane = emulator::lane();
  return emulator::shuffle(mask, value, lane % width < distance ? lane : lane - distance, line);
}

template <class T>
T __shfl_xor_sync(unsigned mask, T value, int flip, AT_LINE) {
  return emulator::shuffle(mask, value, emulator::lane() ^ flip, line);
}

SCHEDULER unsigned __ballot_sync(unsigned mask, int vote, AT_LINE) {
  const long long* votes = emulator::meet_warp(mask, vote != 0, line, false);
  unsigned ballot = 0;
  for (int lane = 0; lane < emulator::WARP_LANES; ++lane) ballot |= unsigned(votes[lane]) << lane;
  return ballot;
}

template <class T>
T __ldg(const T* address) {
  return *address;
}

// Other threads get a turn first, so that atomics come in shuffled order. They order no memory.
SCHEDULER void let_others_run() {
  emulator::ready[emulator::ready_count++] = emulator::this_thread;
  emulator::run_another();
}

template <class T, class Change>
T atomically(T* address, Change change) {
  let_others_run();
  const T old = __atomic_load_n(address, __ATOMIC_RELAXED);
  __atomic_store_n(address, change(old), __ATOMIC_RELAXED);
  return old;
}

#define ATOMIC(name, result)                                   \
  template <class T>                                           \
  T name(T* address, decltype(T()) value) {                    \
    return atomically(address, [=](T old) { return result; }); \
  }
ATOMIC(atomicAdd, old + value)
ATOMIC(atomicOr, old | value)
ATOMIC(atomicMin, old < value ? old : value)
ATOMIC(atomicMax, old < value ? value : old)

struct __align__(16) float4 {
  float x, y, z, w;
};

#define fabsf __builtin_fabsf
#define fmaxf __builtin_fmaxf
#define sqrtf __builtin_sqrtf
#define __fmaf_rn __builtin_fmaf
int __float_as_int(float value) { return __builtin_bit_cast(int, value); }
int __popc(unsigned bits) { return __builtin_popcount(bits); }
int __clz(int bits) { return bits ? __builtin_clz(bits) : 32; }
int __ffs(int bits) { return __builtin_ffs(bits); }
unsigned __umulhi(unsigned a, unsigned b) { return (unsigned long long)a * b >> 32; }

unsigned __byte_perm(unsigned low, unsigned high, unsigned selectors) {
  unsigned long long bytes = (unsigned long long)high << 32 | low;
  auto byte = [&](int k) {
    return unsigned(bytes >> 8 * (selectors >> 4 * k & 7) & 0xff) << 8 * k;
  };
  return byte(0) | byte(1) | byte(2) | byte(3);
}

// A clock that runs fast, and differently for each thread, so that launches end anywhere.
SCHEDULER long long clock64() {
  static long long cycles;
  return cycles += emulator::random_below(1 << 18);
}

double __dsqrt_rn(double value) { return __builtin_sqrt(value); }

template <class T>
T min(T a, T b) {
  return b < a ? b : a;
}

template <class T>
T max(T a, T b) {
  return a < b ? b : a;
}
