// One launch as a process: the arguments come on standard input, and the arrays that the kernel
// may have changed go to standard output. emulator.py is the other end.

#include <utility>

#include "emulator.h"

namespace emulator {

// A scalar, an array, a null pointer, or the same array as an earlier argument.
struct Argument {
  long long is_pointer, same_as;
  long long kind, item_bytes, bytes;  // NumPy's; all 0 for null
  void* data;
};

Argument arguments[64];

void receive(void* data, size_t bytes) {
  if (fread(data, 1, bytes, stdin) != bytes) fail("the launch has too few arguments");
}

template <class T>
void receive_argument(int index) {
  using Item = std::remove_pointer_t<T>;
  char kind = std::is_floating_point_v<Item> ? 'f' : std::is_signed_v<Item> ? 'i' : 'u';
  Argument& given = arguments[index];
  receive(&given, 5 * sizeof(long long));
  bool item_fits = !given.kind || (given.kind == kind && given.item_bytes == sizeof(Item));
  if (given.is_pointer != std::is_pointer_v<T> || !item_fits)
    fail("argument %d has the wrong type", index);
  if (given.same_as != index) {
    given.data = arguments[given.same_as].data;
  } else if (given.bytes) {
    given.data = malloc(given.bytes);  // of the exact size, for AddressSanitizer
    receive(given.data, given.bytes);
  }
}

template <class T>
T argument(int index) {
  if constexpr (std::is_pointer_v<T>)
    return (T)arguments[index].data;
  else
    return *(T*)arguments[index].data;
}

template <class T>
void send_argument(int index) {
  bool writable = std::is_pointer_v<T> && !std::is_const_v<std::remove_pointer_t<T>>;
  writable &= arguments[index].bytes > 0;
  putchar(writable);
  if (writable) fwrite(arguments[index].data, 1, arguments[index].bytes, stdout);
}

template <class... T, size_t... index>
void launch(void (*kernel)(T...), std::index_sequence<index...>) {
  long long shape[4];
  receive(shape, sizeof shape);
  grid_size = shape[0], block_size = shape[1], random_state = shape[3];
  (receive_argument<T>(index), ...);
  static auto chosen = kernel;
  chosen = kernel;
  kernel_call = [] { chosen(argument<T>(index)...); };
  run_grid(shape[2]);
  (send_argument<T>(index), ...);
}

template <class... T>
void launch(void (*kernel)(T...)) {
  launch(kernel, std::index_sequence_for<T...>());
}

}  // namespace emulator

extern "C" const char* __asan_default_options() { return "detect_leaks=0"; }
extern "C" const char* __tsan_default_options() { return "halt_on_error=1 atexit_sleep_ms=0"; }
