#pragma once

#include <array>
#include <limits>
#include <string>

#include "degen/io/detail/records.hpp"
#include "degen/io/detail/table.hpp"

namespace degen::detail {

/// Roles from here on are other names for x, y and z, which count only where the plain name is absent.
inline constexpr int alias_roles = 5;

inline int text_column_role(std::string_view name) {
  constexpr std::string_view aliases[][5] = {{"easting", "pos_x", "position_x", "points:0", "points_m_xyz:0"},
                                             {"northing", "pos_y", "position_y", "points:1", "points_m_xyz:1"},
                                             {"height", "pos_z", "position_z", "points:2", "points_m_xyz:2"}};
  for (int axis = 0; axis < 3; ++axis) {
    if (std::find(std::begin(aliases[axis]), std::end(aliases[axis]), name) != std::end(aliases[axis])) {
      return alias_roles + axis;
    }
  }
  if (name == "i" || names_nanoseconds(name)) return -1;  // In a table, i is as often a row's number.
  return name == "elevation" ? alias_roles + 2 : field_role(name);
}

/// The columns of x, y, z, the time and the intensity; -1 for one that is absent.
inline std::array<int, alias_roles> find_cloud_columns(const Input& input, const Table& table, Cloud& cloud) {
  if (!table.has_header()) {
    if (table.width() == 1) input.fail_at_line("has one value, where a point needs two or three");
    if (table.unknown_header_line() > 0 && table.width() > 3) {
      const std::string doubt = "line " + std::to_string(table.unknown_header_line()) + ": names no x, y and z columns";
      if (!table.is_blank_separated()) input.fail(doubt + "; rename the three that hold the coordinates");
      cloud.warnings.push_back(doubt + "; the first three were taken");
    }
    if (table.width() == 2 && table.has_empty_tail())
      cloud.warnings.emplace_back("the third column is empty; z was taken as 0");
    return {0, 1, table.width() > 2 ? 2 : -1, -1, -1};
  }
  std::array<int, alias_roles> columns{-1, -1, -1, table.column(3), table.column(4)};
  for (int axis = 0; axis < 3; ++axis) {
    columns[axis] = table.column(axis) >= 0 ? table.column(axis) : table.column(alias_roles + axis);
  }
  if (columns[0] < 0 || columns[1] < 0) input.fail_at_line("the header above names no x and y columns");
  if (columns[2] < 0 && table.width() > 2) cloud.warnings.emplace_back("no column is named z; z was taken as 0");
  return columns;
}

/// XYZ, CSV, TXT and PTS.
inline Cloud read_text_cloud(Input& input) {
  Table table(input, text_column_role, true);
  Cloud cloud;
  std::array<int, alias_roles> columns = find_cloud_columns(input, table, cloud);
  const auto resize = [&](Eigen::Index count) {
    cloud.points.conservativeResize(3, count);
    cloud.times.conservativeResize(columns[3] >= 0 ? count : 0);
    cloud.intensities.conservativeResize(columns[4] >= 0 ? count : 0);
  };
  Eigen::Index count = 0;
  for (; table.next_row(); ++count) {
    if (count == 0 && columns[3] >= 0 && !table.is_number(columns[3])) columns[3] = -1;  // A date, not a point's time.
    if (count == cloud.points.cols()) resize(count + count / 2 + 1024);
    for (int axis = 0; axis < 3; ++axis)
      cloud.points(axis, count) = columns[axis] < 0 ? 0 : table.number(columns[axis]);
    if (columns[3] >= 0) cloud.times[count] = table.number(columns[3]);
    if (columns[4] >= 0)
      cloud.intensities[count] =
          table.is_number(columns[4]) ? table.number(columns[4]) : std::numeric_limits<double>::quiet_NaN();
  }
  resize(count);
  return cloud;
}

}  // namespace degen::detail
