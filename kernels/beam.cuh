// The beam engine of engines/beam/task.py, for any kind of beam. A block runs one beam at a time,
// and takes the batch's next when that ends. A thread builds one node at a time from its parent,
// and prices its children.
//
// A launch ends at a deadline, between two depths, and the next goes on from there. So a beam lives
// in its block's own part of `scratch`, which the host lays out:
//
//   job_rows  [job]              its times, padded to whole quads, and its kind's Entry
//   layers    [2][row][node]     parents and children in turn. See Column
//   trail     [depth][node]      the child that each node of the next depth is
//   terms     [machine][thread]  if they are not held in registers
//   fresh     [child][thread]    the ranks of a node's children, on their way to the pool
//   pool      [child]            the ranks of the children that may yet be kept
//   owners    [slot]             finds duplicates
//   chosen    [word][parent]     numbers the children
//
// The host defines THREADS, SHARED_BYTES, the engine's constants, and HELD_MACHINES: up to so many,
// a node's terms stay in registers. With 0 they are in memory, and each is read for several
// children at once.

#include "common.cuh"
#include "beam_select.cuh"

// Blocks that share a multiprocessor's registers. Pascal's instructions need more than half.
constexpr int RESIDENT_BEAMS = __CUDA_ARCH__ < 700 ? 1 : 2;
constexpr int UNROLLED = HELD_MACHINES ? HELD_MACHINES : 1;  // registers have no index

// A node in a layer, which is [row][node]. After its kind's `own` rows come a hash of its jobs, the
// newest job at each side, and a bit for each job that is not placed.
struct Column {
  float* first;
  int pitch, own;

  __device__ float& row(int k) const { return first[k * pitch]; }
  __device__ uint32& hash() const { return (uint32&)row(own); }
  __device__ int& newest(int side) const { return (int&)row(own + 1 + side); }
  __device__ uint32& open(int word) const { return (uint32&)row(own + 3 + word); }
};

// A thread's terms, by machine: the four floats from which its node's children are priced.
template <class Term>
struct Terms {
  Term* column;  // of an array [machine][thread]
  int padded;    // machines, up to a multiple of QUAD
  Term held[UNROLLED];

  __device__ int size() const { return HELD_MACHINES ? HELD_MACHINES : padded; }
  __device__ Term& operator[](int k) { return HELD_MACHINES ? held[k] : column[k * THREADS]; }

  // Takes children through the machines. Each has the `row` of quads where its times begin.
  template <class Children>
  __device__ void price(const float4* rows, Children& children) {
    const Term* next = &(*this)[0];
    constexpr int STEP = HELD_MACHINES ? 1 : THREADS;
#pragma unroll UNROLLED
    for (int k = 0; k < size(); k += QUAD, next += QUAD * STEP) {
      const Term four[QUAD] = {next[0], next[STEP], next[2 * STEP], next[3 * STEP]};
#pragma unroll
      for (auto& child : children) {
        const float4 times =
            HELD_MACHINES ? (rows + child.row)[k / QUAD] : rows[child.row + k / QUAD];
        child.pass(k, four[0], times.x), child.pass(k + 1, four[1], times.y);
        child.pass(k + 2, four[2], times.z), child.pass(k + 3, four[3], times.w);
      }
    }
  }
};

// The jobs that a node has not placed, in sequence, each added to `offset`.
struct OpenJobs {
  const uint32* words;
  int pitch;
  uint32 offset, open = 0;

  __device__ uint32 next() {
    while (!open) offset += WORD, open = *words, words += pitch;
    const uint32 job = offset - WORD + __ffs(open) - 1;
    open &= open - 1;
    return job;
  }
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
  int length, width, choices;
  uint32 cutoff;  // no child with a higher key will be kept
  bool is_late;
};

// Beam b owns row b of each array from `orders` to `outcomes`, and block k item k of `places`.
// `taken` counts the beams that have been asked for.
struct Batch {
  Job* orders;
  const int *firsts, *lengths, *widths, *choices;
  int64* outcomes;
  int beams, *taken, *places;
};

// The scratch, where in a block's part each array begins, and the shape of a layer.
struct Workspace {
  uint8* scratch;
  int64 bytes, job_rows, layers, trail, terms, fresh, pool, owners, chosen;
  int pitch, rows;
};

