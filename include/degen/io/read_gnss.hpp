#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <vector>

#include "degen/core/gnss_fix.hpp"
#include "degen/core/types.hpp"
#include "degen/io/detail/clock.hpp"
#include "degen/io/detail/table.hpp"

namespace degen {
namespace detail {

/// 0 for the time; 1 to 3 for latitude, longitude and altitude; 4 and 5 for the level and the upward deviation; or -1.
inline int gnss_column_role(std::string_view name) {
  constexpr std::string_view names[][6] = {{"t", "time", "timestamp", "stamp", "gps_time"},
                                           {"lat", "latitude", "lat_deg", "latitude_deg", "field.latitude"},
                                           {"lon", "longitude", "long", "lng", "field.longitude"},
                                           {"alt", "altitude", "height", "elevation", "field.altitude", "ele"},
                                           {"sigma", "sigma_h", "std", "accuracy", "eph"},
                                           {"sigma_v", "sigma_z", "std_v", "std_z", "epv"}};
  name.remove_prefix(std::min(name.size(), name.find_first_not_of("#% ")));
  for (int role = 0; role < 6 && !name.empty(); ++role) {
    if (std::find(std::begin(names[role]), std::end(names[role]), name) != std::end(names[role])) return role;
  }
  return -1;
}

/// By role; -1 for one that the file lacks.
inline std::vector<int> gnss_columns(const Table& table) {
  if (!table.has_header()) return {0, 1, 2, 3, 4, 5, 6};
  // Of four columns, the one that is left is the altitude.
  std::vector<int> columns =
      table.columns_of(table.width() == 4 && table.column(0) < 0 ? 4 : 3, "time, latitude and longitude");
  while (columns.size() < 6) columns.push_back(table.column(static_cast<int>(columns.size())));
  return columns;
}

inline std::vector<GnssFix> parse_gnss(Input& input) {
  input.begin_text();
  Table table(input, gnss_column_role, false);
  table.forgive_half_a_line(1);
  const bool named = table.has_header();
  std::vector<int> columns;
  std::vector<GnssFix> fixes;
  std::vector<double> stamps;
  while (table.next_row()) {
    const auto width = static_cast<int>(table.width());
    if (!named && (width < 4 || width > 7)) {
      input.fail_at_line(
          "has " + std::to_string(width) +
          " values, where a fix has the time, latitude, longitude, altitude, and up to three deviations");
    }
    if (columns.empty()) columns = gnss_columns(table);
    const auto value = [&](int role) {
      const int column = columns[role];
      return column >= 0 && column < width ? table.number(column) : std::numeric_limits<double>::quiet_NaN();
    };
    const auto deviation = [&](int role, double otherwise) {
      return is_positive(value(role)) ? value(role) : otherwise;
    };
    const double level = deviation(4, 0);
    const bool has_three = !named && width == 7;
    const GnssFix fix{value(0),
                      value(1),
                      value(2),
                      value(3),
                      {level, has_three ? deviation(5, 0) : level, deviation(has_three ? 6 : 5, 2 * level)}};
    if (is_finite(fix.latitude) && std::abs(fix.latitude) > 90) input.fail_at_line("its latitude is not in degrees");
    if (!fix.is_valid()) continue;
    fixes.push_back(fix);
    stamps.push_back(fix.time);
  }
  if (fixes.empty()) input.fail("holds no GNSS fixes");
  constexpr double metres_a_degree = 111e3;
  const double north = fixes.back().latitude - fixes.front().latitude;
  const double east =
      std::remainder(fixes.back().longitude - fixes.front().longitude, 360) * std::cos(fixes[0].latitude * degree);
  convert_to_seconds(stamps, metres_a_degree * std::hypot(north, east) / fastest_vehicle);
  for (std::size_t i = 0; i < fixes.size(); ++i) fixes[i].time = stamps[i];
  std::stable_sort(fixes.begin(), fixes.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  return fixes;
}

}  // namespace detail

/// Reads rows of time, latitude, longitude and altitude, and then one deviation, two (level, up) or three (east, north,
/// up). A header may name them in another order. The valid fixes come in time order. Throws ReadError.
inline std::vector<GnssFix> read_gnss(const std::filesystem::path& path) {
  return detail::read_file(path, detail::parse_gnss);
}

}  // namespace degen
