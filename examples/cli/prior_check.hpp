#pragma once

#include <string>

#include "output.hpp"

namespace cli {

/// Holds a prior's steps against the scans', where those hold the pose.
class PriorCheck {
 public:
  void add(const degen::Prediction& prediction, const degen::Registration& result) {
    if (!prediction.by_prior || result.status != degen::Status::ok || result.report.degenerate()) return;
    const Eigen::Vector3d claimed = prediction.by_prior->translation();
    const Eigen::Vector3d seen = (prediction.last_pose.inverse() * result.pose).translation();
    if (std::max(claimed.norm(), seen.norm()) < least_step) return;
    ++steps_;
    claimed2_ += claimed.squaredNorm();
    seen2_ += seen.squaredNorm();
    product_ += claimed.dot(seen);
    lengths_ += claimed.norm() * seen.norm();
  }

  /// The likely cause, where they plainly disagree; else nothing.
  [[nodiscard]] std::string fault() const {
    if (steps_ < least_steps || claimed2_ + seen2_ - 2 * product_ < plain * plain * seen2_) return {};
    const double ratio = std::sqrt(claimed2_ / std::max(seen2_, 1e-12));
    const double cosine = product_ / std::max(lengths_, 1e-12);
    if (cosine > aligned && std::abs(ratio - 1) > plain / 2)
      return "its steps are " + fixed(ratio, 2) + " times as long; are they in metres, and at the scans' rate?";
    if (cosine < -aligned)
      return "it goes the opposite way; are its poses inverted, or the LiDAR mounted backwards (see --extrinsic)?";
    if (cosine <= aligned && lengths_ > 0)
      return "it points another way; is it another frame's, such as a camera's or the base's (see --extrinsic)?";
    return "its speed changes at other times; is its clock off, or are lines missing?";
  }

 private:
  static constexpr double least_step = 0.03;  ///< Metres: above a matcher's noise.
  static constexpr int least_steps = 4;
  static constexpr double plain = 0.35;    ///< Of the steps, root mean square. No odometry drifts so.
  static constexpr double aligned = 0.94;  ///< A cosine: 20 degrees.

  int steps_ = 0;
  double claimed2_ = 0;
  double seen2_ = 0;
  double product_ = 0;
  double lengths_ = 0;
};

}  // namespace cli
