#pragma once

#include <malloc.h>

/// What the program has allocated and not freed, by glibc's count.
inline double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}
