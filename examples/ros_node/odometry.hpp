#pragma once

#include <deque>
#include <optional>

#include "messages.hpp"

// Gives another system's odometry, of ROS 1 or ROS 2, the covariance that a verdict implies.

namespace degen_ros {

inline constexpr double free_deviation = 10;  ///< Metres of motion, as in degen::UncertaintyOptions.

inline degen::Matrix6d no_certainty() { return free_deviation * free_deviation * degen::Matrix6d::Identity(); }

/// Of a twist in the scan's frame: the sum of s^2 v v' over the directions v, with s = deviation / sqrt(strength) for
/// one that is held. That is a matcher whose surfaces are all `deviation` metres off together. A 2D scan adds
/// nothing out of its plane.
inline degen::Matrix6d covariance_of(const Verdict& verdict, double deviation) {
  if (verdict.directions.empty()) return no_certainty();
  degen::Matrix6d covariance = degen::Matrix6d::Zero();
  for (const degen::Direction& one : verdict.directions) {
    const bool is_held = one.state != degen::State::free && one.strength > 0;
    const double s = is_held ? std::min(deviation / std::sqrt(one.strength), free_deviation) : free_deviation;
    covariance += s * s * one.twist * one.twist.transpose();
  }
  return covariance;
}

template <class Xyz>
Eigen::Vector3d vector_of(const Xyz& message) {
  return {message.x, message.y, message.z};
}

/// Nothing, unless they are a finite position and a rotation.
template <class Xyz, class Quaternion>
std::optional<Eigen::Isometry3d> pose_of(const Xyz& position, const Quaternion& orientation) {
  const Eigen::Quaterniond q(orientation.w, orientation.x, orientation.y, orientation.z);
  if (!vector_of(position).allFinite() || !q.coeffs().allFinite() || q.norm() < 0.5) return std::nullopt;
  return Eigen::Translation3d(vector_of(position)) * q.normalized();
}

/// What a scan says of a pose.
struct ScanCovariance {
  degen::Matrix6d covariance = no_certainty();  ///< In the scan's frame.
  double time = 0;                              ///< The scan's stamp, in seconds.
  /// The scan's frame in the odometry's child frame. Empty for a scan that is given in the odometry's own frame.
  std::optional<Eigen::Isometry3d> mount = Eigen::Isometry3d::Identity();
};

/// Use one for an odometry topic.
class CovarianceFiller {
 public:
  /// Adds to the covariances of the pose and the twist, and fills in a twist that the source leaves at zero. `time` is
  /// the message's stamp in seconds. False for a message that is not finite, which must not reach a filter.
  template <class Odometry>
  bool fill(Odometry& message, double time, const ScanCovariance& scan) {
    const std::optional<Eigen::Isometry3d> pose = pose_of(message.pose.pose.position, message.pose.pose.orientation);
    auto& twist = message.twist.twist;
    const degen::Vector6d given = (degen::Vector6d() << vector_of(twist.angular), vector_of(twist.linear)).finished();
    if (!pose || !given.allFinite()) return false;
    gives_twist_ = gives_twist_ || !given.isZero(0);
    remember(time, *pose);

    // The robot has turned since the scan, and what is free has not.
    const Eigen::Isometry3d scan_in_world =
        scan.mount ? pose_at(scan.time) * *scan.mount : Eigen::Isometry3d::Identity();
    const degen::Matrix6d to_body = degen::adjoint(pose->inverse() * scan_in_world);
    const degen::Matrix6d of_pose = to_body * scan.covariance * to_body.transpose();
    add_covariance(of_pose, *pose, message.pose.covariance);

    // A velocity is the difference of two poses over their time.
    const double step = recent_.size() > 1 && !gives_twist_ ? time - recent_[recent_.size() - 2].time : usual_period;
    degen::Matrix6d of_twist = 2 / (step * step) * of_pose;
    if (!gives_twist_) {
      // Its change since the last step bounds both its lag, and the spike that a closed loop makes.
      const degen::Vector6d velocity = velocity_before(0);
      const degen::Vector6d change = velocity - velocity_before(1);
      of_twist += recent_.size() > 1 ? degen::Matrix6d(change * change.transpose()) : no_certainty();
      set_xyz(twist.angular, velocity.head<3>());
      set_xyz(twist.linear, velocity.tail<3>());
    }
    add_covariance(of_twist, Eigen::Isometry3d::Identity(), message.twist.covariance);
    return true;
  }

 private:
  static constexpr double usual_period = 0.1;  ///< Seconds between two scans.
  static constexpr double memory = 5;          ///< Seconds: longer than a verdict lasts.

  struct TimedPose {
    double time;
    Eigen::Isometry3d pose;
  };

  /// The source's own covariance stays in, unless it is none: drivers write -1 or NaN for "unknown".
  template <class Array>
  static void add_covariance(const degen::Matrix6d& covariance, const Eigen::Isometry3d& pose, Array& numbers) {
    Eigen::Map<degen::Matrix6d> sum(numbers.data());
    const degen::Matrix6d own = sum;
    degen::to_ros_covariance(covariance, pose, numbers);
    if (own.allFinite() && own.diagonal().minCoeff() >= 0) sum += own;
  }

  void remember(double time, const Eigen::Isometry3d& pose) {
    if (!recent_.empty() && time <= recent_.back().time) recent_.clear();  // A bag has started again.
    recent_.push_back({time, pose});
    while (recent_.size() > 3 && recent_.front().time < time - memory) recent_.pop_front();
  }

  /// The nearest in time; the latest, for a scan on another clock.
  [[nodiscard]] const Eigen::Isometry3d& pose_at(double time) const {
    const auto nearest = std::min_element(recent_.begin(), recent_.end(), [&](const TimedPose& a, const TimedPose& b) {
      return std::abs(a.time - time) < std::abs(b.time - time);
    });
    return std::abs(nearest->time - time) < memory ? nearest->pose : recent_.back().pose;
  }

  /// Over the step that ended `back` poses ago; zero if there is none.
  [[nodiscard]] degen::Vector6d velocity_before(std::size_t back) const {
    if (recent_.size() < back + 2) return degen::Vector6d::Zero();
    const TimedPose& from = recent_[recent_.size() - back - 2];
    const TimedPose& to = recent_[recent_.size() - back - 1];
    return degen::se3_log(from.pose.inverse() * to.pose) / (to.time - from.time);
  }

  std::deque<TimedPose> recent_;
  bool gives_twist_ = false;
};

}  // namespace degen_ros