// The beam that a block is running. Jobs are numbered within its window. A kind of beam adds:
//
//   take(b)                   one thread copies what is needed of beam b to shared memory
//   begin()                   all make the jobs' rows and the kind's rows of the root
//   prepare(depth)            all make what the nodes of a depth have in common
//   node(depth, number)       a Column
//   grow(depth, number)       builds a node from its parent, with `inherit`
//   expand(depth, number)     prices its children, with `offer`
//   mark(depth, parent, job)  of a child: see `strike_duplicates`
//   judge(number)             what a leaf costs
//   side(depth), job(k)       where that depth's job goes, and a job's number in the shop
struct Beam {
  const Batch& batch;
  const Workspace& room;
  Shared& shared;
  int jobs, machines;

  // Its address is made anew for each use.
  template <class T>
  __device__ T* array(int64 offset) const {
    return (T*)(room.scratch + offset + shared.part);
  }

  __device__ int length() const { return shared.length; }
  __device__ int words() const { return (length() + WORD - 1) / WORD; }
  __device__ int choices_at(int depth) const { return min(shared.choices, length() - depth); }
  __device__ int first() const { return batch.firsts[shared.place.beam]; }
  __device__ Job* order() const { return batch.orders + int64(shared.place.beam) * jobs; }
  __device__ uint32* trail(int depth) const {
    return array<uint32>(room.trail) + depth * room.pitch;
  }

  __device__ int padded() const {
    return HELD_MACHINES ? HELD_MACHINES : (machines + QUAD - 1) / QUAD * QUAD;
  }

  __device__ Column column(int depth, int number, int own_rows) const {
    float* layer = array<float>(room.layers) + (depth & 1) * room.rows * room.pitch;
    return {layer + number, room.pitch, own_rows};
  }

  // The job of the order at a position, or -1 past its ends.
  __device__ int job_at(int position) const {
    return 0 <= position && position < jobs ? order()[position] : -1;
  }

  __device__ void open_window(const Column& root) const {
    for (int word = threadIdx.x; word < words(); word += THREADS) root.open(word) = ~0u;
    if (threadIdx.x) return;
    root.newest(0) = job_at(first() - 1), root.newest(1) = job_at(first() + length());
    root.hash() = 0;
  }

  __device__ void inherit(const Column& parent, const Column& child, int job, uint32 salt) const {
    child.hash() = parent.hash() ^ salt;
    for (int word = 0; word < words(); ++word) {
      child.open(word) = parent.open(word) ^ uint32(word == job / WORD) << job % WORD;
    }
  }

  // Adds a node's children to the pool. `price(jobs, values)` values so many at once.
  template <int AT_ONCE, class Price>
  __device__ void offer(const Column& parent, int depth, int number, const Price& price) const {
    Rank* next = array<Rank>(room.fresh) + threadIdx.x;
    OpenJobs open = {&parent.open(0), room.pitch, uint32(number) << JOB_BITS};
    const uint32 cutoff = shared.cutoff;

    // Every node has as many jobs to choose from, so a warp stays together.
#pragma unroll 1
    for (int waiting = choices_at(depth); waiting > 0; waiting -= AT_ONCE) {
      uint32 children[AT_ONCE], own_jobs[AT_ONCE];
      float values[AT_ONCE];
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        children[k] = k < waiting ? open.next() : children[0];
        own_jobs[k] = children[k] & JOB_MASK;
      }
      price(own_jobs, values);
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        const uint32 key = max(__float_as_int(values[k]), 0);
        if (k < waiting && values[k] < float(FAR) && key <= cutoff) {
          *next = Rank(key) << 32 | children[k], next += THREADS;
        }
      }
    }
    const Rank* const fresh = array<Rank>(room.fresh) + threadIdx.x;
    const int passed = (next - fresh) / THREADS;
    Rank* const pool = array<Rank>(room.pool) + atomicAdd(&shared.counters.count, passed);
#pragma unroll 1
    for (int k = 0; k < passed; ++k) pool[k] = fresh[k * THREADS];
  }
};

