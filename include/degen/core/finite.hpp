#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <cstring>

namespace degen::detail {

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

/// Drivers mark a missing return with NaN, infinity or zeros. Some write FLT_MAX, which is no distance either.
inline bool is_usable(const Eigen::Vector3d& point) {
  const double size = std::abs(point.x()) + std::abs(point.y()) + std::abs(point.z());
  return all_finite(point) && size > 0 && size < 1e15;
}

}  // namespace degen::detail
