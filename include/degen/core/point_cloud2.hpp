#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "degen/core/field_names.hpp"
#include "degen/core/point_memory.hpp"
#include "degen/core/scalar_memory.hpp"
#include "degen/core/types.hpp"

// Where a sensor_msgs PointCloud2 keeps what. A message that contradicts itself throws std::invalid_argument.

namespace degen::detail {

/// Its records, with no field chosen.
template <class PointCloud2>
ScalarMemory records_of(const PointCloud2& message) {
  const std::uint64_t width = message.width;
  const std::uint64_t height = message.height;
  ScalarMemory memory;
  if (width * height == 0) return memory;
  const std::uint64_t row_bytes = width * message.point_step;
  require(row_bytes > 0 && row_bytes <= message.data.size(), "degen: the PointCloud2 has less data than its size says");
  // Some drivers leave row_step at 0, and some give the size of the whole cloud.
  const bool is_whole_cloud = message.row_step == message.data.size() && message.row_step / row_bytes >= height;
  const std::uint64_t row_step = is_whole_cloud ? row_bytes : std::max<std::uint64_t>(message.row_step, row_bytes);
  require((message.data.size() - row_bytes) / row_step >= height - 1,
          "degen: the PointCloud2 has less data than its size says");
  memory.data = reinterpret_cast<const char*>(message.data.data());
  memory.count = static_cast<Eigen::Index>(width * height);
  memory.step = message.point_step;
  memory.swap_bytes = static_cast<bool>(message.is_bigendian) != host_is_big_endian();
  memory.row_length = row_step > row_bytes && height > 1 ? static_cast<Eigen::Index>(width) : 0;
  memory.row_step = static_cast<std::ptrdiff_t>(row_step);
  return memory;
}

/// The first numeric field whose name is wanted.
template <class PointCloud2, class IsWanted>
std::optional<ScalarMemory::Field> field_of(const PointCloud2& message, const IsWanted& is_wanted) {
  for (const auto& field : message.fields) {
    if (field.datatype < 1 || field.datatype > 10 || !is_wanted(std::string_view(field.name))) continue;
    // PointField numbers its types from 1, and has its 64-bit integers after the floats.
    const auto type = static_cast<ScalarType>(field.datatype + (field.datatype <= 6   ? -1
                                                                : field.datatype <= 8 ? 1
                                                                                      : -3));
    require(std::uint64_t{field.offset} + size_of(type) <= message.point_step,
            "degen: a field of the PointCloud2 lies outside its point");
    return ScalarMemory::Field{field.offset, type};
  }
  return std::nullopt;
}

template <class PointCloud2>
PointMemory points_of(const PointCloud2& message) {
  const ScalarMemory records = records_of(message);
  PointMemory memory{records.data, records.count, records.step};
  memory.swap_bytes = records.swap_bytes;
  memory.row_length = records.row_length;
  memory.row_step = records.row_step;
  for (int k = 0; k < 3 && memory.count > 0; ++k) {
    const auto field = field_of(message, [&](std::string_view name) { return name.size() == 1 && name[0] == 'x' + k; });
    require(field.has_value(), "degen: the PointCloud2 has no numeric x, y and z fields");
    memory.offsets[k] = field.value_or(ScalarMemory::Field()).offset;
    memory.types[k] = field.value_or(ScalarMemory::Field()).type;
  }
  return memory;
}

/// Empty where there is no such field.
template <class PointCloud2, class IsWanted>
ScalarMemory values_of(const PointCloud2& message, const IsWanted& is_wanted) {
  ScalarMemory memory = records_of(message);
  const auto field = memory.count > 0 ? field_of(message, is_wanted) : std::nullopt;
  if (!field) return {};
  memory.field = *field;
  return memory;
}

template <class PointCloud2>
ScalarMemory times_of(const PointCloud2& message) {
  ScalarMemory times = values_of(message, names_time);
  if (times.count > 0) {
    times.nanoseconds = field_of(message, names_nanoseconds);
    return times;
  }
  const ScalarMemory curvatures = values_of(message, [](std::string_view name) { return name == "curvature"; });
  for (Eigen::Index i = 0; i < curvatures.count; ++i) {
    if (curvatures.at(i) > least_curvature_as_time) return curvatures;
  }
  return {};
}

}  // namespace degen::detail
