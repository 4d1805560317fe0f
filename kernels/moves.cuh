// The moves of engines/metropolis/task.py. A move maps each new position to an old one, so no
// lane needs a copy of the order that it tries.

struct Move {
  int32 kind, reach, block;
};

struct Positions {
  int origin, target;
};

__device__ __forceinline__ Positions random_positions(uint64 bits, int jobs) {
  const int origin = below(bits, jobs), target = below(bits << 32, jobs - 1);
  return {origin, target + (target >= origin)};
}

// The pairs in lexicographic sequence: both ways round for a shift, and rising for the others.
__device__ __forceinline__ Positions ordered_positions(Move move, int64 step, int jobs) {
  const bool is_directed = move.kind == SHIFT || move.kind == DOUBLE_SHIFT;
  const int count = jobs * (jobs - 1) / (is_directed ? 1 : 2), index = step % count;
  if (is_directed) {
    const int origin = index / (jobs - 1), target = index % (jobs - 1);
    return {origin, target + (target >= origin)};
  }
  // Counted from the end, the pairs form a triangle with r + 1 of them in row r.
  const int back = count - 1 - index, row = (int(__dsqrt_rn(8.0 * back + 1)) - 1) / 2;
  return {jobs - 2 - row, jobs - 1 - (back - row * (row + 1) / 2)};
}

__device__ __forceinline__ Positions swept_positions(Move move, int64 step, uint64 bits, int jobs) {
  const int low = step % (jobs - 1), high = low + 1 + below(bits, min(move.reach, jobs - 1 - low));
  return bits & 1 ? Positions{high, low} : Positions{low, high};
}

// A rearrangement of the positions from `low` to `high`.
struct Edit {
  int kind, low, high;
  int cut;  // a shift rotates those positions left by this much

  static __device__ Edit none() { return {SHIFT, 0, -1, 0}; }

  static __device__ Edit of(int kind, Positions at, int block = 1) {
    const int low = min(at.origin, at.target), high = max(at.origin, at.target);
    const int carried = min(block, high - low);
    return {kind, low, high, at.origin < at.target ? carried : high - low + 1 - carried};
  }

  __device__ int source(int position) const {
    if (position < low || position > high) return position;
    if (kind == SHIFT) return position + cut - (position + cut > high ? high - low + 1 : 0);
    const bool is_end = position == low || position == high;
    return kind == INVERSION || is_end ? low + high - position : position;
  }

  __device__ Edit of_lane(int lane) const {
    return {from_lane(lane, kind), from_lane(lane, low), from_lane(lane, high),
            from_lane(lane, cut)};
  }
};

// An order as it would be after one edit and then another.
struct Trial {
  const Job* order;
  Edit first, second;

  static __device__ Trial of(const Job* order, int jobs, Move move, Positions at, uint64 bits) {
    if (move.kind != DOUBLE_SHIFT && move.kind != DOUBLE_INTERCHANGE) {
      return {order, Edit::of(move.kind, at, 1 + below(bits, move.block)), Edit::none()};
    }
    const int kind = move.kind == DOUBLE_SHIFT ? SHIFT : INTERCHANGE;
    return {order, Edit::of(kind, at), Edit::of(kind, random_positions(bits, jobs))};
  }

  __device__ Job operator[](int position) const {
    return order[first.source(second.source(position))];
  }

  __device__ Trial of_lane(int lane) const {
    return {order, first.of_lane(lane), second.of_lane(lane)};
  }
};
