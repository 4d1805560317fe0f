// What an order costs, for the `FlatShop` of search/flat_shop.py. One lane evaluates one order.
//
// The host defines TIME, the type of the shop's arrays; IS_LINE; and that module's constants.
// Floats are added and multiplied in just the sequence of tests/engines/metropolis/reference.py.

using Time = TIME;

constexpr Job NO_JOB = 0xffff;

// A lane's own array. Those of a warp are interleaved, so that one access is one transaction.
template <class T>
struct LaneArray {
  T* cells;

  // Takes room for `count` items a lane from the front of `memory`.
  __device__ LaneArray(uint8*& memory, int count) : cells((T*)memory + threadIdx.x) {
    memory += count * WARP * sizeof(T);
  }
  __device__ T& operator[](int index) const { return cells[index * WARP]; }
};

using Stage = int32[SETUP_COLUMN + 1];

struct Decoding {
  uint8 fifo, mirrored;
};

// What a makespan, a late job and a unit of delay each cost.
struct Prices {
  double span, late, delay;
};

struct Visit {
  Time entry, end;  // the entry is exact only if stages are tied
};

struct FlatShop {
  const Stage* stages;
  const Decoding* decodings;
  const Time *durations, *job_table, *free_from;
  const Time *setups, *classes, *ties, *stops;  // each may be null
  const int* first_stops;
  const double *coarse, *fine, *real_due;  // null unless jobs deteriorate
  int jobs;                                // in the tables, where the `fixed` ones are the last
  int fixed, stage_count, decoding_count, widest, most_tied, setup_rows, setup_columns, stop_shift;
  bool early_setups;
  Time cap;
  Prices energy, value;

  __device__ Time of_job(int row, Job job) const { return job_table[row * jobs + job]; }

  __device__ double real_time(Time tick) const {
    return coarse ? coarse[tick >> FINE_BITS] * fine[tick & ((1 << FINE_BITS) - 1)] : double(tick);
  }

  __device__ Time setup(int column, int machine, Job previous, Job job, bool mirrored) const {
    if (!setups) return 0;
    const bool is_first = previous == NO_JOB, swaps = mirrored && !is_first;
    const int before = swaps ? job : previous;
    const int64 row = is_first
                          ? machine
                          : min(widest + (classes ? int(classes[before]) : before), setup_rows - 1);
    return setups[(row * jobs + (swaps ? previous : job)) * setup_columns + column];
  }

  // When work ends that pauses while its stage is off.
  __device__ Time finish(int stage, Time start, Time work) const {
    Time end = start + work;
    if (!stops || work <= 0) return end;
    const Time* stop = stops + 2 * first_stops[(stage << BUCKET_BITS) + int(start >> stop_shift)];
#pragma unroll 1
    for (; end > stop[0]; stop += 2) end += max(stop[1] - max(start, stop[0]), Time(0));
    return end;
  }

  __device__ Visit visit(int stage, Time free, Time arrival, Time setup, Time duration) const {
    const Time entry = max(early_setups ? finish(stage, free, setup) : free, arrival);
    const Time stay = early_setups ? duration : setup + duration, tick = ties && stay > 0;
    return {finish(stage, entry, tick) - tick, finish(stage, entry, stay)};
  }

  __device__ Time tie(int stage, int column) const { return ties[stage * (MAX_WAIT + 1) + column]; }

  __device__ bool is_tied(int stage) const {
    return ties && (tie(stage, BLOCKING) || tie(stage, MAX_WAIT) >= 0);
  }

  // A job has ended at a stage, whose machine is therefore `free`, but enters the next at `entry`.
  // Puts it off if it would wait too long, and lets it block. Returns its end.
  __device__ Time hand_over(int stage, Time& free, Time entry) const {
    const Time wait = tie(stage, MAX_WAIT), end = wait < 0 ? free : max(free, entry - wait);
    free = tie(stage, BLOCKING) ? entry : end;
    return end;
  }
};

struct Price {
  double energy, value;
};

// Sums up a timetable. Doubles are slow on most GPUs, so a term with no price is left out.
struct Bill {
  Time span = 0;
  int64 late = 0;
  double delay = 0;

