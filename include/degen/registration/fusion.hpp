#pragma once

#include <functional>
#include <optional>

#include "degen/registration/options.hpp"

namespace degen {

/// What the odometry expects of a sweep before it is matched. Motions start at the last pose, and are in its frame.
struct Prediction {
  Eigen::Isometry3d last_pose = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();       ///< By the calibrated prior, else by velocity.
  Eigen::Isometry3d by_velocity = Eigen::Isometry3d::Identity();  ///< At constant velocity.
  std::optional<Eigen::Isometry3d> by_prior;                      ///< As the prior claims it.
  double duration = 0;                                            ///< Seconds since the last sweep.
  double doubt = 0;                                               ///< Metres that `motion` may be off by.

  [[nodiscard]] Eigen::Isometry3d pose() const { return last_pose * motion; }
};

/// Matches the sweep against the map, from a guess. A step rule that is set takes the place of the options' own.
using Matcher = std::function<Registration(const Eigen::Isometry3d& guess, const StepRule& step)>;

/// How the prediction enters an odometry's pose: it calls the matcher once, and gives the sweep's result. The plainest
/// returns match(prediction.pose(), {}).
using Fusion = std::function<Registration(const Prediction& prediction, const Matcher& match)>;

}  // namespace degen