// Builds the `size` nodes at a depth, and returns how many of their children are kept.
template <class Kind>
__device__ __forceinline__ int descend(const Kind& beam, const int& depth, const int& size) {
  Shared& shared = beam.shared;
  Counters& counters = shared.counters;
  const int& width = shared.width;
  const auto pool = [&] { return beam.template array<Rank>(beam.room.pool); };
  if (threadIdx.x == 0) counters.count = 0, shared.cutoff = ~0u;
  beam.prepare(depth);
  __syncthreads();
  int count = 0;
  for (int first = 0; first < size; first += THREADS) {
    if (const int number = first + threadIdx.x; number < size) {
      if (depth) beam.grow(depth, number);
      beam.expand(depth, number);
    }
    count = agreed(counters.count);
    // A crowded pool is cut roughly, which is quick. Only the last cut is exact.
    const int wanted = POOL * width;
    while (count > (first + THREADS < size ? CROWDED * wanted : wanted)) {
      const int most = count > CROWDED * wanted ? wanted + wanted / 4 : wanted;
      const Rank cutoff = threshold(counters, pool(), count, wanted, most);
      if (threadIdx.x == 0) shared.cutoff = cutoff >> 32;
      count = keep_below(counters, pool(), count, cutoff);
    }
  }

  const auto mark_of = [&](Rank rank) {
    return beam.mark(depth, uint32(rank) >> JOB_BITS, rank & JOB_MASK);
  };
  Rank* const owners = beam.template array<Rank>(beam.room.owners);
  const int staying = strike_duplicates(counters, pool(), count, owners, mark_of);
  const Rank cutoff = staying > width ? threshold(counters, pool(), count, width, width) : NEVER;
  uint32* const chosen = beam.template array<uint32>(beam.room.chosen);
  number(counters, pool(), count, cutoff, chosen, size, beam.words(), beam.trail(depth));
  return min(staying, width);
}

// Writes the order of the first leaf that costs least.
template <class Kind>
__device__ __forceinline__ void walk_back(const Kind& beam, int leaves) {
  Shared& shared = beam.shared;
  if (threadIdx.x == 0) shared.best_leaf = NEVER;
  __syncthreads();
  for (int leaf = threadIdx.x; leaf < leaves; leaf += THREADS) {
    beam.grow(beam.length(), leaf);
    atomicMin(&shared.best_leaf, Rank(__float_as_int(beam.judge(leaf))) << 32 | leaf);
  }
  uint32 number = uint32(agreed(shared.best_leaf));  // without its cost
  if (threadIdx.x) return;
  int prefix = beam.first() + beam.length();
  for (int depth = 0; depth < beam.length(); ++depth) prefix -= beam.side(depth);
  int suffix = prefix;
  for (int depth = beam.length() - 1; depth >= 0; --depth) {
    const uint32 child = beam.trail(depth)[number];
    beam.order()[beam.side(depth) ? suffix++ : --prefix] = beam.job(child & JOB_MASK);
    number = child >> JOB_BITS;
  }
}

// A launch. A block that has a beam does at least one depth.
template <class Kind>
__device__ __forceinline__ void run_beams(const Kind& beam, int64 cycles) {
  const Batch& batch = beam.batch;
  Shared& shared = beam.shared;
  Place &place = shared.place, &saved = ((Place*)batch.places)[blockIdx.x];

  const bool leads = threadIdx.x == 0;  // only this thread keeps the books
  if (leads) {
    place = saved, shared.deadline = clock64() + cycles;
    shared.part = workspace<false>(beam.room.scratch, beam.room.bytes) - beam.room.scratch;
  }
  do {
    if (leads) {
      if (!place.size) place = {atomicAdd(batch.taken, 1), 0, 1};
      if (const int b = place.beam; b < batch.beams) {
        shared.length = batch.lengths[b], shared.width = batch.widths[b];
        shared.choices = batch.choices[b];
        beam.take(b);
        batch.outcomes[3 * b + 1] += place.size;
        batch.outcomes[3 * b + 2] += int64(place.size) * beam.choices_at(place.depth);
      }
    }
    __syncthreads();
    if (place.beam >= batch.beams) break;
    if (place.depth == 0) beam.open_window(beam.node(0, 0)), beam.begin();
    const int kept = descend(beam, place.depth, place.size);
    const bool is_found = kept && place.depth + 1 == beam.length();
    if (is_found) walk_back(beam, kept);
    __syncthreads();
    if (leads) {
      if (is_found || !kept) batch.outcomes[3 * place.beam] = is_found ? FOUND : DIED_OUT;
      place = {place.beam, place.depth + 1, is_found ? 0 : kept};
      shared.is_late = clock64() > shared.deadline;
    }
  } while (!agreed(shared.is_late));
  if (leads) saved = place;
}
