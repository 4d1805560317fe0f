// How one thread values a node and its children. engines/beam/cpu_guide.py explains the guide and
// its words. Both make every float by the same operations, in the same sequence.
//
// The host defines HELD_MACHINES: up to so many, a node's terms stay in registers. With 0 they are
// in memory, and each is read for several children at once.

constexpr int QUAD = 4;  // times are loaded four at a time, so their rows are padded with zeros
constexpr int AT_ONCE = HELD_MACHINES ? 1 : 6;

// A guide at one depth.
struct Level {
  int side, machines;
  float softness, half_load, idle_price, decay, urgency, limit, fixed, remaining;
  const float *crossing, *idle;

  // The k-th machine that the front meets.
  __device__ int machine(int k) const { return side ? machines - 1 - k : k; }
};

// A column of a layer, which is [row][node]. With m machines, m rows hold the prefix's heads, m
// the suffix's tails and m the load left. Then come the idle time, the rewards, a hash of the jobs
// at each end, and a bit for each job that is not placed.
struct Node {
  float* column;
  int pitch, machines;

  __device__ float& row(int k) const { return column[k * pitch]; }
  __device__ float& end(int side, int machine) const { return row(side * machines + machine); }
  __device__ float& load(int machine) const { return row(2 * machines + machine); }
  __device__ float& idle() const { return row(3 * machines); }
  __device__ float& rewards() const { return row(3 * machines + 1); }
  __device__ uint32& hash() const { return (uint32&)row(3 * machines + 2); }
  __device__ uint32& open(int word) const { return (uint32&)row(3 * machines + 3 + word); }

  // Once it has placed every job.
  __device__ float makespan() const {
    float longest = 0;
#pragma unroll 1
    for (int k = 0; k < machines; ++k) longest = fmaxf(longest, end(0, k) + end(1, k));
    return longest;
  }
};

struct __align__(16) Term {
  float front, room, rate, relief;
};

// A thread's terms, by machine.
struct Terms {
  Term* column;  // of an array [machine][thread]
  int padded;    // machines, up to a multiple of QUAD
  Term held[HELD_MACHINES ? HELD_MACHINES : 1];

  __device__ int size() const { return HELD_MACHINES ? HELD_MACHINES : padded; }
  __device__ Term& operator[](int k) { return HELD_MACHINES ? held[k] : column[k * THREADS]; }
};

constexpr int UNROLLED = HELD_MACHINES ? HELD_MACHINES : 1;  // registers have no index

struct SoftMax {
  float value, weight;
};

__device__ __forceinline__ SoftMax soft_max(float fresh, float old, float steepness, float lift) {
  const float near = fmaxf(__fmaf_rn(fabsf(fresh - old), steepness, 1), 1.0f / 16);
  const float square = near * near, lesser = (square * square) * (square * (near * 0.5f));
  return {__fmaf_rn(lesser * near, lift, fmaxf(fresh, old)), fresh < old ? lesser : 1 - lesser};
}

