// The beams of engines/beam/forward/. The host defines the columns of its tables and briefs.

#include "beam.cuh"
#include "forward_guide.cuh"

constexpr int AT_ONCE = HELD_MACHINES || !IS_DIRECT ? 1 : HAS_SETUPS ? 3 : 4;

// What follows a job's times.
struct Entry {
  Dates dates;
  float price, gain;  // at this depth: for leaving it to later, and for placing it
  uint32 salts[2];    // a node's hash is the xor of the first, over the jobs that it has placed
  int job;            // its number in the shop
};

struct Own : Shared {
  int window;
  Level level;
};
static_assert(sizeof(Own) <= SHARED_BYTES);

// Its arrays have room for windows of `longest` jobs.
struct Briefs {
  const float *guides, *roots, *closings, *levels, *offsets, *shares, *prices, *leavings, *bonds;
  int windows, longest;
};

struct Forward : Beam {
  const Line& line;
  const Briefs& briefs;
  int copy_bits;

  __device__ Own& own() const { return (Own&)shared; }
  __device__ int quads() const { return padded() / QUAD + sizeof(Entry) / sizeof(float4); }
  __device__ float* times(int job) const {
    return array<float>(room.job_rows) + job * quads() * QUAD;
  }
  __device__ Entry& entry(int job) const { return (Entry&)times(job)[padded()]; }
  __device__ int job(int k) const { return entry(k).job; }
  __device__ int side(int) const { return 0; }

  __device__ const float* root(int row) const {
    return briefs.roots + (own().window * 3 + row) * machines;
  }

  __device__ Node node(int depth, int number) const {
    return {column(depth, number, 2 * machines + 1), machines};
  }

  __device__ void take(int beam) const { own().window = beam % briefs.windows; }

  __device__ void begin() const {
    const Job* window = order() + first();
    for (int k = threadIdx.x; k < length(); k += THREADS) {
      const Dates dates = ((const Dates*)line.job_table)[window[k]];
      entry(k) = {dates, 0, 0, {uint32(draw(0, k)), uint32(draw(1, k))}, window[k]};
    }
    for (int cell = threadIdx.x; cell < length() * padded(); cell += THREADS) {
      const int k = cell % padded(), job = cell / padded();
      times(job)[k] = k < machines ? line.times[window[job] * machines + k] : 0;
    }
    for (int row = threadIdx.x; row <= 2 * machines; row += THREADS) {
      node(0, 0).row(row) = row < 2 * machines ? root(0)[row] : 0;
    }
  }

  __device__ void prepare(int depth) const {
    const int window = own().window, longest = briefs.longest, left = length() - 1 - depth;
    const int stride = (length() - 1) / MOST_STAGES + 1, stages = min(longest, MOST_STAGES) + 1;
    const float* guide = briefs.guides + shared.place.beam * COLUMNS;
    const float* now = briefs.levels + (window * longest + left) * (LEAVING + 1);
    const float* lower = briefs.prices + (window * stages + left / stride) * (longest + GROUP);
    const float* upper = lower + longest + GROUP;
    const float beyond = float(left % stride) / float(stride), dearness = 1 + guide[MORE_PRICE];
    for (int job = threadIdx.x; job < depth + choices_at(depth); job += THREADS) {
      const float price = (lower[job] + (upper[job] - lower[job]) * beyond) * dearness;
      entry(job).price = price;
      entry(job).gain = now[LEAVING] * briefs.leavings[window * longest + job] - price;
    }
    if (threadIdx.x) return;
    const float soft = now[URGENCY] * now[SOFT_SHARE];
    own().level = {soft,
                   now[URGENCY] - soft,
                   now[SOFTNESS] * (1 + guide[MORE_SOFTNESS]),
                   now[LOAD],
                   1 + guide[MORE_OFFSET],
                   briefs.bonds[shared.place.beam] * now[URGENCY],
                   briefs.offsets + (window * longest + left) * machines,
                   briefs.shares + window * machines};
  }

  __device__ void grow(int depth, int number) const {
    const uint32 child = trail(depth - 1)[number], job = child & JOB_MASK;
    const Node parent = node(depth - 1, child >> JOB_BITS), grown = node(depth, number);
    extend(line, parent, grown, entry(job).job);
    inherit(parent, grown, job, entry(job).salts[0]);
  }

