#pragma once

#include <degen/adapters/ros.hpp>
#include <degen/detect/analyze.hpp>
#include <degen/detect/planar.hpp>
#include <limits>
#include <string>
#include <vector>

// From a cloud or a laser scan, of ROS 1 or ROS 2, to what it leaves free.

namespace degen_ros {

inline constexpr double free_deviation = 10;  ///< Metres of motion, as in degen::UncertaintyOptions.

struct Verdict {
  std::string trouble;                       ///< Why the scan could not be judged. There are then no directions.
  std::vector<degen::Direction> directions;  ///< Weakest first, in the scan's frame: six, or three in 2D.
  Eigen::Vector3d centroid = Eigen::Vector3d::Zero();
  Eigen::Index points = 0;

  [[nodiscard]] int count(degen::State state) const {
    return static_cast<int>(std::count_if(directions.begin(), directions.end(),
                                          [&](const degen::Direction& one) { return one.state == state; }));
  }
};

template <class Report>
Verdict verdict_of(const Report& report) {
  if (report.status != degen::Status::ok) return {degen::to_string(report.status), {}, report.centroid, report.points};
  return {"", {report.directions.begin(), report.directions.end()}, report.centroid, report.points};
}

/// Of a PointCloud2, or of Livox's CustomMsg.
template <class Message>
Verdict judge_cloud(const Message& cloud, degen::Analyzer& analyzer) try {
  return verdict_of(analyzer.analyze(degen::ros_points(cloud)));
} catch (const std::invalid_argument& malformed) {
  return {malformed.what(), {}};
}

/// Ranges under `min_range` metres are ignored.
template <class LaserScan>
Verdict judge_scan(const LaserScan& message, double min_range) {
  degen::PlanarScan scan = degen::ros_scan(message);
  for (double& range : scan.ranges) range = range < min_range ? 0 : range;
  return verdict_of(degen::analyze(scan));
}

}  // namespace degen_ros
