// Which children a block keeps: the rule of engines/beam/cpu_select.py. Atomics only count, or take
// a minimum, or set bits, so the sequence in which threads reach them cannot change the outcome.
//
// All threads of a block call each function together, with the same arguments. Each begins and
// ends with what the block has written in view of all.

using Rank = uint64;  // a child's key, above its parent's number, above its job

constexpr Rank NEVER = ~Rank(0);
constexpr uint32 JOB_MASK = (1 << JOB_BITS) - 1;
constexpr int BIN_BITS = 8;
static_assert(THREADS == 1 << BIN_BITS, "a thread for each bin");

// In shared memory.
struct Counters {
  int count;  // of the pool
  uint32 least_key, greatest_key;
  int bins[THREADS], warp_sums[THREADS / WARP];
  int bin, before_bin, in_bin;  // where a threshold lies
};

struct Sums {
  int before, total;
};

// Of the threads' values: those of lower threads, and all.
__device__ __forceinline__ Sums prefix_sum(Counters& shared, int value) {
  const int lane = threadIdx.x % WARP, warp = threadIdx.x / WARP;
  int sum = value;
  for (int distance = 1; distance < WARP; distance *= 2) {
    const int lower = __shfl_up_sync(ALL_LANES, sum, distance);
    if (lane >= distance) sum += lower;
  }
  if (lane == WARP - 1) shared.warp_sums[warp] = sum;
  __syncthreads();
  Sums sums = {sum - value, 0};
  for (int other = 0; other < THREADS / WARP; ++other) {
    sums.total += shared.warp_sums[other];
    if (other < warp) sums.before += shared.warp_sums[other];
  }
  __syncthreads();
  return sums;
}

// A rank with from `fewest` to `most` of the pool below it. Each round counts a range of ranks into
// bins, and the next looks into the bin where the count is reached.
__device__ __forceinline__ Rank threshold(Counters& shared, const Rank* pool, int count, int fewest,
                                          int most) {
  if (threadIdx.x == 0) shared.least_key = ~0u, shared.greatest_key = 0;
  __syncthreads();
  uint32 least = ~0u, greatest = 0;
  for (int k = threadIdx.x; k < count; k += THREADS) {
    if (pool[k] == NEVER) continue;
    least = min(least, uint32(pool[k] >> 32)), greatest = max(greatest, uint32(pool[k] >> 32));
  }
  least = warp_min(least), greatest = ~warp_min(~greatest);
  if (threadIdx.x % WARP == 0) {
    atomicMin(&shared.least_key, least), atomicMax(&shared.greatest_key, greatest);
  }
  __syncthreads();

  Rank low = Rank(shared.least_key) << 32;
  int shift = 64 - __clz(shared.greatest_key - shared.least_key) - BIN_BITS;
  while (true) {
    shared.bins[threadIdx.x] = 0;
    __syncthreads();
    for (int k = threadIdx.x; k < count; k += THREADS) {
      const Rank rank = pool[k], bin = (rank - low) >> shift;
      if (rank >= low && bin < THREADS) atomicAdd(&shared.bins[bin], 1);
    }
    __syncthreads();
    const int own = shared.bins[threadIdx.x], before = prefix_sum(shared, own).before;
    if (before < fewest && fewest <= before + own) {
      shared.bin = threadIdx.x, shared.before_bin = before, shared.in_bin = own;
    }
    __syncthreads();
    low += Rank(shared.bin) << shift;
    fewest -= shared.before_bin, most -= shared.before_bin;
    if (shared.in_bin <= most) return low + (Rank(1) << shift);  // at the latest with a shift of 0
    shift = max(shift - BIN_BITS, 0);
  }
}

// Cuts the pool to the ranks below `cutoff`, and returns how many those are.
__device__ __forceinline__ int keep_below(Counters& shared, Rank* pool, int count, Rank cutoff) {
  if (threadIdx.x == 0) shared.count = 0;
  for (int first = 0; first < count; first += THREADS) {
    const Rank rank = first + threadIdx.x < count ? pool[first + threadIdx.x] : NEVER;
    __syncthreads();  // what is kept goes only to places that have been read
    if (rank < cutoff) pool[atomicAdd(&shared.count, 1)] = rank;
  }
  return agreed(shared.count);
}

// Gives duplicates the rank NEVER, and returns how many children stay. They have the same mark.
template <class Mark>
__device__ __forceinline__ int strike_duplicates(Counters& shared, Rank* pool, int count,
                                                 Rank* owners, const Mark& mark_of) {
  const int slots = SLOTS * count;
  for (int slot = threadIdx.x; slot < slots; slot += THREADS) owners[slot] = NEVER;
  __syncthreads();
  for (int k = threadIdx.x; k < count; k += THREADS) {
    atomicMin(owners + __umulhi(mark_of(pool[k]), slots), pool[k]);
  }
  __syncthreads();
  int staying = 0;
  for (int k = threadIdx.x; k < count; k += THREADS) {
    const uint32 mark = mark_of(pool[k]);
    const Rank owner = owners[__umulhi(mark, slots)];
    if (owner == pool[k] || mark_of(owner) != mark) {
      ++staying;
    } else {
      pool[k] = NEVER;
    }
  }
  return prefix_sum(shared, staying).total;
}

// Lists the children below `cutoff` by parent and job, through a bit for each: [word][parent].
__device__ __forceinline__ void number(Counters& shared, const Rank* pool, int count, Rank cutoff,
                                       uint32* chosen, int parents, int words, uint32* numbered) {
  for (int k = threadIdx.x; k < words * parents; k += THREADS) chosen[k] = 0;
  __syncthreads();
  for (int k = threadIdx.x; k < count; k += THREADS) {
    const uint32 parent = uint32(pool[k]) >> JOB_BITS, job = pool[k] & JOB_MASK;
    if (pool[k] < cutoff) atomicOr(chosen + job / WORD * parents + parent, 1u << job % WORD);
  }
  __syncthreads();
  for (int first = 0; first < parents; first += THREADS) {
    const int parent = first + threadIdx.x, own_words = parent < parents ? words : 0;
    int children = 0;
    for (int word = 0; word < own_words; ++word)
      children += __popc(chosen[word * parents + parent]);
    const Sums sums = prefix_sum(shared, children);
    uint32* next = numbered + sums.before;
    for (int word = 0; word < own_words; ++word) {
      for (uint32 bits = chosen[word * parents + parent]; bits; bits &= bits - 1) {
        *next++ = parent << JOB_BITS | (word * WORD + __ffs(bits) - 1);
      }
    }
    numbered += sums.total;
  }
  __syncthreads();
}
