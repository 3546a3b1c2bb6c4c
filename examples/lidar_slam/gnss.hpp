#pragma once

#include <GeographicLib/LocalCartesian.hpp>
#include <degen/adapters/pose_graph.hpp>
#include <degen/core/gnss_fix.hpp>
#include <degen/io/trajectory.hpp>

#include "common/output.hpp"
#include "slam.hpp"

namespace lidar_slam {

/// A run's GNSS fixes in a local frame of east, north and up.
class Gnss {
 public:
  /// `antenna` is the run's own.
  Gnss(const Arguments& arguments, const Eigen::Vector3d& antenna)
      : name_(arguments.odometry.aids.gnss),
        antenna_(arguments.antenna.empty() ? antenna : Eigen::Vector3d(arguments.antenna.data())) {
    if (!antenna_.allFinite()) throw std::invalid_argument("degen: --antenna must be finite");
  }

  void add(const std::vector<degen::GnssFix>& fixes) { fixes_.insert(fixes_.end(), fixes.begin(), fixes.end()); }

  /// Each goes to the next pose, with the way back from there as a part of the antenna's arm.
  [[nodiscard]] std::vector<degen::PositionFix> fixes_along(const degen::Trajectory& run) {
    if (!fixes_.empty()) choose_origin();
    std::vector<degen::PositionFix> along;
    for (const degen::GnssFix& fix : fixes_) {
      const std::optional<Eigen::Isometry3d> pose = run.at(fix.time, time_slack);
      if (!pose) continue;
      degen::PositionFix& local = along.emplace_back();
      local.pose_index = std::lower_bound(run.times.begin(), run.times.end() - 1, fix.time) - run.times.begin();
      local.antenna = run.poses[local.pose_index].inverse() * (*pose * antenna_);
      const bool has_height = std::isfinite(fix.altitude);
      frame_.Forward(fix.latitude, fix.longitude, has_height ? fix.altitude : frame_.HeightOrigin(), local.position.x(),
                     local.position.y(), local.position.z());
      Eigen::Vector3d deviation =
          fix.deviation.minCoeff() > 0 ? fix.deviation : Eigen::Vector3d(usual, usual, 2 * usual);
      if (!has_height) deviation.z() = unknown;
      local.covariance = deviation.cwiseMax(least).cwiseMin(unknown).cwiseAbs2().asDiagonal();
    }
    return along;
  }

  /// After the optimisation.
  void check(const std::vector<degen::PositionFix>& used, const std::vector<Eigen::Isometry3d>& poses) const {
    if (fixes_.empty()) return;
    if (used.empty()) {
      throw degen::ReadError(name_, "its times, from " + cli::fixed(fixes_.front().time, 3) +
                                        " s, do not meet the scans'; the poses were written without it");
    }
    const auto wild = std::count_if(used.begin(), used.end(), [&](const degen::PositionFix& fix) {
      const Eigen::Vector3d error = poses[fix.pose_index] * fix.antenna - fix.position;
      return error.dot(fix.covariance.inverse() * error) > wild_deviations * wild_deviations;
    });
    const auto shows_heading = [&](const degen::PositionFix& fix) {
      const Eigen::Vector3d apart = poses[fix.pose_index].translation() - poses[used[0].pose_index].translation();
      return apart.head<2>().squaredNorm() > wild_deviations * wild_deviations * fix.covariance(0, 0);
    };
    if (std::none_of(used.begin(), used.end(), shows_heading))
      cli::complain("warning: " + name_ + ": its fixes lie too close together to show where north is");
    if (wild > 0) {
      cli::complain("warning: " + name_ + ": " + std::to_string(wild) + " of " + std::to_string(used.size()) +
                    " fixes disagree with the run, and count for little");
    }
  }

  [[nodiscard]] std::string describe(std::size_t used) const {
    if (used == 0) return "";
    return "; " + std::to_string(used) + " fixes; poses are east, north and up of latitude " +
           cli::fixed(frame_.LatitudeOrigin(), 8) + ", longitude " + cli::fixed(frame_.LongitudeOrigin(), 8) +
           ", altitude " + cli::fixed(frame_.HeightOrigin(), 3);
  }

 private:
  static constexpr double time_slack = 0.11;  ///< Seconds that a fix may lie outside the run: about one sweep.
  static constexpr double usual = 1.5;        ///< Metres of deviation, level, for a plain receiver that states none;
  static constexpr double least = 0.02;       ///< for the best RTK;
  static constexpr double unknown = 1000;     ///< and for what was not measured.
  static constexpr double wild_deviations = 6;

  void choose_origin() {
    const degen::GnssFix& origin = first_sound_fix();
    if (!std::isfinite(origin.altitude))
      cli::complain("warning: " + name_ + ": has no altitude; heights are the odometry's");
    frame_.Reset(origin.latitude, origin.longitude, std::isfinite(origin.altitude) ? origin.altitude : 0);
  }

  /// The first that has two others near it. From a wild one, the frame's up would be another place's.
  [[nodiscard]] const degen::GnssFix& first_sound_fix() const {
    constexpr double near = 0.01;  // Degrees.
    const auto are_near = [&](std::size_t a, std::size_t b) {
      return std::hypot(fixes_[a].latitude - fixes_[b].latitude, fixes_[a].longitude - fixes_[b].longitude) < near;
    };
    for (std::size_t i = 0; i + 2 < fixes_.size(); ++i) {
      if (are_near(i, i + 1) && are_near(i, i + 2)) return fixes_[i];
    }
    return fixes_.front();
  }

  std::string name_;
  std::vector<degen::GnssFix> fixes_;
  Eigen::Vector3d antenna_;
  GeographicLib::LocalCartesian frame_;
};

}  // namespace lidar_slam