// Fills `terms`, and returns the base of the children's keys.
__device__ __forceinline__ float linearise(const Node& node, const Level& level, Terms& terms) {
  const float steepness = float(-1.0 / 11) / level.softness, lift = level.softness * (11.0f / 8);
  float crossed = -FAR, base = crossed, earlier = 0;
#pragma unroll UNROLLED
  for (int k = 0; k < terms.size(); ++k) {
    Term term = {0, float(FAR), 0, 0};  // padding changes no key
    if (k < level.machines) {
      const int machine = level.machine(k);
      const float front = node.end(level.side, machine), back = node.end(1 - level.side, machine);
      const float load = node.load(machine), entering = __fmaf_rn(load, level.half_load, front);
      const float fixed = level.fixed * __ldg(level.crossing + k);
      const float step = __fmaf_rn(earlier + load, level.remaining, fixed);
      const SoftMax enters = soft_max(entering, crossed + step, steepness, lift);
      const float leaving = enters.value + __fmaf_rn(load, level.half_load, back);
      const SoftMax leaves = soft_max(leaving, base, steepness, lift);
      crossed = enters.value, base = leaves.value, earlier = load;
      term = {front, level.limit - (back + load), enters.weight, leaves.weight};
    }
    terms[k] = term;
  }

  base = __fmaf_rn(node.idle(), level.decay * level.idle_price, base);
  base = __fmaf_rn(node.rewards(), -level.urgency, base);
  float spent = 0, to_leave = 1, to_enter = 0;
#pragma unroll UNROLLED
  for (int k = terms.size() - 1; k >= 0; --k) {
    if (k >= level.machines) continue;
    Term term = terms[k];
    const float leaves = __fmaf_rn(to_leave, term.relief, 1) - 1;
    const float enters = __fmaf_rn(to_enter + leaves, term.rate, 1) - 1;
    const float step_out = to_enter, relief = __fmaf_rn(enters + leaves, -level.half_load, enters);
    to_leave = to_leave - leaves, to_enter = to_enter + leaves - enters;
    term.rate = enters + __ldg(level.idle + k) * level.idle_price;
    term.relief = __fmaf_rn(step_out + to_enter, -level.remaining, relief);
    spent = __fmaf_rn(term.rate, term.front, spent);
    terms[k] = term;
  }
  return base - spent;
}

// A child, on its way through the machines.
struct Priced {
  uint32 row;  // where its times begin, in quads
  float end = 0, paid = 0, relieved = 0;
  int late = 0;  // negative once it is past the limit

  __device__ void pass(const Term& term, float time) {
    const float start = fmaxf(end, term.front);
    end = start + time, late |= __float_as_int(term.room - start);
    paid = __fmaf_rn(term.rate, start, paid), relieved = __fmaf_rn(term.relief, time, relieved);
  }
};

__device__ __forceinline__ void price(Terms& terms, const float4* rows,
                                      Priced (&children)[AT_ONCE]) {
  const Term* next = &terms[0];
  constexpr int STEP = HELD_MACHINES ? 1 : THREADS;
#pragma unroll UNROLLED
  for (int k = 0; k < terms.size(); k += QUAD, next += QUAD * STEP) {
    const Term four[QUAD] = {next[0], next[STEP], next[2 * STEP], next[3 * STEP]};
#pragma unroll
    for (Priced& child : children) {
      const float4 times =
          HELD_MACHINES ? (rows + child.row)[k / QUAD] : rows[child.row + k / QUAD];
      child.pass(four[0], times.x), child.pass(four[1], times.y);
      child.pass(four[2], times.z), child.pass(four[3], times.w);
    }
  }
}

// All of a child but its hash and its set of jobs.
__device__ __forceinline__ void extend(const Node& parent, const Node& child, const Level& level,
                                       const float* times, float reward) {
  float end = 0, idle = parent.idle() * level.decay;
  // A chunk's loads come before its stores, since the compiler cannot tell the layers apart.
#pragma unroll 1
  for (int first = 0; first < level.machines; first += QUAD) {
    float fronts[QUAD], backs[QUAD], loads[QUAD];
#pragma unroll
    for (int k = 0; k < QUAD; ++k) {
      const int machine = level.machine(min(first + k, level.machines - 1));
      fronts[k] = parent.end(level.side, machine), backs[k] = parent.end(1 - level.side, machine);
      loads[k] = parent.load(machine);
    }
#pragma unroll
    for (int k = 0; k < QUAD; ++k) {
      if (first + k >= level.machines) break;
      const int machine = level.machine(first + k);
      const float time = times[first + k], start = fmaxf(end, fronts[k]);
      end = start + time, idle = __fmaf_rn(start - fronts[k], __ldg(level.idle + first + k), idle);
      child.end(level.side, machine) = end, child.end(1 - level.side, machine) = backs[k];
      child.load(machine) = loads[k] - time;
    }
  }
  child.idle() = idle, child.rewards() = parent.rewards() + reward;
}
