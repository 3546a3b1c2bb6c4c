#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "degen/core/imu_sample.hpp"
#include "degen/io/detail/clock.hpp"
#include "degen/io/detail/table.hpp"

namespace degen {
namespace detail {

/// 0 for the time, 1 to 3 for the rates, 4 to 6 for the accelerations; or -1. "w_RS_S_x" and "gyro_x" are both 1.
inline int imu_column_role(std::string_view name) {
  name.remove_prefix(std::min(name.size(), name.find_first_not_of("#% ")));
  if (name == "t" || starts_with(name, "time") || starts_with(name, "stamp")) return 0;
  if (name.size() < 2 || name.back() < 'x' || name.back() > 'z') return -1;
  const int axis = name.back() - 'x';
  const auto is_any = [&](std::initializer_list<std::string_view> starts) {
    return std::any_of(starts.begin(), starts.end(), [&](std::string_view start) {
      return start.size() == 1 ? name[0] == start[0] && (name.size() == 2 || name[1] == '_') : starts_with(name, start);
    });
  };
  return is_any({"w", "g", "gyr", "omega", "ang"}) ? 1 + axis : is_any({"a", "acc", "lin"}) ? 4 + axis : -1;
}

/// Whatever the clock counts from, only one unit puts an IMU between 5 Hz and 5 kHz.
inline void convert_to_seconds(std::vector<ImuSample>& samples) {
  constexpr double longest_period = 0.2;  // Seconds.
  // A driver that stamps samples on arrival bunches them, so the pace is taken over many.
  const std::size_t span = std::clamp<std::size_t>(samples.size() / 4, 1, 100);
  std::vector<double> stamps;
  for (std::size_t i = 0; i < samples.size(); i += span) stamps.push_back(samples[i].time);
  const double gap = usual_gap(stamps) / static_cast<double>(span);
  double ticks = 1;
  while (gap / ticks > longest_period && ticks < 1e9) ticks *= 1000;
  for (ImuSample& sample : samples) sample.time /= ticks;
}

inline std::vector<ImuSample> parse_imu(Input& input) {
  input.begin_text();
  Table table(input, imu_column_role, false);
  table.forgive_half_a_line(1);
  std::vector<int> columns;
  std::vector<ImuSample> samples;
  while (table.next_row()) {
    if (table.width() < 7 || (!table.has_header() && table.width() != 7)) {
      input.fail_at_line("has " + std::to_string(table.width()) +
                         " values, where an IMU has 7: the time, three rates of turn, and three accelerations");
    }
    if (columns.empty()) columns = table.columns_of(7, "time, gx, gy, gz, ax, ay and az");
    const auto value = [&](int role) { return table.number(columns[role]); };
    const ImuSample sample{value(0), {value(1), value(2), value(3)}, {value(4), value(5), value(6)}};
    if (all_finite(sample)) samples.push_back(sample);
  }
  if (samples.empty()) input.fail("holds no IMU samples");
  std::stable_sort(samples.begin(), samples.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  convert_to_seconds(samples);
  return samples;
}

}  // namespace detail

/// Reads EuRoC's columns: the time in any unit, rates of turn, accelerations. A header may name them in another order.
/// The samples come in time order, in seconds, without those that are not finite. Throws ReadError.
inline std::vector<ImuSample> read_imu(const std::filesystem::path& path) {
  return detail::read_file(path, detail::parse_imu);
}

}  // namespace degen
