// The heat-bath engine of engines/heat_bath/task.py. A block is one warp, and runs one chain.
//
// The host defines CELL, the narrowest unsigned type that holds a makespan; TIME and CHANGE, the
// unsigned and signed types to compute in; IS_SHARED; and the engine's constants.
//
// Machines go in pairs, so that one load serves two cells. An odd count is padded with a machine
// that takes no time. A block's workspace is three tables of `width` + 1 rows of `stride` pairs:
//
//   rows    the window's jobs in sequence: their times, and then the job. The last row holds the
//           lifted job, whose own row is then all zeros, which delay nothing.
//   heads   row r: when each machine has finished all jobs before row r
//   tails   row r: the same for the jobs from row r on, if jobs and machines both run backwards.
//           So the second cell of a pair belongs to its first machine.
//
// Loops that are short or cold are not unrolled, which keeps a step within the instruction cache.

#include "common.cuh"

using Time = TIME;

constexpr int HALF = WARP / 2;
constexpr uint32 NO_CANDIDATE = 0xffffffff;

template <class Cell>
struct alignas(2 * sizeof(Cell)) PairOf {
  Cell first, second;

  static __device__ PairOf of(Time first, Time second) { return {first, second}; }
  __device__ Time operator[](bool is_second) const { return is_second ? second : first; }
};

// One register, packed and unpacked by one instruction each.
template <>
struct PairOf<uint16> {
  uint32 both;

  static __device__ PairOf of(Time first, Time second) {
    return {__byte_perm(first, second, 0x5410)};
  }
  __device__ Time operator[](bool is_second) const {
    return __byte_perm(both, 0, is_second ? 0x4432 : 0x4410);
  }
};

using Pair = PairOf<CELL>;

// Heads or tails are known at row `from`, and wanted for the next `count` rows.
struct Stretch {
  int from, count;
};

struct Window {
  Pair *rows, *heads, *tails;
  int width, pairs, stride;

  __device__ Pair* row(int position) const { return rows + position * stride; }
  __device__ Pair* lifted_row() const { return row(width); }

  // Here a lane owns its columns, so copies need no barrier between them. Null stands for zeros.
  __device__ void copy_row(Pair* to, const Pair* from) const {
#pragma unroll 1
    for (int column = threadIdx.x; column <= pairs; column += WARP) {
      to[column] = from ? from[column] : Pair{};
    }
  }

  // The lower half of the warp computes heads, and the upper half tails. Each is a wavefront: a
  // lane owns a pair of machines, works one row behind the lane before it, and is told by a
  // shuffle when the job arrives.
  __device__ __forceinline__ void sweep(Stretch forward, Stretch backward) const {
    __syncwarp();
    sweep_pairs<true>(0, forward, backward);
#pragma unroll 1
    for (int done = HALF; done < pairs; done += HALF) sweep_pairs<false>(done, forward, backward);
  }

  template <bool is_first_pass>
  __device__ __forceinline__ void sweep_pairs(int done, Stretch forward, Stretch backward) const {
    constexpr int UNROLLED = is_first_pass ? 4 : 1;
    const bool mirrored = threadIdx.x >= HALF;
    const int lag = threadIdx.x % HALF, column = min(done + lag, pairs - 1);
    const Stretch own = mirrored ? backward : forward;
    const unsigned count = done + lag < pairs ? own.count : 0;
    const int rounds = max(forward.count, backward.count) + min(HALF, pairs - done) - 1;

    const int onward = mirrored ? -1 : 1, row_step = onward * stride;
    const int cell = own.from * stride + (mirrored ? pairs - 1 - column : column);
    Pair* ends = (mirrored ? tails : heads) + cell;
    Time first = (*ends)[0], second = (*ends)[1];
    const Pair* job = rows + cell - (mirrored ? stride : 0) - lag * row_step;
    ends -= lag * row_step;
#pragma unroll 1
    for (int round = 0; round < rounds; round += UNROLLED) {
#pragma unroll
      for (int extra = 0; extra < UNROLLED; ++extra) {
        // A lane that has yet to start sees times of zero, so the loop needs no branch.
        const bool is_active = unsigned(round + extra - lag) < count;
        const Pair times = is_active ? *job : Pair{};
        job += row_step, ends += row_step;
        Time arrival = __shfl_up_sync(ALL_LANES, second, 1, HALF);
        if (lag == 0) arrival = !is_first_pass && is_active ? ends[-onward][1] : 0;
        first = max(first, arrival) + times[mirrored];
        second = max(second, first) + times[!mirrored];
        if (is_active) *ends = Pair::of(first, second);
      }
    }
    __syncwarp();
  }

