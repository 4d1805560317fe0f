// How one thread values a node and its children. engines/beam/two_ended/cpu_guide.py explains the
// guide and its words. Both make every float by the same operations, in the same sequence.

// When a machine that is free can start a job with these setups.
__device__ __forceinline__ float set_up(float free, const float* setups, int k) {
  return HAS_SETUPS ? free + __ldg(setups + k) : free;
}

// A guide at one depth.
struct Level {
  int side, machines;
  float softness, half_load, idle_price, decay, urgency, limit, fixed, remaining, left;
  const float *crossing, *idle, *pending;

  // The k-th machine that the front meets.
  __device__ int machine(int k) const { return side ? machines - 1 - k : k; }
};

// With m machines, m rows hold the prefix's heads, m the suffix's tails and m the load left. Then
// come the idle time and the rewards.
struct Node : Column {
  int machines;

  __device__ float& end(int side, int machine) const { return row(side * machines + machine); }
  __device__ float& load(int machine) const { return row(2 * machines + machine); }
  __device__ float& idle() const { return row(3 * machines); }
  __device__ float& rewards() const { return row(3 * machines + 1); }

  // Once it has placed every job.
  __device__ float makespan(const float* setups) const {
    float longest = 0;
#pragma unroll 1
    for (int k = 0; k < machines; ++k) {
      longest = fmaxf(longest, set_up(end(0, k), setups, k) + end(1, k));
    }
    return longest;
  }
};

struct __align__(16) Term {
  float front, room, rate, relief;
};

struct SoftMax {
  float value, weight;
};

__device__ __forceinline__ SoftMax soft_max(float fresh, float old, float steepness, float lift) {
  const float near = fmaxf(__fmaf_rn(fabsf(fresh - old), steepness, 1), 1.0f / 16);
  const float square = near * near, lesser = (square * square) * (square * (near * 0.5f));
  return {__fmaf_rn(lesser * near, lift, fmaxf(fresh, old)), fresh < old ? lesser : 1 - lesser};
}

// Fills `terms`, and returns the base of the children's keys.
__device__ __forceinline__ float linearise(const Node& node, const Level& level,
                                           Terms<Term>& terms) {
  const float steepness = float(-1.0 / 11) / level.softness, lift = level.softness * (11.0f / 8);
  float crossed = -FAR, base = crossed, earlier = 0;
#pragma unroll UNROLLED
  for (int k = 0; k < terms.size(); ++k) {
    Term term = {0, float(FAR), 0, 0};  // padding changes no key
    if (k < level.machines) {
      const int machine = level.machine(k);
      const float front = node.end(level.side, machine), back = node.end(1 - level.side, machine);
      const float work = node.load(machine);
      const float load = HAS_SETUPS ? work + level.left * __ldg(level.pending + k) : work;
      const float entering = __fmaf_rn(load, level.half_load, front);
      const float fixed = level.fixed * __ldg(level.crossing + k);
      const float step = __fmaf_rn(earlier + load, level.remaining, fixed);
      const SoftMax enters = soft_max(entering, crossed + step, steepness, lift);
      const float leaving = enters.value + __fmaf_rn(load, level.half_load, back);
      const SoftMax leaves = soft_max(leaving, base, steepness, lift);
      crossed = enters.value, base = leaves.value, earlier = load;
      term = {front, level.limit - (back + work), enters.weight, leaves.weight};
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
  const float* setups;
  float end = 0, paid = 0, relieved = 0;
  int late = 0;  // negative once it is past the limit

  __device__ void pass(int k, const Term& term, float time) {
    const float start = fmaxf(end, set_up(term.front, setups, k));
    end = start + time, late |= __float_as_int(term.room - start);
    paid = __fmaf_rn(term.rate, start, paid), relieved = __fmaf_rn(term.relief, time, relieved);
  }
};

// All of a child but its hash and its set of jobs.
__device__ __forceinline__ void extend(const Node& parent, const Node& child, const Level& level,
                                       const float* times, const float* setups, float reward) {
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
      const float time = times[first + k], start = fmaxf(end, set_up(fronts[k], setups, first + k));
      end = start + time, idle = __fmaf_rn(start - fronts[k], __ldg(level.idle + first + k), idle);
      child.end(level.side, machine) = end, child.end(1 - level.side, machine) = backs[k];
      child.load(machine) = loads[k] - time;
    }
  }
  child.idle() = idle, child.rewards() = parent.rewards() + reward;
}
