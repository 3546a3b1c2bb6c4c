#pragma once

#include <functional>
#include <vector>

#include "degen/detect/detectors.hpp"

// What a user can hand to register_scans() and Odometry in place of our own. A part may keep state.

namespace degen {

/// One iteration of a registration. All but the pose, the target and the last scan is in the scan's frame.
struct Iteration {
  int number = 0;                                          ///< From 0, in each registration.
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  ///< At which the pairs were found.
  Vector6d to_guess = Vector6d::Zero();                    ///< The step that would reach the guess.
  Correspondences pairs;
  System system;                                         ///< Of the pairs, once they are weighted.
  std::function<std::vector<Eigen::Vector3d>()> target;  ///< Copies the points that are matched against.
  /// Copies an odometry's last scan, in the target's frame. Without an odometry, that is the target.
  std::function<std::vector<Eigen::Vector3d>()> last_scan = {};
};

/// Gives a factor for the weight of each row of the pairs.
using Weighting = std::function<Eigen::VectorXd(const Iteration&)>;

/// Gives the twist to move the pose by, on the right.
using StepRule = std::function<Vector6d(const Iteration&, const Detection&)>;

/// Each part that is set takes the place of the preset of the same name in RegistrationOptions.
struct Parts {
  Detector detector;  ///< Called each time the kernel shrinks, so a few times a scan.
  Weighting weights;  ///< Called in each iteration, as is the step.
  StepRule step;
};

}  // namespace degen
