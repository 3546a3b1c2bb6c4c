#pragma once

#include <cmath>

#include "degen/core/finite.hpp"
#include "degen/io/detail/records.hpp"

// KITTI's and nuScenes' .bin files: 4 or 5 floats a point, or some other number, with no header to say so.

namespace degen::detail {

inline double float_at(std::string_view bytes, std::size_t index) {
  return read_scalar(bytes.data() + 4 * index, ScalarType::f32, host_is_big_endian());
}

/// nuScenes' fifth float is a ring number. In a file of four floats, that stride would land on coordinates.
inline bool has_ring_column(std::string_view head) {
  bool any_above_zero = false;
  for (std::size_t i = 4; i < head.size() / 4; i += 5) {
    const double ring = float_at(head, i);
    if (!is_non_negative(ring) || ring > 255 || ring != std::floor(ring)) return false;
    any_above_zero |= ring > 0;
  }
  return any_above_zero && head.size() >= 160;
}

/// Neighbouring points are alike, so the values change least from one record to the next at the true width. Four floats
/// stand unless another width is clearly smoother.
inline std::size_t floats_a_point_in(std::string_view head, std::uint64_t size) {
  constexpr std::size_t widest = 12;
  constexpr double largest_change = 10;  // Metres: a ring number or a time must not outweigh the coordinates.
  const auto roughness = [&](std::size_t width) {
    double sum = 0;
    for (std::size_t i = widest; i < head.size() / 4; ++i) {
      const double change = std::abs(float_at(head, i) - float_at(head, i - width));
      sum += is_finite(change) ? std::min(change, largest_change) : 0;
    }
    return sum;
  };
  std::size_t best = 4;
  double least = roughness(best) / 2;
  for (std::size_t width = 3; width <= widest && head.size() >= 400 * width; ++width) {
    if (size % (4 * width) != 0 || !(roughness(width) < least)) continue;
    best = width;
    least = roughness(best) / 2;
  }
  return best;
}

inline bool looks_like_coordinates(std::string_view head, std::size_t floats_a_point) {
  if (std::all_of(head.begin(), head.end(), [](char c) { return is_blank(c) || (c >= ' ' && c <= '~'); })) return false;
  std::size_t absurd = 0;
  for (std::size_t i = 0; i < head.size() / 4; ++i) {
    const double size = std::abs(float_at(head, i));
    const bool is_coordinate = i % floats_a_point < 3 && is_finite(size);
    absurd += is_coordinate && ((size > 1e8 && size < 3e38) || (size > 0 && size < 1e-25)) ? 1 : 0;
  }
  return absurd <= head.size() / 40;
}

inline Cloud read_raw_floats(Input& input, bool named_as_nuscenes) {
  const std::uint64_t size = input.remaining();
  const std::string_view head = input.peek(20'000);
  const std::size_t floats = named_as_nuscenes || has_ring_column(head) ? 5 : floats_a_point_in(head, size);
  if (!looks_like_coordinates(head, floats)) input.fail("not a KITTI or nuScenes scan: its bytes are no coordinates");
  if (size % (4 * floats) != 0) {
    input.fail("truncated, or not a scan: " + std::to_string(size) + " bytes are no whole number of " +
               std::to_string(4 * floats) + "-byte points");
  }
  Record record;
  for (const char* name : {"x", "y", "z"}) record.add(input, name, ScalarType::f32, 4, 1);
  record.add(input, floats > 5 ? "rest" : "intensity", ScalarType::f32, 4, floats - 3);
  Cloud cloud = read_binary_records(input, record, size / record.bytes);
  if (floats < 4 || floats > 5)
    cloud.warnings.push_back("taken to hold " + std::to_string(floats) + " floats a point, x, y and z first");
  return cloud;
}

}  // namespace degen::detail
