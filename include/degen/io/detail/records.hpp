#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "degen/core/field_names.hpp"
#include "degen/core/point_memory.hpp"
#include "degen/core/scalar_memory.hpp"
#include "degen/io/cloud.hpp"
#include "degen/io/detail/input.hpp"

namespace degen::detail {

inline constexpr int field_roles = 6;

/// Which of x, y, z, time, intensity and the time's nanoseconds (0 to 5) a lower-case field name stands for, or -1.
inline int field_role(std::string_view name) {
  if (name == "x" || name == "y" || name == "z") return name[0] - 'x';
  return names_time(name) ? 3 : names_intensity(name) ? 4 : names_nanoseconds(name) ? 5 : -1;
}

/// Filling a large cloud page by page takes longer than reading its file. This is only advice, and may be ignored.
inline void prefer_huge_pages([[maybe_unused]] Eigen::Matrix3Xd& points) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge = 2U << 20U;
  const std::size_t bytes = sizeof(double) * points.size();
  const std::size_t skipped = huge - reinterpret_cast<std::uintptr_t>(points.data()) % huge;
  if (bytes > 4 * huge)
    madvise(reinterpret_cast<char*>(points.data()) + skipped, (bytes - skipped) / huge * huge, MADV_HUGEPAGE);
#endif
}

/// A point's values must come in the order of their roles.
inline void store(Cloud& cloud, int role, Eigen::Index i, double value) {
  if (role < 5) (role < 3 ? cloud.points(role, i) : role == 3 ? cloud.times[i] : cloud.intensities[i]) = value;
  if (role == 5 && cloud.times.size() > 0) cloud.times[i] += 1e-9 * value;
}

/// One point's record in a PCD, PLY or raw file: where the fields that we read stand, in bytes and in words.
struct Record {
  struct Field {
    ScalarType type = ScalarType::f32;
    std::size_t byte = 0;
    std::size_t word = 0;
  };

  std::array<std::optional<Field>, field_roles> fields;
  std::size_t bytes = 0;
  std::size_t words = 0;
  bool time_is_curvature = false;
  bool swap_bytes = host_is_big_endian();

  /// `type` is empty for a size and kind that is no number, as padding can be.
  void add(const Input& input, std::string_view name, std::optional<ScalarType> type, std::uint64_t size,
           std::uint64_t count) {
    if (size > 8 || count > max_record_bytes || bytes + size * count > max_record_bytes) {
      input.fail("field " + excerpt(name) + " is too large: a value has at most 8 bytes, a point 1 MiB");
    }
    const bool is_curvature = lower_case(name) == "curvature";
    const int role = is_curvature ? 3 : field_role(lower_case(name));
    if (role >= 0 && (!fields[role] || (role == 3 && time_is_curvature)) && type && count > 0) {
      fields[role] = Field{*type, bytes, words};
      if (role == 3) time_is_curvature = is_curvature;
    }
    bytes += size * count;
    words += count;
  }

  [[nodiscard]] Cloud allocate(const Input& input, std::uint64_t count) const {
    if (!fields[0] || !fields[1] || !fields[2]) input.fail("has no numeric x, y and z fields");
    Cloud cloud;
    cloud.points.resize(3, static_cast<Eigen::Index>(count));
    prefer_huge_pages(cloud.points);
    if (fields[3]) cloud.times.resize(static_cast<Eigen::Index>(count));
    if (fields[4]) cloud.intensities.resize(static_cast<Eigen::Index>(count));
    return cloud;
  }

  /// Once all is read: a curvature that is one is no time.
  void finish(Cloud& cloud) const {
    const auto is_time = [](double value) { return value > least_curvature_as_time; };
    if (time_is_curvature && std::none_of(cloud.times.data(), cloud.times.data() + cloud.times.size(), is_time))
      cloud.times.resize(0);
  }

  /// Decodes n consecutive records into the cloud, from point `first` on.
  void decode(const char* data, Eigen::Index first, Eigen::Index n, Cloud& cloud) const {
    PointMemory memory{data, n, static_cast<std::ptrdiff_t>(bytes)};
    memory.swap_bytes = swap_bytes;
    for (int k = 0; k < 3; ++k) {
      memory.offsets[k] = static_cast<std::ptrdiff_t>(fields[k]->byte);
      memory.types[k] = fields[k]->type;
    }
    memory.copy(0, n, cloud.points.data() + 3 * first);
    const auto field_of = [&](int role) {
      return ScalarMemory::Field{static_cast<std::ptrdiff_t>(fields[role]->byte), fields[role]->type};
    };
    const auto values_of = [&](int role, std::optional<ScalarMemory::Field> nanoseconds) {
      return ScalarMemory{data, n, memory.step, field_of(role), nanoseconds, swap_bytes};
    };
    if (fields[3])
      values_of(3, fields[5] ? std::optional(field_of(5)) : std::nullopt).copy(0, n, cloud.times.data() + first);
    if (fields[4]) values_of(4, std::nullopt).copy(0, n, cloud.intensities.data() + first);
  }
};

inline Cloud read_binary_records(Input& input, const Record& record, std::uint64_t count) {
  input.expect(count, std::max<std::size_t>(record.bytes, 1), "points");
  Cloud cloud = record.allocate(input, count);
  const auto block = static_cast<Eigen::Index>(1 + (1U << 15U) / record.bytes);
  for (Eigen::Index first = 0; first < cloud.points.cols(); first += block) {
    const Eigen::Index n = std::min(block, cloud.points.cols() - first);
    record.decode(input.take(static_cast<std::size_t>(n) * record.bytes), first, n, cloud);
  }
  record.finish(cloud);
  return cloud;
}

/// `drop_lists` takes a line's words and removes those that the record does not describe.
template <class DropLists>
Cloud read_ascii_records(Input& input, const Record& record, std::uint64_t count, const DropLists& drop_lists) {
  input.expect(count, std::max<std::size_t>(2 * record.words, 1), "points", 1);
  Cloud cloud = record.allocate(input, count);
  std::vector<std::string_view> words;
  for (Eigen::Index i = 0; i < cloud.points.cols(); ++i) {
    if (!input.next_words(words)) {
      input.fail("truncated: the header promises " + std::to_string(count) + " points, the file holds " +
                 std::to_string(i));
    }
    drop_lists(words);
    if (words.size() != record.words) {
      input.fail_at_line("has " + std::to_string(words.size()) + " values where the header promises " +
                         std::to_string(record.words));
    }
    for (int role = 0; role < field_roles; ++role) {
      if (record.fields[role]) store(cloud, role, i, input.number(words[record.fields[role]->word]));
    }
  }
  record.finish(cloud);
  return cloud;
}

}  // namespace degen::detail
