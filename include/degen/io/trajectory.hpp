#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cstdint>
#include <iomanip>
#include <optional>
#include <string>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/io/detail/clock.hpp"
#include "degen/io/detail/table.hpp"
#include "degen/io/write_file.hpp"

namespace degen {

struct Trajectory {
  std::vector<Eigen::Isometry3d> poses;
  std::vector<double> times;               ///< Seconds, one a pose and never falling; empty for a KITTI file.
  std::vector<std::string> warnings = {};  ///< "path: cause", for doubts that did not stop the reading.

  /// The pose at a time, interpolated; nothing when the time lies over `slack` seconds outside the trajectory.
  [[nodiscard]] std::optional<Eigen::Isometry3d> at(double time, double slack = 0) const {
    if (times.empty() || !detail::is_finite(time) || time < times.front() - slack || time > times.back() + slack)
      return std::nullopt;
    if (times.size() == 1) return poses[0];
    const auto next =
        static_cast<std::size_t>(std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin());
    const double span = times[next] - times[next - 1];
    const double share = span > 0 ? (time - times[next - 1]) / span : 0;
    return poses[next - 1] * se3_exp(share * se3_log(poses[next - 1].inverse() * poses[next]));
  }
};

/// TUM: time x y z qx qy qz qw. KITTI: the top three rows of the pose's matrix.
enum class TrajectoryFormat : std::uint8_t { tum, kitti };

namespace detail {

inline int tum_column_role(std::string_view name) {
  constexpr std::string_view names[][4] = {{"time", "timestamp", "t", "stamp"}, {"x", "tx", "px", "pos_x"},
                                           {"y", "ty", "py", "pos_y"},          {"z", "tz", "pz", "pos_z"},
                                           {"qx", "q_x", "quat_x", "rot_x"},    {"qy", "q_y", "quat_y", "rot_y"},
                                           {"qz", "q_z", "quat_z", "rot_z"},    {"qw", "q_w", "quat_w", "rot_w"}};
  // EuRoC's are p_RS_R_x and q_RS_w.
  const std::size_t axis = name.size() > 4 && name[1] == '_' ? std::string_view("xyzw").find(name.back()) : name.npos;
  if (axis < 3 && name[0] == 'p') return static_cast<int>(1 + axis);
  if (axis < 4 && name[0] == 'q') return static_cast<int>(4 + axis);
  for (int role = 0; role < 8; ++role) {
    if (std::find(std::begin(names[role]), std::end(names[role]), name) != std::end(names[role])) return role;
  }
  return -1;
}

inline Eigen::Isometry3d tum_pose(const Input& input, const double* v) {
  const Eigen::Quaterniond rotation(v[7], v[4], v[5], v[6]);
  if (std::abs(rotation.norm() - 1) > 0.05) input.fail_at_line("the quaternion qx qy qz qw is not of unit length");
  return make_pose(rotation.normalized().toRotationMatrix(), {v[1], v[2], v[3]});
}

inline Eigen::Isometry3d kitti_pose(const Input& input, const double* v) {
  constexpr double slack = 0.05;  // For a file that keeps two decimals.
  const Eigen::Matrix<double, 3, 4, Eigen::RowMajor> rows(v);
  Eigen::Isometry3d pose = orthonormalized(make_pose(rows.leftCols<3>(), rows.col(3)));
  const bool is_rotation = (pose.linear() - rows.leftCols<3>()).norm() < slack;
  if (!is_rotation) input.fail_at_line("the 12 values are not the rows of a rotation and a translation");
  return pose;
}

/// A few waypoints are typed in seconds. A log's whole numbers are ticks, unless no vehicle would then be so fast.
inline void convert_to_seconds(Input& input, Trajectory& trajectory) {
  constexpr double slowest_vehicle = 0.01;  // Metres a second, over a whole run.
  std::vector<double>& times = trajectory.times;
  if (times.empty()) return;
  double length = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    length += (trajectory.poses[i].translation() - trajectory.poses[i - 1].translation()).norm();
  const bool may_be_seconds =
      length > slowest_vehicle * (times.back() - times.front()) && times.front() < earliest_date;
  const bool is_typed = times.size() < least_logged_rows;
  if (convert_to_seconds(times, is_typed ? hour : length / fastest_vehicle) > 1 && may_be_seconds)
    input.warn("its whole-number times were taken for milliseconds; if they are seconds, give one of them a fraction");
}

inline Trajectory parse_trajectory(Input& input) {
  input.begin_text();
  Table table(input, tum_column_role, false);
  table.forgive_half_a_line(least_logged_rows);
  bool has_quaternion = true;
  for (int role = 4; role < 8; ++role) has_quaternion = has_quaternion && table.column(role) >= 0;
  const bool named = table.width() >= 8 && (has_quaternion || (table.has_header() && table.width() == 8));
  const std::vector<int> columns = named ? table.columns_of(8, "time, x, y, z, qx, qy, qz and qw") : std::vector<int>();
  const bool is_euroc = table.width() == 17;
  const bool tum = named || is_euroc || table.width() == 8;
  constexpr int euroc_columns[] = {0, 1, 2, 3, 5, 6, 7, 4};
  Trajectory trajectory;
  while (table.next_row()) {
    if (!tum && table.width() != 12 && table.width() != 16) {
      input.fail_at_line("has " + std::to_string(table.width()) + " values, where TUM has 8, KITTI 12 and EuRoC 17");
    }
    double values[12] = {};
    for (int k = 0; k < (tum ? 8 : 12); ++k) {
      values[k] = table.number(named ? columns[k] : is_euroc ? euroc_columns[k] : k);
      if (!is_finite(values[k]) || std::abs(values[k]) > 1e20) input.fail_at_line("a value is missing, or not finite");
    }
    trajectory.poses.push_back(tum ? tum_pose(input, values) : kitti_pose(input, values));
    if (!tum) continue;
    if (!trajectory.times.empty() && values[0] < trajectory.times.back()) input.fail_at_line("the time runs backwards");
    trajectory.times.push_back(values[0]);
  }
  if (trajectory.poses.empty()) input.fail("holds no poses");
  convert_to_seconds(input, trajectory);
  trajectory.warnings = input.warnings();
  return trajectory;
}

}  // namespace detail

/// Reads a TUM, KITTI or EuRoC trajectory, which it tells apart by its header or its width. Throws ReadError.
inline Trajectory read_trajectory(const std::filesystem::path& path) {
  return detail::read_file(path, detail::parse_trajectory);
}

/// Writes a trajectory whole or not at all; throws WriteError. Without times, TUM lines are numbered from 0.
inline void write_trajectory(const std::filesystem::path& path, const Trajectory& trajectory,
                             TrajectoryFormat format = TrajectoryFormat::tum) {
  detail::require(trajectory.times.empty() || trajectory.times.size() == trajectory.poses.size(),
                  "degen: there must be one time for each pose, or none");
  write_file(path, [&](std::ostream& out) {
    out << std::fixed;
    for (std::size_t i = 0; i < trajectory.poses.size(); ++i) {
      const Eigen::Isometry3d& pose = trajectory.poses[i];
      if (format == TrajectoryFormat::kitti) {
        for (int k = 0; k < 12; ++k) out << std::setprecision(9) << pose(k / 4, k % 4) << (k < 11 ? ' ' : '\n');
        continue;
      }
      const Eigen::Quaterniond q(pose.linear());
      out << std::setprecision(6) << (trajectory.times.empty() ? static_cast<double>(i) : trajectory.times[i]);
      for (int k = 0; k < 3; ++k) out << ' ' << pose(k, 3);
      out << std::setprecision(9) << ' ' << q.x() << ' ' << q.y() << ' ' << q.z() << ' ' << q.w() << '\n';
    }
  });
}

}  // namespace degen
