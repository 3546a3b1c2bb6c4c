#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>

#include "degen/core/scalar_type.hpp"

namespace degen::detail {

/// Where the coordinates of some points lie in someone else's memory. All distances are in bytes.
struct PointMemory {
  const char* data = nullptr;
  Eigen::Index count = 0;
  std::ptrdiff_t step = 0;
  std::array<std::ptrdiff_t, 3> offsets{};
  std::array<ScalarType, 3> types{ScalarType::f32, ScalarType::f32, ScalarType::f32};
  bool swap_bytes = false;
  Eigen::Index row_length = 0;  ///< Points in a padded row; 0 when rows are not padded.
  std::ptrdiff_t row_step = 0;

  /// Strides are in units of T.
  template <class T>
  static PointMemory strided(const T* first, Eigen::Index count, Eigen::Index point_stride, Eigen::Index axis_stride) {
    constexpr auto size = static_cast<std::ptrdiff_t>(sizeof(T));
    PointMemory memory;
    memory.data = reinterpret_cast<const char*>(first);
    memory.count = count;
    memory.step = point_stride * size;
    memory.offsets = {0, axis_stride * size, 2 * axis_stride * size};
    memory.types.fill(scalar_type_of<T>);
    return memory;
  }

  template <class T>
  [[nodiscard]] bool holds() const {
    constexpr ScalarType type = scalar_type_of<T>;
    return types[0] == type && types[1] == type && types[2] == type && !swap_bytes;
  }

  /// The points as consecutive x y z triples of T, or null when they lie otherwise.
  template <class T>
  [[nodiscard]] const T* packed() const {
    constexpr auto size = static_cast<std::ptrdiff_t>(sizeof(T));
    const bool tight = step == 3 * size && offsets[0] == 0 && offsets[1] == size && offsets[2] == 2 * size;
    return tight && holds<T>() && row_length == 0 ? reinterpret_cast<const T*>(data) : nullptr;
  }

  /// Writes points [first, first + n) as x y z triples.
  template <class T>
  void copy(Eigen::Index first, Eigen::Index n, T* out) const {
    if (row_length == 0 && holds<float>()) return copy_from<float>(first, n, out);
    if (row_length == 0 && holds<double>()) return copy_from<double>(first, n, out);
    for (Eigen::Index i = first; i < first + n; ++i) {
      const char* record = row_length == 0 ? data + i * step : data + i / row_length * row_step + i % row_length * step;
      for (int k = 0; k < 3; ++k) *out++ = static_cast<T>(read_scalar(record + offsets[k], types[k], swap_bytes));
    }
  }

 private:
  template <class Stored, class T>
  void copy_from(Eigen::Index first, Eigen::Index n, T* out) const {
    const auto [x, y, z] = offsets;
    const std::ptrdiff_t stride = step;
    const char* const start = data;
    for (Eigen::Index i = first; i < first + n; ++i) {
      const char* record = start + i * stride;
      *out++ = static_cast<T>(read_unaligned<Stored>(record + x));
      *out++ = static_cast<T>(read_unaligned<Stored>(record + y));
      *out++ = static_cast<T>(read_unaligned<Stored>(record + z));
    }
  }
};

}  // namespace degen::detail
