#pragma once

#include <cstddef>

// What the machine can do at best, for the kernels to be held against. Built with -march=native.

namespace speed {

/// Does `count` independent multiply-adds in its widest registers.
template <class Scalar>
Scalar multiply_add(std::size_t count);

/// Reads some floats, and does nothing else with them but add them up.
float read_through(const float* values, std::size_t count);

}  // namespace speed