  __device__ void add(const FlatShop& shop, Job job, Time end) {
    span = max(span, end);
    const Time weight = shop.of_job(WEIGHT, job), tardiness = end - shop.of_job(DUE, job);
    if (tardiness > 0) late += weight;
    if (shop.energy.delay == 0) return;
    delay += double(weight) * (shop.coarse ? max(shop.real_time(end) - shop.real_due[job], 0.0)
                                           : double(clamp(tardiness, Time(0), shop.cap)));
  }

  __device__ Price total(const FlatShop& shop) const {
    const double time = shop.real_time(span);
    const auto sum = [&](const Prices& of) {
      return time * of.span + late * of.late + delay * of.delay;
    };
    return {sum(shop.energy), sum(shop.value)};
  }
};

// One machine at every stage. Its memory is a time for each stage. Here the host has transposed
// the durations, so that a job's are adjacent and their addresses cost no instructions.
template <class Order>
__device__ __forceinline__ Price evaluate_line(const FlatShop& shop, const Order& order,
                                               uint8* memory) {
  const LaneArray<Time> free(memory, shop.stage_count);
#pragma unroll 1
  for (int stage = 0; stage < shop.stage_count; ++stage) free[stage] = shop.free_from[stage];
  Bill bill;
  Job previous = NO_JOB;
#pragma unroll 1
  for (int position = 0; position < shop.jobs; ++position) {
    const Job job = order[position];
    const Time* durations = shop.durations + job * shop.stage_count;
    Time end = shop.of_job(RELEASE, job);
    if (shop.stops) {  // waits have no limits then, so one pass will do
#pragma unroll 1
      for (int stage = 0; stage < shop.stage_count; ++stage) {
        const Time setup = shop.setup(shop.stages[stage][SETUP_COLUMN], 0, previous, job, false);
        const Visit visit = shop.visit(stage, free[stage], end, setup, durations[stage]);
        if (stage && shop.is_tied(stage - 1)) free[stage - 1] = visit.entry;
        free[stage] = end = visit.end;
      }
    } else if (shop.setups) {
#pragma unroll 1
      for (int stage = 0; stage < shop.stage_count; ++stage) {
        const Time setup = shop.setup(shop.stages[stage][SETUP_COLUMN], 0, previous, job, false);
        end = shop.early_setups ? max(free[stage] + setup, end) : max(free[stage], end) + setup;
        free[stage] = end += durations[stage];
      }
    } else {
#pragma unroll 5
      for (int stage = 0; stage < shop.stage_count; ++stage) {
        free[stage] = end = max(free[stage], end) + __ldg(durations + stage);
      }
    }
    bill.add(shop, job, end);
#pragma unroll 1
    for (int stage = shop.ties && !shop.stops ? shop.stage_count - 1 : -1; stage >= 0; --stage) {
      end = shop.hand_over(stage, free[stage], end) - durations[stage];
      if (shop.early_setups) continue;
      end -= shop.setup(shop.stages[stage][SETUP_COLUMN], 0, previous, job, false);
    }
    previous = job;
  }
  return bill.total(shop);
}

// Parallel machines. Its memory is a time and a job for each position, for each machine of the
// largest section of tied stages, and with ties for each stage.
struct Decoder {
  const FlatShop& shop;
  LaneArray<Time> arrivals, free, stays;
  LaneArray<Job> queue, last, visited;

  __device__ Decoder(const FlatShop& shop, uint8* memory)
      : shop(shop),
        arrivals(memory, shop.jobs),
        free(memory, shop.most_tied),
        stays(memory, shop.ties ? shop.stage_count : 0),
        queue(memory, shop.jobs),
        last(memory, shop.most_tied),
        visited(memory, shop.ties ? shop.stage_count : 0) {}

  // An insertion sort: it is stable, and few jobs overtake many.
  __device__ void sort_by_arrival() const {
#pragma unroll 1
    for (int position = 1; position < shop.jobs; ++position) {
      const Time arrival = arrivals[position];
      const Job job = queue[position];
      int place = position;
#pragma unroll 1
      for (; place && arrivals[place - 1] > arrival; --place) {
        arrivals[place] = arrivals[place - 1], queue[place] = queue[place - 1];
      }
      arrivals[place] = arrival, queue[place] = job;
    }
  }

  struct Choice {
    int machine;
    Time end, stay;  // the stay is from its entry to its end
  };

