#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <cstring>

#include "degen/core/language.hpp"

namespace degen {
namespace detail {

/// Reads the exponent bits, because -ffast-math folds std::isfinite to true.
inline bool is_finite(const double& value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
#ifdef __GNUC__
  __asm__("" : "+r"(bits));  // Newer optimisers recognise the bit test and would fold it too.
#endif
  return (bits << 1U) < 0xFFE0000000000000ULL;
}

inline bool all_finite(const double* values, Eigen::Index count) {
  bool finite = true;
  for (Eigen::Index i = 0; i < count; ++i) finite &= is_finite(values[i]);
  return finite;
}

template <class Derived>
bool all_finite(const Eigen::PlainObjectBase<Derived>& matrix) {
  return all_finite(matrix.data(), matrix.size());
}

inline bool is_positive(double value) { return is_finite(value) && value > 0; }
inline bool is_non_negative(double value) { return is_finite(value) && value >= 0; }

}  // namespace detail

/// Whether a point is a return. Drivers mark a missing one with NaN, infinity, zeros or FLT_MAX.
inline bool is_usable(const Eigen::Vector3d& point) {
  constexpr double farthest = 1e15;  // Metres.
  const double size = point.lpNorm<1>();
  return detail::all_finite(point) && size > 0 && size < farthest;
}

}  // namespace degen
