// What all kernels share. NVRTC has no standard headers.

using uint8 = unsigned char;
using int16 = short;
using uint16 = unsigned short;
using int32 = int;
using uint32 = unsigned;
using int64 = long long;
using uint64 = unsigned long long;

using Job = uint16;

constexpr int WARP = 32;
constexpr unsigned ALL_LANES = 0xffffffff;

// How many blocks of one warp the compiler must leave registers for. Left to itself, it would spill
// to make room for more than a multiprocessor can keep busy.
template <class Time>
constexpr int RESIDENT_BLOCKS = sizeof(Time) == 8 ? 8 : 16;

extern __shared__ __align__(16) uint8 shared_memory[];

// A block's own `bytes` of working memory. Which kind is fixed when compiling, because loads from
// shared memory have instructions of their own.
template <bool is_shared>
__device__ __forceinline__ uint8* workspace(uint8* scratch, int64 bytes) {
  return is_shared ? shared_memory : scratch + blockIdx.x * bytes;
}

// The counter-based random numbers of devices/cpu/draws.py.
__device__ __forceinline__ uint64 draw(uint64 key, uint64 counter) {
  uint64 z = key + (counter + 1) * 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
}

__device__ __forceinline__ int below(uint64 bits, int count) {
  return __umulhi(uint32(bits >> 32), count);
}

template <class T>
__device__ __forceinline__ T clamp(T value, T low, T high) {
  return min(max(value, low), high);
}

template <class T>
__device__ __forceinline__ T from_lane(int lane, T value) {
  return __shfl_sync(ALL_LANES, value, lane);
}

// A shared variable, after all of the block's writes so far, and before any later one.
template <class T>
__device__ __forceinline__ T agreed(const T& variable) {
  __syncthreads();
  const T value = variable;
  __syncthreads();
  return value;
}

// Every lane gets the least of all lanes' values.
template <class T>
__device__ __forceinline__ T warp_min(T value) {
  for (int flip = WARP / 2; flip; flip /= 2) {
    value = min(value, __shfl_xor_sync(ALL_LANES, value, flip));
  }
  return from_lane(0, value);  // tells the compiler that branches on it keep the warp together
}

template <class Order>
__device__ __forceinline__ void copy_order(Job* to, const Order& from, int jobs) {
#pragma unroll 1
  for (int position = threadIdx.x; position < jobs; position += blockDim.x) {
    to[position] = from[position];
  }
}
