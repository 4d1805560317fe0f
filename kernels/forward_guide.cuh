// How one thread adds a job to a front, and values a node and its children. cpu_line.py and
// cpu_guide.py in engines/beam/forward/ explain the words. Both devices make every float by the
// same operations, in the same sequence.
//
// The host defines HAS_SETUPS and IS_DIRECT.

// The shop, as in `Tables`.
struct Line {
  const float *times, *job_table, *setups;
  const int *setup_columns, *setup_starts;
  int setup_width, early_setups;
  const float* ties;
  int jobs, machines;

  __device__ bool blocks(int k) const { return ties && __ldg(ties + 2 * k + BLOCKING); }
  __device__ float max_wait(int k) const { return __ldg(ties + 2 * k + MAX_WAIT); }

  // Of a job after another, or after -1. A machine's is found by `setup`.
  __device__ const float* setups_of(int previous, int job) const {
    return HAS_SETUPS ? setups + __ldg(setup_starts + previous + 1) + job * setup_width : nullptr;
  }

  __device__ float setup(const float* own, int k) const {
    return HAS_SETUPS && setup_width && k < machines ? __ldg(own + __ldg(setup_columns + k)) : 0;
  }
};

// A row of `job_table`.
struct __align__(16) Dates {
  float release, due, delay_price, late_price;

  __device__ float cost(float end) const {
    return end - due > 0 ? __fmaf_rn(end - due, delay_price, late_price) : 0;
  }
};

// Writes the front `after(k)` a job, perhaps over that `before(k)`, and returns the job's cost.
template <class Before, class After>
__device__ __forceinline__ float append(const Line& line, int previous, int job,
                                        const Before& before, const After& after) {
  const float *times = line.times + job * line.machines, *setups = line.setups_of(previous, job);
  const Dates dates = ((const Dates*)line.job_table)[job];
  const auto stay = [&](int k) {
    return __ldg(times + k) + (IS_DIRECT || line.early_setups ? 0 : line.setup(setups, k));
  };
  float end = dates.release;
#pragma unroll 2
  for (int k = 0; k < line.machines; ++k) {
    const float free = before(k) + (line.early_setups ? line.setup(setups, k) : 0);
    after(k) = end = fmaxf(end, free) + stay(k);
  }
  if (line.ties) {
    float entry = end - stay(line.machines - 1);
#pragma unroll 1
    for (int k = line.machines - 2; k >= 0; --k) {
      float own = after(k);
      if (!IS_DIRECT && line.max_wait(k) >= 0) own = fmaxf(own, entry - line.max_wait(k));
      after(k) = line.blocks(k) ? entry : own;
      entry = own - stay(k);
    }
  }
  return dates.cost(end);
}

// With m machines, m rows hold the front, m the work that is left, and one the cost so far.
struct Node : Column {
  int machines;

  __device__ float& front(int k) const { return row(k); }
  __device__ float& load(int k) const { return row(machines + k); }
  __device__ float& cost() const { return row(2 * machines); }
};

// Adds a job of the shop to a node, which may be its own child.
__device__ __forceinline__ void extend(const Line& line, const Node& parent, const Node& child,
                                       int job) {
  const auto before = [&](int k) { return parent.front(k); };
  const auto after = [&](int k) -> float& { return child.front(k); };
  child.cost() = append(line, parent.newest(0), job, before, after) + parent.cost();
  child.newest(0) = job;
#pragma unroll 2
  for (int k = 0; k < line.machines; ++k) {
    child.load(k) = parent.load(k) - __ldg(line.times + job * line.machines + k);
  }
}

// A forecast at one depth.
struct Level {
  float soft, plain, softness, load, steepness, bond;
  const float *offsets, *shares;
};

struct __align__(16) Term {
  float front, rate, relief;
  float trial;  // a child's front, if the line is not direct
};

// Fills `terms`, and returns the base of the children's levels.
__device__ __forceinline__ float linearise(const Line& line, const Node& node, const Level& level,
                                           Terms<Term>& terms) {
  float top = 0, work = 0;
#pragma unroll UNROLLED
  for (int k = 0; k < terms.size(); ++k) {
    Term term = {};  // padding changes no key
    if (k < line.machines) {
      const float offset = __ldg(level.offsets + k) * level.steepness, left = node.load(k);
      term.front = node.front(k), term.rate = __fmaf_rn(left, level.load, term.front + offset);
      top = fmaxf(top, term.rate), work += left;
    }
    terms[k] = term;
  }

  const float span = level.softness * 16, steepness = 1 / span, even = 1 / float(line.machines);
  float total = 0;
#pragma unroll UNROLLED
  for (int k = 0; k < terms.size(); ++k) {
    if (k >= line.machines) continue;
    const float near = fmaxf(__fmaf_rn(terms[k].rate - top, steepness, 1), 1.0f / 8);
    const float fourth = (near * near) * (near * near);
    total += terms[k].rate = (fourth * fourth) * (fourth * fourth);
  }
  const float root = sqrtf(sqrtf(sqrtf(sqrtf(total)))), scale = level.soft / total;
  const float base = __fmaf_rn(work, -level.load * even, __fmaf_rn(root - 1, span, top));

  float spent = 0, held = 0;
#pragma unroll UNROLLED
  for (int k = 0; k < terms.size(); ++k) {
    if (k >= line.machines) continue;
    Term term = terms[k];
    const float soft = term.rate * scale, rate = soft + level.plain * __ldg(level.shares + k);
    spent = __fmaf_rn(soft, term.front, spent);
    term.rate = rate, term.relief = (soft - level.soft * even) * -level.load;
    if (IS_DIRECT && line.blocks(k)) {
      term.rate = held, held = rate;
    } else if (IS_DIRECT) {
      term.rate = rate + held, term.relief += rate, held = 0;
    }
    terms[k] = term;
  }
  return base * level.soft - spent;
}

// A child on a direct line, on its way through the machines.
struct Priced {
  const Line* line;
  const float* setups;
  uint32 row;
  float end, paid, relieved;

  __device__ void pass(int k, const Term& term, float time) {
    const float start = fmaxf(end, HAS_SETUPS ? term.front + line->setup(setups, k) : term.front);
    end = start + time;
    paid = __fmaf_rn(term.rate, start, paid), relieved = __fmaf_rn(term.relief, time, relieved);
  }
};

// What a child adds to the base on any line, with its job's cost.
__device__ __forceinline__ float price_by_front(const Line& line, Terms<Term>& terms, int previous,
                                                int job) {
  const auto before = [&](int k) { return terms[k].front; };
  const auto after = [&](int k) -> float& { return terms[k].trial; };
  const float cost = append(line, previous, job, before, after);
  float paid = 0, relieved = 0;
  for (int k = 0; k < line.machines; ++k) {
    const Term term = terms[k];
    paid = __fmaf_rn(term.rate, term.trial, paid);
    relieved = __fmaf_rn(term.relief, __ldg(line.times + job * line.machines + k), relieved);
  }
  return paid + relieved + cost;
}