  // Fills the first half of the rows from `front` on, and the rest with the jobs before `back`.
  __device__ void load(const Pair* job_rows, const Job* front, const Job* back) const {
#pragma unroll 2
    for (unsigned cell = threadIdx.x; cell < width * stride; cell += WARP) {
      const int position = cell / stride, column = cell % stride;
      const Job job = position < width / 2 ? front[position] : back[position - width];
      rows[cell] = job_rows[job * stride + column];
    }
  }

  // Sums up the jobs on either side in the outer rows of heads and tails, then takes up the
  // window's own. After the jobs' rows comes one that says when each machine is free.
  __device__ __forceinline__ void open(const Pair* job_rows, const Job* order, int jobs,
                                       int start) const {
    copy_row(heads, job_rows + jobs * stride);
    copy_row(tails + width * stride, nullptr);
    int front = 0, back = jobs;
    while (true) {
      load(job_rows, order + front, order + back);
      const int before = min(start - front, width / 2),
                after = min(back - start - width, width / 2);
      if (before + after == 0) break;
      sweep({0, before}, {width, after});
      copy_row(heads, heads + before * stride);
      copy_row(tails + width * stride, tails + (width - after) * stride);
      front += before, back -= after;
    }
    __syncwarp();
  }

  // The makespan with the lifted job put before row `gap` (Taillard 1990). One lane's work.
  __device__ __forceinline__ Time price_insertion(int gap) const {
    const Pair *job = lifted_row(), *head = heads + gap * stride, *tail = tails + gap * stride;
    Time end = 0, span = 0;
#pragma unroll 5
    for (int column = 0; column < pairs; ++column) {
      const Pair times = job[column], before = head[column], after = tail[column];
      end = max(end, before[0]) + times[0];
      span = max(span, end + after[1]);
      end = max(end, before[1]) + times[1];
      span = max(span, end + after[0]);
    }
    return span;
  }

  // The makespan after a change to the rows from `low` to `high`. The whole warp's work: heads and
  // tails grow over those rows until they meet.
  __device__ __forceinline__ Time price_change(int low, int high) const {
    const int gap = (low + high + 1) / 2;
    sweep({low, gap - low}, {high + 1, high + 1 - gap});
    const Pair *head = heads + gap * stride, *tail = tails + gap * stride;
    Time span = 0;
#pragma unroll 1
    for (int column = threadIdx.x; column < pairs; column += WARP) {
      const Pair before = head[column], after = tail[column];
      span = max(span, max(before[0] + after[1], before[1] + after[0]));
    }
    return ~warp_min(~span);
  }

  __device__ void write_jobs(Job* order) const {
    __syncwarp();
#pragma unroll 1
    for (int position = threadIdx.x; position < width; position += WARP) {
      order[position] = row(position)[pairs][0];
    }
    __syncwarp();
  }
};

// A makespan and its rank in the draw: the score in the high half, the candidate in the low.
struct Candidate {
  uint32 rank;
  Time span;

  __device__ int index() const { return rank & 0xffff; }
};

struct Heat {
  const int16* noise;
  int up, down;
  Time ceiling;

  __device__ Candidate judge(int index, Time span, Time current, uint64 bits) const {
    const uint32 start = bits % NOISE_SIZE, stride = (bits >> 16) % NOISE_SIZE | 1;
    const CHANGE limit = SCORE_LIMIT >> up;
    const int change = clamp(CHANGE(span - current) >> down, -limit, limit);
    const int score = change * (1 << up) + noise[(start + index * stride) % NOISE_SIZE];
    return {span <= ceiling ? uint32(score + 0x8000) << 16 | index : NO_CANDIDATE, span};
  }
};

// Every lane holds the same copy of this.
struct Chain {
  Time span;
  int64 priced;
  int valid_heads, valid_tails;  // the innermost rows that the previous step left standing