  // A job goes where it ends first; in a tie, to the machine that has been idle least. The stage's
  // machines begin at `first` in the memory.
  __device__ Choice take(int index, int first, Job job, Time arrival, bool mirrored) const {
    const Stage& stage = shop.stages[index];
    const int row_step = stage[ROW_STEP] * shop.jobs;
    const Time* durations = shop.durations + int64(stage[FIRST_ROW]) * shop.jobs + job;
    Choice best = {-1, 0, 0};
    Time best_free = 0;
#pragma unroll 1
    for (int machine = 0; machine < stage[MACHINES]; ++machine) {
      const Time duration = durations[machine * row_step], ready = free[first + machine];
      if (duration < 0) continue;
      const Time setup =
          shop.setup(stage[SETUP_COLUMN], machine, last[first + machine], job, mirrored);
      const auto [entry, end] = shop.visit(index, ready, arrival, setup, duration);
      if (best.machine < 0 || end < best.end || (end == best.end && ready > best_free)) {
        best = {machine, end, end - entry}, best_free = ready;
      }
    }
    free[first + best.machine] = best.end, last[first + best.machine] = job;
    return best;
  }

  // Each job passes all the stages from `begin` to `end`, both included, which are tied together.
  __device__ void run_section(int begin, int end, bool mirrored) const {
#pragma unroll 1
    for (int stage = begin, machine = 0; stage <= end; ++stage) {
#pragma unroll 1
      for (const int next = machine + shop.stages[stage][MACHINES]; machine < next; ++machine) {
        free[machine] = shop.free_from[stage], last[machine] = NO_JOB;
      }
    }
#pragma unroll 1
    for (int position = 0; position < shop.jobs; ++position) {
      Time moment = arrivals[position];
      int first = 0;
#pragma unroll 1
      for (int stage = begin; stage <= end; first += shop.stages[stage++][MACHINES]) {
        const Choice choice = take(stage, first, queue[position], moment, mirrored);
        moment = choice.end;
        if (begin < end) visited[stage] = choice.machine, stays[stage] = choice.stay;
      }
      arrivals[position] = moment;
#pragma unroll 1
      for (int stage = end; begin < end && stage >= begin; --stage) {
        first -= shop.stages[stage][MACHINES];
        moment = shop.hand_over(stage, free[first + visited[stage]], moment) - stays[stage];
      }
    }
  }

  // A mirror shows the makespan alone, so it keeps the rest of the bill from the decoding before.
  template <class Order>
  __device__ __forceinline__ void decode(const Order& order, Decoding decoding, Bill& bill) const {
    const bool mirrored = decoding.mirrored;
#pragma unroll 1
    for (int position = 0; position < shop.jobs; ++position) {
      const int own = mirrored ? shop.jobs - 1 - position : position - shop.fixed;
      const Job job = own < 0 ? Job(shop.jobs + own) : order[own];
      queue[position] = job, arrivals[position] = shop.of_job(RELEASE, job);
    }
#pragma unroll 1
    for (int done = 0; done < shop.stage_count; ++done) {
      if (done && decoding.fifo) sort_by_arrival();
      const int begin = mirrored ? shop.stage_count - 1 - done : done;  // a mirror has no ties
      int end = begin;
      while (shop.is_tied(end)) ++end, ++done;
      run_section(begin, end, mirrored);
    }
    bill = mirrored ? Bill{0, bill.late, bill.delay} : Bill{};
#pragma unroll 1
    for (int position = 0; position < shop.jobs; ++position) {
      bill.span = max(bill.span, arrivals[position]);
      if (!mirrored) bill.add(shop, queue[position], arrivals[position]);
    }
  }
};

// The energy and the value of an order are each the least of any decoding.
template <class Order>
__device__ __forceinline__ Price evaluate(const FlatShop& shop, const Order& order, uint8* memory) {
  if constexpr (IS_LINE) return evaluate_line(shop, order, memory);
  const Decoder decoder(shop, memory);
  Price least = {};
  Bill bill;
#pragma unroll 1
  for (int k = 0; k < shop.decoding_count; ++k) {
    decoder.decode(order, shop.decodings[k], bill);
    const Price price = bill.total(shop);
    least = k ? Price{min(least.energy, price.energy), min(least.value, price.value)} : price;
  }
  return least;
}
