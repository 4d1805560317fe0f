// The first kernel that a GPU gets: it shows that the compiler, the driver and the device work.

extern "C" __global__ void square(int* values) { values[threadIdx.x] *= values[threadIdx.x]; }
