// The beam engine of engines/beam/task.py. A block runs one beam at a time, and takes the batch's
// next when that ends. A thread builds one node at a time from its parent, and prices its children.
//
// A launch ends at a deadline, between two depths, and the next goes on from there. So a beam lives
// in its block's own part of `scratch`, which the host lays out:
//
//   job_rows  [side][job]        its times, padded to whole quads, and then its Entry
//   layers    [2][row][node]     parents and children in turn. See Node
//   trail     [depth][node]      the child that each node of the next depth is
//   terms     [machine][thread]  if they are not held in registers
//   fresh     [child][thread]    the ranks of a node's children, on their way to the pool
//   pool      [child]            the ranks of the children that may yet be kept
//   owners    [slot]             finds duplicates
//   chosen    [word][parent]     numbers the children
//
// The host defines THREADS, SHARED_BYTES and the engine's constants.

#include "common.cuh"
#include "beam_guide.cuh"
#include "beam_select.cuh"

// Blocks that share a multiprocessor's registers. Pascal's instructions need more than half.
constexpr int RESIDENT_BEAMS = __CUDA_ARCH__ < 700 ? 1 : 2;

struct __align__(16) Entry {
  float reward;
  uint32 salt;  // a node's hash is the xor over the jobs that it has placed
  int job;      // its number in the shop
};

// Where a block is in its work. With no nodes, it needs a beam.
struct Place {
  int beam, depth, size;
};

// What all threads have in common would only crowd their registers.
struct Shared {
  Counters counters;
  Rank best_leaf;
  int64 deadline, part;
  Place place;
  float guide[COLUMNS], limit;
  int length, width, choices;
  uint32 cutoff;  // no child with a higher key will be kept
  bool is_late;
};
static_assert(sizeof(Shared) <= SHARED_BYTES);

struct Tables {
  const float *times, *profiles, *crossing, *idle, *decay;
  int jobs, machines;
};

// An array in a block's part of the scratch. Its address is made anew for each use.
template <class T>
struct Array {
  uint8* in_first_part;
  const int64& part;

  __device__ operator T*() const { return (T*)(in_first_part + part); }
};

struct Workspace {
  Array<float> job_rows, layers;
  Array<uint32> trail;
  Array<Term> terms;
  Array<Rank> fresh, pool, owners;
  Array<uint32> chosen;
  int pitch, rows;  // of a layer
};

// The beam that a block is running. Jobs are numbered within its window.
struct Beam {
  const Tables& tables;
  const Workspace& room;
  Shared& shared;
  const float* guide = shared.guide;
  const int &length = shared.length, &width = shared.width;

  __device__ int words() const { return (length + WORD - 1) / WORD; }
  __device__ int choices_at(int depth) const { return min(shared.choices, length - depth); }
  __device__ uint32* trail(int depth) const { return room.trail + depth * room.pitch; }

  __device__ int padded() const {
    return HELD_MACHINES ? HELD_MACHINES : (tables.machines + QUAD - 1) / QUAD * QUAD;
  }

  __device__ float* times(int side, int job) const {
    return room.job_rows + (side * length + job) * (padded() + QUAD);
  }

  __device__ Entry& entry(int side, int job) const { return (Entry&)times(side, job)[padded()]; }

  __device__ Node node(int depth, int number) const {
    float* layer = room.layers + (depth & 1) * room.rows * room.pitch;
    return {layer + number, room.pitch, tables.machines};
  }

  __device__ int side(int depth) const {
    if (depth < 2 && length == tables.jobs) return depth;
    const int back = (1 << FRONT_BITS) - int(guide[FRONT] * (1 << FRONT_BITS));
    return ((depth + 1) * back >> FRONT_BITS) - (depth * back >> FRONT_BITS);
  }

  __device__ Level level(int depth) const {
    const int left = length - depth, machines = tables.machines;
    const float share = float(left - 1) / float(tables.jobs), square = share * share;
    const float last = float(LAST_JOBS) / float(left + LAST_JOBS);
    const auto blend = [&](int trait) {
      const float value = guide[trait + 1] + (guide[trait] - guide[trait + 1]) * share;
      return value + (guide[trait + 2] - value) * last;
    };
    const float remaining = blend(REMAINING) * (last / LAST_JOBS);
    return {side(depth),
            machines,
            blend(SOFTNESS),
            blend(LOAD) / 2,
            blend(IDLE),
            __ldg(tables.decay + left),
            share * (square + (1 - square) * guide[LASTING]),
            shared.limit,
            blend(CROSSING) - remaining * float(left),
            remaining / 2,
            tables.crossing + side(depth) * machines,
            tables.idle + left * machines};
  }

