#pragma once

#include <degen/io/scan_times.hpp>
#include <degen/localization/localizer.hpp>
#include <optional>

#include "settings.hpp"
#include "verdict.hpp"

// Checks another system's poses in a map, scan by scan.

namespace degen_ros {

/// Of a PointCloud2, or of Livox's CustomMsg. Throws std::invalid_argument if that contradicts itself.
template <class Message>
degen::Cloud copy_cloud(const Message& message) {
  const degen::PointView points = degen::ros_points(message);
  const degen::ScalarView times = degen::ros_times(message);
  degen::Cloud cloud;
  cloud.points.resize(3, points.size());
  for (Eigen::Index i = 0; i < points.size(); ++i) cloud.points.col(i) = points[i];
  cloud.times = Eigen::VectorXd::NullaryExpr(times.size(), [&](Eigen::Index i) { return times[i]; });
  return cloud;
}

template <class LaserScan>
degen::Cloud copy_scan(const LaserScan& message) {
  const degen::PlanarScan scan = degen::ros_scan(message);
  const auto beams = static_cast<Eigen::Index>(scan.ranges.size());
  degen::Cloud cloud;
  cloud.points.setZero(3, beams);
  cloud.points.topRows<2>() = scan.points();
  cloud.times = Eigen::VectorXd::LinSpaced(beams, 0, scan.time_step * static_cast<double>(beams - 1));
  return cloud;
}

/// Poses are the sensor's, at the sweep's middle.
struct PosedSweep {
  degen::Cloud cloud;
  bool is_planar = false;
  double time = 0;                                         ///< Seconds.
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  ///< In the map, by the system that is checked.
  std::optional<Eigen::Isometry3d> wheels = std::nullopt;  ///< In any fixed frame.
};

class PoseChecker {
 public:
  PoseChecker(degen::Site site, const Settings& settings) : site_(std::move(site)), start_error_(settings.start_error) {
    options_.analysis.min_range = settings.min_range;
  }

  /// Throws std::invalid_argument for a start outside the map, and for a 3D sweep on a floor plan.
  degen::Localization check(const PosedSweep& sweep) {
    if (site_.is_planar() && !sweep.is_planar)
      throw std::invalid_argument("the map is a floor plan, which serves a LaserScan only");
    const bool has_rewound = sweep.time < last_time_ - patience;
    if (has_rewound || (restart_time_ && sweep.time >= *restart_time_)) {
      localizer_.reset();
      restart_time_.reset();
    }
    degen::SweepInfo info;
    info.time = sweep.time;
    info.prior = sweep.wheels;
    if (const std::optional<double> duration = degen::sweep_timing(sweep.cloud).duration) {
      info.point_times = sweep.cloud.times;
      info.sweep_share = *duration / std::max(sweep.time - last_time_, *duration);
    }
    last_time_ = sweep.time;
    if (!localizer_) return start(sweep, info, std::nullopt);

    localizer_->predict(info);
    const degen::Localization here = localizer_->correct(sweep.cloud.points, sweep.pose);
    if (here.error_bound) bounded_time_ = sweep.time;
    return sweep.time - bounded_time_ > patience ? start(sweep, info, here) : here;
  }

  /// Someone has told the other system where it is. Its pose is believed afresh, once it has had time to follow.
  void restart() { restart_time_ = last_time_ + patience; }

 private:
  static constexpr double patience = 1;  ///< Seconds: longer than a passer-by blocks the view, or a new start takes.

  /// From the other system's pose. After being lost, only where the scene holds that pose in every direction: it may
  /// have slid, which a bound that starts anew would hide.
  degen::Localization start(const PosedSweep& sweep, const degen::SweepInfo& info,
                            const std::optional<degen::Localization>& lost) {
    options_.planar = sweep.is_planar;
    degen::Localizer fresh(site_, sweep.pose, start_error_, options_);
    fresh.predict(info);
    degen::Localization here = fresh.correct(sweep.cloud.points, sweep.pose);
    if (here.status != degen::Status::ok || (lost && (!here.fits || here.report.degenerate())))
      return lost.value_or(here);
    localizer_ = std::move(fresh);
    bounded_time_ = sweep.time;
    return here;
  }

  degen::Site site_;
  double start_error_;
  degen::LocalizerOptions options_;
  std::optional<degen::Localizer> localizer_;
  double last_time_ = 0;
  double bounded_time_ = 0;  ///< Of the last sweep that had an error bound.
  std::optional<double> restart_time_;
};

}  // namespace degen_ros