  // With a bond for each job that begins a stretch.
  __device__ float prices_left(const Node& parent, int depth) const {
    OpenJobs open = {&parent.open(0), room.pitch, 0};
    float total = 0;
    for (int waiting = choices_at(depth), before = -2; waiting; --waiting) {
      const int job = open.next();
      total += (job == before + 1 ? 0 : own().level.bond) + entry(job).price, before = job;
    }
    return total;
  }

  // What children add to the base, with their own costs.
  __device__ void price(Terms<Term>& terms, int previous, const uint32* jobs, float* values) const {
    if constexpr (IS_DIRECT) {
      Priced priced[AT_ONCE];
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        const Entry& added = entry(jobs[k]);
        const float* setups = HAS_SETUPS ? line.setups_of(previous, added.job) : nullptr;
        priced[k] = {&line, setups, jobs[k] * quads(), added.dates.release, 0, 0};
      }
      terms.price((const float4*)times(0), priced);
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        values[k] = priced[k].paid + priced[k].relieved + entry(jobs[k]).dates.cost(priced[k].end);
      }
    } else {
      values[0] = price_by_front(line, terms, previous, job(jobs[0]));
    }
  }

  __device__ void expand(int depth, int number) const {
    const Node parent = node(depth, number);
    const float owed = parent.cost() + prices_left(parent, depth);
    Terms<Term> terms = {array<Term>(room.terms) + threadIdx.x, padded()};
    const float base = linearise(line, parent, own().level, terms) + owed;
    int before = -2, previous = parent.newest(0);
    offer<AT_ONCE>(parent, depth, number, [&](const uint32* jobs, float* values) {
      price(terms, previous, jobs, values);
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        values[k] = base + (values[k] + entry(jobs[k]).gain);
        if (int(jobs[k]) == before + 1) values[k] += own().level.bond;  // it breaks a stretch
        before = jobs[k];
      }
    });
  }

  __device__ uint32 mark(int depth, uint32 parent, int job) const {
    const uint32 copy = uint64(parent) << (32 - copy_bits);
    return node(depth, parent).hash() ^ entry(job).salts[!copy_bits] ^ copy;
  }

  // With the rest of the order after it.
  __device__ float judge(int number) const {
    const Node leaf = node(length(), number);
    const int after = first() + length();
    for (int position = after; position < min(after + FOLLOWERS, jobs); ++position) {
      extend(line, leaf, leaf, order()[position]);
    }
    float longest = 0;
    for (int k = 0; k < machines; ++k) longest = fmaxf(longest, leaf.front(k) + root(TAILS)[k]);
    return __fmaf_rn(longest, briefs.closings[own().window], leaf.cost());
  }
};

extern "C" __global__ void __launch_bounds__(THREADS, RESIDENT_BEAMS)
    advance(const float* times, const float* job_table, const float* setups,
            const int32* setup_columns, const int32* setup_starts, int32 setup_width,
            int32 early_setups, const float* ties, int32 copy_bits,
            // The briefs.
            const float* guides, const float* roots, const float* closings, const float* levels,
            const float* offsets, const float* shares, const float* prices, const float* leavings,
            const float* bonds, int32 windows, int32 longest,
            // What every kind of beam is given.
            int32 jobs, int32 machines, Job* orders, const int32* firsts, const int32* lengths,
            const int32* widths, const int32* choices, int64* outcomes, int32 beams, int32* taken,
            int32* places, uint8* scratch, int64 workspace_bytes, int64 job_rows, int64 layers,
            int64 trail, int64 terms, int64 fresh, int64 pool, int64 owners, int64 chosen,
            int32 pitch, int32 rows, int64 cycles) {
  const Batch batch = {orders, firsts, lengths, widths, choices, outcomes, beams, taken, places};
  const Workspace room = {scratch, workspace_bytes, job_rows, layers, trail, terms, fresh,
                          pool,    owners,          chosen,   pitch,  rows};
  const Beam beam = {batch, room, *(Shared*)shared_memory, jobs, machines};
  const Line line = {times,       job_table,    setups, setup_columns, setup_starts,
                     setup_width, early_setups, ties,   jobs,          machines};
  const Briefs briefs = {guides, roots,    closings, levels,  offsets, shares,
                         prices, leavings, bonds,    windows, longest};
  run_beams(Forward{beam, line, briefs, copy_bits}, cycles);
}