  // Makes the jobs' rows, and the root.
  __device__ void begin(const Job* window, const float* root) const {
    const int machines = tables.machines;
    for (int k = threadIdx.x; k < length; k += THREADS) {
      const float* profile = tables.profiles + (FRONT - SLOPE) * window[k];
      float tilt = 0, either = 0;
      for (int column = SLOPE; column < FRONT; ++column) {
        (column < BULGE ? tilt : either) += guide[column] * profile[column - SLOPE];
      }
      entry(0, k) = {either + tilt, uint32(draw(0, k)), window[k]};
      entry(1, k) = {either - tilt, uint32(draw(1, k)), window[k]};
    }
    for (int cell = threadIdx.x; cell < 2 * length * padded(); cell += THREADS) {
      const int k = cell % padded(), row = cell / padded(), job = row / 2, end = row % 2;
      const float* given = tables.times + (end * tables.jobs + window[job]) * machines;
      times(end, job)[k] = k < machines ? given[k] : 0;
    }
    const Node first = node(0, 0);
    for (int row = threadIdx.x; row < 3 * machines; row += THREADS) first.row(row) = root[row];
    for (int word = threadIdx.x; word < words(); word += THREADS) first.open(word) = ~0u;
    if (threadIdx.x == 0) first.idle() = first.rewards() = 0, first.hash() = 0;
  }

  // Builds a node from its parent, which is at the depth before.
  __device__ void grow(int depth, int number) const {
    const uint32 child = trail(depth - 1)[number], job = child & JOB_MASK;
    const Node parent = node(depth - 1, child >> JOB_BITS), grown = node(depth, number);
    const Level before = level(depth - 1);
    extend(parent, grown, before, times(before.side, job), entry(before.side, job).reward);
    grown.hash() = parent.hash() ^ entry(before.side, job).salt;
    for (int word = 0; word < words(); ++word) {
      grown.open(word) = parent.open(word) ^ uint32(word == job / WORD) << job % WORD;
    }
  }

  // Adds a node's children to the pool.
  __device__ void expand(int depth, int number) const {
    const Node parent = node(depth, number);
    const Level now = level(depth);
    Terms terms = {room.terms + threadIdx.x, padded()};
    const float base = linearise(parent, now, terms);
    const float4* const first_row = (const float4*)times(now.side, 0);
    Rank* next = room.fresh + threadIdx.x;
    const uint32 *words = &parent.open(0), cutoff = shared.cutoff;

    // Every node has as many jobs to choose from, so a warp stays together.
    uint32 open = 0, word_start = (number << JOB_BITS) - WORD;
#pragma unroll 1
    for (int waiting = choices_at(depth); waiting > 0; waiting -= AT_ONCE) {
      Priced priced[AT_ONCE];
      uint32 children[AT_ONCE];
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        if (k < waiting) {
          while (!open) word_start += WORD, open = *words, words += room.pitch;
          children[k] = word_start + __ffs(open) - 1, open &= open - 1;
        } else {
          children[k] = children[0];
        }
        priced[k].row = (children[k] & JOB_MASK) * (padded() / QUAD + 1);
      }
      price(terms, first_row, priced);
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        const float4* const row = first_row + priced[k].row;
        const float reward = ((const Entry&)row[padded() / QUAD]).reward * now.urgency;
        const float value = base + (priced[k].paid + priced[k].relieved) - reward;
        const uint32 key = max(__float_as_int(value), 0);
        if (k < waiting && priced[k].late >= 0 && key <= cutoff) {
          *next = Rank(key) << 32 | children[k], next += THREADS;
        }
      }
    }
    const Rank* const fresh = room.fresh + threadIdx.x;
    const int passed = (next - fresh) / THREADS;
    Rank* const pool = room.pool + atomicAdd(&shared.counters.count, passed);
