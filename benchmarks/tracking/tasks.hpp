#pragma once

#include <fstream>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "benchmarks/real_runs.hpp"

// What there is to track in a folder: a real run's tasks.json, or a simulated one's run.json.

namespace tracking {

using recordings::Aid;

struct Task {
  std::filesystem::path folder;
  std::string name;
  Aid aid = Aid::none;
  double target = 0;  ///< Metres; 0 for none.
  bool is_real = true;
  nlohmann::json edits = nlohmann::json::object();  ///< "blind", "without" and "imu_late".
};

inline Aid aid_named(const std::string& name) {
  return name == "prior" ? Aid::prior : name == "imu" ? Aid::imu : Aid::none;
}

/// Of all runs at or below a folder, in the order of their names.
inline void find_tasks(const std::filesystem::path& folder, std::vector<Task>& tasks) {
  const auto json_in = [&](const char* file) { return nlohmann::json::parse(std::ifstream(folder / file)); };
  const std::string name = folder.filename().string();
  if (std::filesystem::exists(folder / "run.json")) {
    const nlohmann::json run = json_in("run.json");
    tasks.push_back({folder, name, aid_named(run["aid"]), run["target"].is_null() ? 0 : double(run["target"]), false});
  } else if (std::filesystem::exists(folder / "tasks.json")) {
    for (const nlohmann::json& task : json_in("tasks.json"))
      tasks.push_back(
          {folder, name + "/" + std::string(task["name"]), aid_named(task["aid"]), task["target"], true, task});
  } else if (std::filesystem::exists(folder / "scans")) {
    tasks.push_back({folder, name});
  } else if (std::filesystem::is_directory(folder)) {
    std::vector<std::filesystem::path> children{std::filesystem::directory_iterator(folder), {}};
    std::sort(children.begin(), children.end());
    for (const std::filesystem::path& child : children) find_tasks(child, tasks);
  }
}

template <class Keep>
void keep_points(degen::sim::Scan& scan, const Keep& keep) {
  Eigen::Index kept = 0;
  for (Eigen::Index i = 0; i < scan.points.cols(); ++i) {
    if (!keep(Eigen::Vector3d(scan.points.col(i)))) continue;
    scan.points.col(kept) = scan.points.col(i);
    if (scan.times.size() > 0) scan.times[kept] = scan.times[i];
    if (scan.intensities.size() > 0) scan.intensities[kept] = scan.intensities[i];
    ++kept;
  }
  scan.points.conservativeResize(3, kept);
  scan.times.conservativeResize(std::min(kept, scan.times.size()));
  scan.intensities.conservativeResize(std::min(kept, scan.intensities.size()));
}

/// Keeps what lies within 15 m, and on the plane of the lane ahead and behind.
inline void cut_to_road(degen::sim::Scan& scan) {
  keep_points(scan, [](const Eigen::Vector3d& point) { return point.head<2>().norm() < 15; });
  std::vector<Eigen::Vector3d> lane;
  std::vector<double> heights;
  for (Eigen::Index i = 0; i < scan.points.cols(); ++i) {
    if (std::abs(scan.points(1, i)) < 2) heights.push_back(lane.emplace_back(scan.points.col(i)).z());
  }
  Eigen::Vector3d plane(0, 0, degen::detail::quantile(heights, 0.5));
  const auto offset = [&](const Eigen::Vector3d& p) {
    return std::abs(p.z() - plane.dot(Eigen::Vector3d(p.x(), p.y(), 1)));
  };
  for (const double tolerance : {0.3, 0.15, 0.08, 0.05}) {
    Eigen::Matrix3d H = Eigen::Matrix3d::Zero();
    Eigen::Vector3d b = Eigen::Vector3d::Zero();
    for (const Eigen::Vector3d& point : lane) {
      if (offset(point) >= tolerance) continue;
      const Eigen::Vector3d row(point.x(), point.y(), 1);
      H += row * row.transpose();
      b += point.z() * row;
    }
    plane = H.inverse() * b;
  }
  keep_points(scan, [&](const Eigen::Vector3d& point) { return offset(point) < 0.05; });
}

inline recordings::Recording read(const Task& task) {
  recordings::Recording run = real_runs::read(task.folder);
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    if (task.edits.contains("without")) run.scans[i].times.resize(0);
    if (!task.edits.contains("blind")) continue;
    const double time = run.times[i] - run.times[0];
    if (time >= task.edits["blind"][0] && time < task.edits["blind"][1]) cut_to_road(run.scans[i]);
  }
  for (degen::ImuSample& sample : run.imu) sample.time += task.edits.value("imu_late", 0.0);
  return run;
}

/// Real runs are scored after alignment, or by their length; simulated ones by their worst error.
inline double error_of(const Task& task, const recordings::Recording& run, const recordings::Poses& poses) {
  if (!task.is_real) return recordings::worst_error(poses, run.truth);
  if (!run.truth.empty()) return real_runs::error_against(run.truth)(poses);
  const bool is_highway = task.name.rfind("highway", 0) == 0;
  return real_runs::error_in_length(is_highway ? real_runs::highway_length : real_runs::corridor_length)(poses);
}

}  // namespace tracking
