#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

namespace degen_ros {

/// Finds out along which axes an odometry gives a velocity, linear or angular. ROS asks for the child frame's, but DLIO
/// and LIO-SAM give their linear one along the world's. Both readings are integrated over a stretch of motion, and
/// the one that ends where the poses do gets a vote.
class TwistFrame {
 public:
  /// The length of a stretch, in metres or radians.
  explicit TwistFrame(double stretch) : stretch_(stretch) {}

  /// `axes` are the child frame's in the world. `moved` is what the poses say of the last `seconds`, along the world's
  /// axes. No seconds start a run.
  void add(const Eigen::Vector3d& velocity, const Eigen::Matrix3d& axes, const Eigen::Vector3d& moved, double seconds) {
    sum_.as_child += seconds * (axes_ * velocity_ + axes * velocity) / 2;
    sum_.as_world += seconds * (velocity_ + velocity) / 2;
    sum_.by_poses += moved;
    sum_.seconds += seconds;
    velocity_ = velocity;
    axes_ = axes;
    const double length = std::max(sum_.by_poses.norm(), sum_.as_child.norm());
    if (seconds <= 0 || sum_.seconds > longest) {
      sum_ = {};
      unexplained_.setZero();
    } else if (length >= stretch_) {
      vote(length);
      sum_ = {};
    }
  }

  [[nodiscard]] bool is_in_world() const { return for_world_ > 0; }

  /// Whether it agrees with the poses in neither frame: it is in a third, or in other units, or left at zero.
  [[nodiscard]] bool is_refuted() const { return misfits_ >= decisive; }

  /// A covariance for the latest velocity, along the child frame's axes. It reaches the other reading until the votes
  /// have decided, and the poses' own velocity where neither reading did.
  [[nodiscard]] Eigen::Matrix3d doubt() const {
    const Eigen::Vector3d missed = axes_.transpose() * unexplained_;
    const Eigen::Vector3d apart = axes_.transpose() * velocity_ - velocity_;
    return missed * missed.transpose() + (std::abs(for_world_) < decisive ? 1.0 : 0.0) * apart * apart.transpose();
  }

 private:
  static constexpr double longest = 5;      ///< Seconds. Over more, a standing robot's bias adds up to a stretch.
  static constexpr double tolerance = 0.3;  ///< Of a stretch: what a velocity's lag and the poses' noise may miss by.
  static constexpr double margin = 0.1;     ///< Of a stretch: a lead that noise seldom gives to the wrong reading.
  static constexpr int decisive = 3;        ///< Votes. A closed loop spoils one stretch.
  static constexpr int most_votes = 10;     ///< So that a source which changes is followed within a few metres.

  struct Stretch {
    Eigen::Vector3d as_child = Eigen::Vector3d::Zero();
    Eigen::Vector3d as_world = Eigen::Vector3d::Zero();
    Eigen::Vector3d by_poses = Eigen::Vector3d::Zero();
    double seconds = 0;
  };

  void vote(double length) {
    const double child_miss = (sum_.as_child - sum_.by_poses).norm() / length;
    const double world_miss = (sum_.as_world - sum_.by_poses).norm() / length;
    const bool fits = std::min(child_miss, world_miss) < tolerance;
    misfits_ = std::clamp(misfits_ + (fits ? -1 : 1), 0, most_votes);
    if (fits && std::abs(child_miss - world_miss) > margin)
      for_world_ = std::clamp(for_world_ + (world_miss < child_miss ? 1 : -1), -most_votes, most_votes);
    unexplained_.setZero();
    if (!fits) unexplained_ = (sum_.by_poses - (is_in_world() ? sum_.as_world : sum_.as_child)) / sum_.seconds;
  }

  double stretch_;
  Stretch sum_;
  Eigen::Vector3d velocity_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d axes_ = Eigen::Matrix3d::Identity();
  Eigen::Vector3d unexplained_ = Eigen::Vector3d::Zero();  ///< The velocity that the last stretch missed by.
  int for_world_ = 0;                                      ///< Votes, less those for the child frame.
  int misfits_ = 0;
};

}  // namespace degen_ros