#pragma unroll 1
    for (int k = 0; k < passed; ++k) pool[k] = fresh[k * THREADS];
  }

  // Builds the `size` nodes at a depth, and returns how many of their children are kept.
  __device__ int descend(const int& depth, const int& size) const {
    Counters& counters = shared.counters;
    if (threadIdx.x == 0) counters.count = 0, shared.cutoff = ~0u;
    __syncthreads();
    int count = 0;
    for (int first = 0; first < size; first += THREADS) {
      if (const int number = first + threadIdx.x; number < size) {
        if (depth) grow(depth, number);
        expand(depth, number);
      }
      count = agreed(counters.count);
      // A crowded pool is cut roughly, which is quick. Only the last cut is exact.
      const int wanted = POOL * width;
      while (count > (first + THREADS < size ? CROWDED * wanted : wanted)) {
        const int most = count > CROWDED * wanted ? wanted + wanted / 4 : wanted;
        const Rank cutoff = threshold(counters, room.pool, count, wanted, most);
        if (threadIdx.x == 0) shared.cutoff = cutoff >> 32;
        count = keep_below(counters, room.pool, count, cutoff);
      }
    }

    const auto hash_of = [&, end = side(depth)](int parent, int job) {
      return node(depth, parent).hash() ^ entry(end, job).salt;
    };
    const int staying = strike_duplicates(counters, room.pool, count, room.owners, hash_of);
    const Rank cutoff =
        staying > width ? threshold(counters, room.pool, count, width, width) : NEVER;
    number(counters, room.pool, count, cutoff, room.chosen, size, words(), trail(depth));
    return min(staying, width);
  }

  // Writes the order of the first leaf that has the least makespan.
  __device__ void walk_back(Job* window, int leaves) const {
    if (threadIdx.x == 0) shared.best_leaf = NEVER;
    __syncthreads();
    for (int leaf = threadIdx.x; leaf < leaves; leaf += THREADS) {
      grow(length, leaf);
      const Rank makespan = __float_as_int(node(length, leaf).makespan());
      atomicMin(&shared.best_leaf, makespan << 32 | leaf);
    }
    uint32 number = uint32(agreed(shared.best_leaf));  // without its makespan
    if (threadIdx.x) return;
    int prefix = length;
    for (int depth = 0; depth < length; ++depth) prefix -= side(depth);
    int suffix = prefix;
    for (int depth = length - 1; depth >= 0; --depth) {
      const uint32 child = trail(depth)[number];
      window[side(depth) ? suffix++ : --prefix] = entry(0, child & JOB_MASK).job;
      number = child >> JOB_BITS;
    }
  }
};

// Beam b owns row b of each array from `guides` to `outcomes`, and block k item k of `places`.
// `taken` counts the beams that have been asked for. A block that has one does at least one depth.
extern "C" __global__ void __launch_bounds__(THREADS, RESIDENT_BEAMS)
    advance(const float* times, const float* profiles, const float* crossing, const float* idle,
            const float* decay, int32 jobs, int32 machines,
            // The batch.
            const float* guides, Job* orders, const int32* firsts, const int32* lengths,
            const int32* widths, const int32* choices, const float* limits, const float* roots,
            int64* outcomes, int32 beams, int32* taken, int32* places,
            // The scratch, and where in a block's part each array begins.
            uint8* scratch, int64 workspace_bytes, int64 job_rows, int64 layers, int64 trail,
            int64 terms, int64 fresh, int64 pool, int64 owners, int64 chosen, int32 pitch,
            int32 rows, int64 cycles) {
  Shared& shared = *(Shared*)workspace<true>(nullptr, 0);
  const int64& part = shared.part;
  const Tables tables = {times, profiles, crossing, idle, decay, jobs, machines};
  // clang-format off
  const Workspace room = {
      {scratch + job_rows, part}, {scratch + layers, part},
      {scratch + trail, part}, {scratch + terms, part}, {scratch + fresh, part},
      {scratch + pool, part}, {scratch + owners, part}, {scratch + chosen, part}, pitch, rows};
  // clang-format on
  const Beam beam = {tables, room, shared};
  Place &place = shared.place, &saved = ((Place*)places)[blockIdx.x];
  const auto window = [&] { return orders + int64(place.beam) * jobs + firsts[place.beam]; };

  const bool leads = threadIdx.x == 0;  // only this thread keeps the books
  if (leads) {
    place = saved, shared.deadline = clock64() + cycles;
    shared.part = workspace<false>(scratch, workspace_bytes) - scratch;
  }
  do {
    if (leads) {
      if (!place.size) place = {atomicAdd(taken, 1), 0, 1};
      if (const int b = place.beam; b < beams) {
        for (int k = 0; k < COLUMNS; ++k) shared.guide[k] = guides[b * COLUMNS + k];
        shared.length = lengths[b], shared.width = widths[b];
        shared.choices = choices[b], shared.limit = limits[b];
        outcomes[3 * b + 1] += place.size;
        outcomes[3 * b + 2] += int64(place.size) * beam.choices_at(place.depth);
      }
    }
    __syncthreads();
    if (place.beam >= beams) break;
    if (place.depth == 0) beam.begin(window(), roots + int64(place.beam) * 3 * machines);
    const int kept = beam.descend(place.depth, place.size);
    const bool is_found = kept && place.depth + 1 == beam.length;
    if (is_found) beam.walk_back(window(), kept);
    __syncthreads();
    if (leads) {
      if (is_found || !kept) outcomes[3 * place.beam] = is_found ? FOUND : DIED_OUT;
      place = {place.beam, place.depth + 1, is_found ? 0 : kept};
      shared.is_late = clock64() > shared.deadline;
    }
  } while (!agreed(shared.is_late));
  if (leads) saved = place;
}