  __device__ __forceinline__ void step(const Window& window, const Heat& heat, uint64 bits) {
    const int width = window.width, lifted = below(bits, width);
    window.copy_row(window.lifted_row(), window.row(lifted));
    window.copy_row(window.row(lifted), nullptr);
    valid_heads = min(valid_heads, lifted), valid_tails = max(valid_tails, lifted + 1);
    window.sweep({valid_heads, width - valid_heads}, {valid_tails, valid_tails});

    Candidate own = {NO_CANDIDATE, 0};
#pragma unroll 1
    for (int position = threadIdx.x; position < width; position += WARP) {
      const Time trial = window.price_insertion(position + (position > lifted));
      const Candidate candidate = heat.judge(position, trial, span, bits);
      if (candidate.rank < own.rank) own = candidate;
    }
    Candidate drawn = {warp_min(own.rank), 0};
    drawn.span = from_lane(drawn.index() % WARP, own.span);
    priced += width - 1;

    const uint64 more = draw(bits, 0);
    const int distance = NEAREST_PARTNER + below(more, PARTNER_DISTANCES);
    int partner = lifted + (more & 1 ? distance : -distance);
    if (partner < 0 || partner >= width) partner = lifted;
    const int low = min(lifted, partner), high = max(lifted, partner);
    if (partner != lifted) {
      window.copy_row(window.row(lifted), window.row(partner));
      window.copy_row(window.row(partner), window.lifted_row());
      const Candidate exchange = heat.judge(width, window.price_change(low, high), span, bits);
      if (exchange.rank < drawn.rank) drawn = exchange;
      ++priced;
    }

    __syncwarp();
    const int to = drawn.index() < width ? drawn.index() : partner;
    if (drawn.index() < width) {
      window.copy_row(window.row(partner), window.row(lifted));  // takes the exchange back
      const int side = to > lifted ? 1 : -1;
#pragma unroll 1
      for (int at = lifted; at != to; at += side) {
        window.copy_row(window.row(at), window.row(at + side));
      }
      window.copy_row(window.row(to), window.lifted_row());
    }
    span = drawn.span;
    valid_heads = min(low, to), valid_tails = max(high, to) + 1;
  }
};

// Chain b owns row b of each array from `orders` on. A record is a chain's lowest makespan, with
// the step and the order that reached it. Only makespans below `to_beat` are worth recording.
extern "C" __global__ void __launch_bounds__(WARP, RESIDENT_BLOCKS<Time>)
    advance(const CELL* __restrict__ job_rows, const int16* __restrict__ noise, Job* orders,
            int64* spans, uint64* sums, int64* priced, int64* records, int64* record_steps,
            Job* record_orders, uint8* scratch, int64 workspace_bytes, int32 first_block,
            int32 jobs, int32 pairs, int32 stride, int32 width, int64 hold, int32 up, int32 down,
            int64 ceiling, int64 to_beat, uint64 seed, int64 first_step, int64 last_step) {
  const size_t b = first_block + blockIdx.x, group = b / GROUP;
  const uint64 placing_key = draw(seed, 2 * group), step_key = draw(seed, 2 * group + 1);
  const Heat heat = {noise + b % GROUP, up, down, Time(ceiling)};
  Pair* tables = (Pair*)workspace<IS_SHARED>(scratch, workspace_bytes);
  const int table = (width + 1) * stride;
  const Window window = {tables, tables + table, tables + 2 * table, width, pairs, stride};

  Job* order = orders + b * jobs;
  Chain chain = {Time(spans[b]), 0, 0, 0};
  uint64 sum = sums[b];
  Time record = min(records[b], to_beat);
  for (int64 step = first_step, placing = step / hold; step < last_step; ++placing) {
    const int start = clamp(below(draw(placing_key, placing), jobs) - width / 2, 0, jobs - width);
    window.open((const Pair*)job_rows, order, jobs, start);
    chain.valid_heads = 0, chain.valid_tails = width;
    for (const int64 moves_on = min(last_step, (placing + 1) * hold); step < moves_on; ++step) {
      chain.step(window, heat, draw(step_key, step));
      sum += chain.span;
      if (chain.span < record) {
        record = chain.span;
        window.write_jobs(order + start);
        copy_order(record_orders + b * jobs, order, jobs);
        if (threadIdx.x == 0) records[b] = record, record_steps[b] = step;
      }
    }
    window.write_jobs(order + start);
  }
  __syncwarp();
  if (threadIdx.x == 0) spans[b] = chain.span, sums[b] = sum, priced[b] = chain.priced;
}
