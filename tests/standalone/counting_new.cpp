#include "counting_new.hpp"

#include <cstdlib>
#include <new>

namespace {
thread_local long calls_of_new = 0;
}

long testing::allocations() { return calls_of_new; }

void* operator new(std::size_t size) {
  ++calls_of_new;
  if (void* memory = std::malloc(size + 1)) return memory;
  throw std::bad_alloc();
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }
