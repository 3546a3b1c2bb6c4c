#pragma once

#include <cmath>

#include "degen/core/finite.hpp"
#include "degen/io/detail/records.hpp"

// KITTI's and nuScenes' .bin files: 4 or 5 floats a point, with no header to tell them apart or from foreign bytes.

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
  const std::size_t floats = named_as_nuscenes || has_ring_column(head) ? 5 : 4;
  if (!looks_like_coordinates(head, floats)) input.fail("not a KITTI or nuScenes scan: its bytes are no coordinates");
  if (size % (4 * floats) != 0) {
    input.fail("truncated, or not a scan: " + std::to_string(size) + " bytes are no whole number of " +
               std::to_string(4 * floats) + "-byte points");
  }
  Record record;
  for (const char* name : {"x", "y", "z", "intensity"}) record.add(input, name, ScalarType::f32, 4, 1);
  record.add(input, "rest", ScalarType::f32, 4, floats - 4);
  return read_binary_records(input, record, size / record.bytes);
}

}  // namespace degen::detail
