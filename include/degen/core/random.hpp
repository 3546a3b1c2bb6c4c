#pragma once

#include <cmath>
#include <cstdint>

#include "degen/core/types.hpp"

namespace degen::detail {

/// SplitMix64. The standard distributions differ between libraries; a seed must give the same scan everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) { state_ = next(); }

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15ULL;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBULL;
    return z ^ (z >> 31U);
  }

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(next() >> 11U) * 0x1p-53;
  }

  double normal(double sigma = 1) {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return sigma * radius * std::cos(uniform(0, 2 * pi));
  }

  template <int Size>
  Eigen::Matrix<double, Size, 1> normals(double sigma = 1) {
    Eigen::Matrix<double, Size, 1> vector;
    for (int k = 0; k < Size; ++k) vector[k] = normal(sigma);
    return vector;
  }

 private:
  std::uint64_t state_;
};

}  // namespace degen::detail
