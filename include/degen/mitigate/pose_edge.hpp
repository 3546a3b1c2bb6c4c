#pragma once

#include <cstddef>

#include "degen/mitigate/uncertainty.hpp"

namespace degen {

/// A measured motion between two of a run's poses, for a pose graph.
struct PoseEdge {
  std::size_t from = 0;
  std::size_t to = 0;
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();  ///< poses[from].inverse() * poses[to].
  Uncertainty uncertainty = {};
};

/// Deviations of a random walk: each is what one metre of way adds, and a hundred metres add ten times that.
struct DriftOptions {
  double shift = 0.01;      ///< Metres, along what the scene holds.
  double turn = 0.001;      ///< Radians.
  double free_shift = 0.2;  ///< Metres, along what is free, where the prediction stands in.
  double free_turn = 0.01;  ///< Radians.
};

/// The uncertainty of an odometry's step, from that of the pose that it ends at. A free direction is as unsure as a
/// prediction is, and a held one drifts more than a single match shows.
inline Uncertainty step_uncertainty(const Eigen::Isometry3d& step, const Uncertainty& of_pose,
                                    const DriftOptions& options = {}) {
  constexpr double least_way = 0.01;  // Metres: a sensor that stands still drifts too.
  detail::require(detail::is_positive(options.shift) && detail::is_positive(options.turn) &&
                      detail::is_positive(options.free_shift) && detail::is_positive(options.free_turn),
                  "degen: drift options must be positive");
  detail::require(detail::all_finite(step) && detail::all_finite(of_pose.information),
                  "degen: a step and its uncertainty must be finite");
  const double way = std::max(detail::movement_of(se3_log(step)), least_way);
  const auto variances = [way](double turn, double shift) -> Vector6d {
    return way * detail::make_twist({turn, turn, turn}, {shift, shift, shift}).cwiseAbs2();
  };
  Matrix6d information = of_pose.information;
  information.diagonal() += variances(options.free_turn, options.free_shift).cwiseInverse();
  Matrix6d covariance = information.inverse();
  covariance.diagonal() += variances(options.turn, options.shift);
  return {covariance, covariance.inverse()};
}

}  // namespace degen
