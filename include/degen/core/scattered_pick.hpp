#pragma once

#include <cstdint>

#include "degen/core/types.hpp"

namespace degen {

/// The i-th of `count` picks spread evenly over `size` items, each at a place in its stride that varies: a fixed one
/// would pick the same beams every time.
inline Eigen::Index scattered_pick(Eigen::Index i, Eigen::Index count, Eigen::Index size) {
  const auto scrambled = static_cast<Eigen::Index>(static_cast<std::uint64_t>(i) * 0x9E3779B97F4A7C15ULL >> 48U);
  return (i * size + scrambled * (size - count) / 65536) / count;
}

}  // namespace degen
