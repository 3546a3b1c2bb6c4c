#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>

#include "degen/core/scalar_type.hpp"

namespace degen::detail {

/// Where one number a point, of any type, lies in someone else's records. All distances are in bytes.
struct ScalarMemory {
  struct Field {
    std::ptrdiff_t offset = 0;
    ScalarType type = ScalarType::f32;
  };

  const char* data = nullptr;
  Eigen::Index count = 0;
  std::ptrdiff_t step = 0;
  Field field;
  std::optional<Field> nanoseconds = std::nullopt;  ///< Added to the field's seconds.
  bool swap_bytes = false;
  Eigen::Index row_length = 0;  ///< Points in a padded row; 0 when rows are not padded.
  std::ptrdiff_t row_step = 0;

  [[nodiscard]] double at(Eigen::Index i) const {
    const char* record = row_length == 0 ? data + i * step : data + i / row_length * row_step + i % row_length * step;
    const double value = read_scalar(record + field.offset, field.type, swap_bytes);
    return nanoseconds ? value + 1e-9 * read_scalar(record + nanoseconds->offset, nanoseconds->type, swap_bytes)
                       : value;
  }

  /// Writes the values [first, first + n). The usual types get a loop without a branch.
  void copy(Eigen::Index first, Eigen::Index n, double* out) const {
    const bool is_plain = row_length == 0 && !swap_bytes && !nanoseconds;
    if (is_plain && field.type == ScalarType::f32) return copy_from<float>(first, n, out);
    if (is_plain && field.type == ScalarType::f64) return copy_from<double>(first, n, out);
    if (is_plain && field.type == ScalarType::u32) return copy_from<std::uint32_t>(first, n, out);
    for (Eigen::Index i = 0; i < n; ++i) out[i] = at(first + i);
  }

 private:
  template <class Stored>
  void copy_from(Eigen::Index first, Eigen::Index n, double* out) const {
    const char* const start = data + first * step + field.offset;
    const std::ptrdiff_t stride = step;
    for (Eigen::Index i = 0; i < n; ++i) out[i] = read_unaligned<Stored>(start + i * stride);
  }
};

}  // namespace degen::detail
