// The beams of engines/beam/two_ended/. The host defines the columns of a guide, and HAS_SETUPS.

#include "beam.cuh"
#include "two_ended_guide.cuh"

constexpr int AT_ONCE = HELD_MACHINES ? 1 : HAS_SETUPS ? 4 : 5;

// What follows a job's times. It has a row for each side.
struct __align__(16) Entry {
  float reward;
  uint32 salt;  // a node's hash is the xor over the jobs that it has placed
  int job;      // its number in the shop
};

struct Own : Shared {
  float guide[COLUMNS], limit;
};
static_assert(sizeof(Own) <= SHARED_BYTES);

struct TwoEnded : Beam {
  const float *all_times, *profiles, *crossing, *idle, *decay, *setups, *pending;
  const float *guides, *limits, *roots;

  __device__ Own& own() const { return (Own&)shared; }

  __device__ float* times(int side, int job) const {
    return array<float>(room.job_rows) + (side * length() + job) * (padded() + QUAD);
  }

  __device__ Entry& entry(int side, int job) const { return (Entry&)times(side, job)[padded()]; }
  __device__ int job(int k) const { return entry(0, k).job; }

  // Of a job of the shop, if it is added to a node's side. -1 is no job.
  __device__ const float* setups_of(const Node& node, int side, int job) const {
    if (!HAS_SETUPS) return nullptr;
    return setups + ((side * (jobs + 1) + node.newest(side) + 1) * (jobs + 1) + job + 1) * machines;
  }

  __device__ Node node(int depth, int number) const {
    return {column(depth, number, 3 * machines + 2), machines};
  }

  __device__ int side(int depth) const {
    if (depth < 2 && length() == jobs) return depth;
    const int back = (1 << FRONT_BITS) - int(own().guide[FRONT] * (1 << FRONT_BITS));
    return ((depth + 1) * back >> FRONT_BITS) - (depth * back >> FRONT_BITS);
  }

  __device__ Level level(int depth) const {
    const float* guide = own().guide;
    const int left = length() - depth;
    const float share = float(left - 1) / float(jobs), square = share * share;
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
            __ldg(decay + left),
            share * (square + (1 - square) * guide[LASTING]),
            own().limit,
            blend(CROSSING) - remaining * float(left),
            remaining / 2,
            float(left),
            crossing + side(depth) * machines,
            idle + left * machines,
            HAS_SETUPS ? pending + side(depth) * machines : nullptr};
  }

  __device__ void take(int beam) const {
    for (int k = 0; k < COLUMNS; ++k) own().guide[k] = guides[beam * COLUMNS + k];
    own().limit = limits[beam];
  }

  __device__ void begin() const {
    const Job* window = order() + first();
    for (int k = threadIdx.x; k < length(); k += THREADS) {
      const float* profile = profiles + (FRONT - SLOPE) * window[k];
      float tilt = 0, either = 0;
      for (int column = SLOPE; column < FRONT; ++column) {
        (column < BULGE ? tilt : either) += own().guide[column] * profile[column - SLOPE];
      }
      entry(0, k) = {either + tilt, uint32(draw(0, k)), window[k]};
      entry(1, k) = {either - tilt, uint32(draw(1, k)), window[k]};
    }
    for (int cell = threadIdx.x; cell < 2 * length() * padded(); cell += THREADS) {
      const int k = cell % padded(), row = cell / padded(), job = row / 2, end = row % 2;
      const float* given = all_times + (end * jobs + window[job]) * machines;
      times(end, job)[k] = k < machines ? given[k] : 0;
    }
    const Node root = node(0, 0);
    const float* given = roots + int64(shared.place.beam) * 3 * machines;
    for (int row = threadIdx.x; row < 3 * machines; row += THREADS) root.row(row) = given[row];
    if (threadIdx.x == 0) root.idle() = root.rewards() = 0;
  }

  __device__ void prepare(int) const {}

  __device__ void grow(int depth, int number) const {
    const uint32 child = trail(depth - 1)[number], job = child & JOB_MASK;
    const Node parent = node(depth - 1, child >> JOB_BITS), grown = node(depth, number);
    const Level before = level(depth - 1);
    const int end = before.side;
    const Entry& added = entry(end, job);
    extend(parent, grown, before, times(end, job), setups_of(parent, end, added.job), added.reward);
    inherit(parent, grown, job, added.salt);
    if (HAS_SETUPS) grown.newest(end) = added.job, grown.newest(1 - end) = parent.newest(1 - end);
  }

  __device__ void expand(int depth, int number) const {
    const Node parent = node(depth, number);
    const Level now = level(depth);
    Terms<Term> terms = {array<Term>(room.terms) + threadIdx.x, padded()};
    const float base = linearise(parent, now, terms);
    const float4* const rows = (const float4*)times(now.side, 0);
    const auto entry_of = [&](const Priced& child) -> const Entry& {
      return (const Entry&)(rows + child.row)[padded() / QUAD];
    };
    offer<AT_ONCE>(parent, depth, number, [&](const uint32* jobs, float* values) {
      Priced priced[AT_ONCE];
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        priced[k].row = jobs[k] * (padded() / QUAD + 1);
        priced[k].setups = setups_of(parent, now.side, entry_of(priced[k]).job);
      }
      terms.price(rows, priced);
#pragma unroll
      for (int k = 0; k < AT_ONCE; ++k) {
        const float reward = entry_of(priced[k]).reward * now.urgency;
        const float value = base + (priced[k].paid + priced[k].relieved) - reward;
        values[k] = priced[k].late < 0 ? float(FAR) : value;
      }
    });
  }

  __device__ uint32 mark(int depth, uint32 parent, int job) const {
    const uint32 salt = entry(side(depth) ^ HAS_SETUPS, job).salt;
    return node(depth, parent).hash() ^ salt ^ parent << (32 - COPY_BITS);
  }

  __device__ float judge(int number) const {
    const Node leaf = node(length(), number);
    return leaf.makespan(HAS_SETUPS ? setups_of(leaf, 0, leaf.newest(1)) : nullptr);
  }
};

extern "C" __global__ void __launch_bounds__(THREADS, RESIDENT_BEAMS)
    advance(const float* times, const float* profiles, const float* crossing, const float* idle,
            const float* decay, const float* setups, const float* pending, const float* guides,
            const float* limits, const float* roots,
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
  run_beams(TwoEnded{beam, times, profiles, crossing, idle, decay, setups, pending, guides, limits,
                     roots},
            cycles);
}
