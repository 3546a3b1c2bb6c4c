#pragma once

#include <deque>
#include <optional>

#include "messages.hpp"
#include "twist_frame.hpp"

// Gives another system's odometry, of ROS 1 or ROS 2, the covariance that a verdict implies.

namespace degen_ros {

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
  /// Adds to the covariances of the pose and the twist. The twist comes out along the child frame's axes, and is taken
  /// from the poses if the source leaves it at zero or contradicts them. `time` is the message's stamp in seconds.
  /// False for a message that is not finite, which must not reach a filter.
  template <class Odometry>
  bool fill(Odometry& message, double time, const ScanCovariance& scan) {
    const std::optional<Eigen::Isometry3d> pose = pose_of(message.pose.pose.position, message.pose.pose.orientation);
    auto& twist = message.twist.twist;
    const degen::Vector6d given = (degen::Vector6d() << vector_of(twist.angular), vector_of(twist.linear)).finished();
    if (!pose || !given.allFinite()) return false;
    gives_twist_ = gives_twist_ || !given.isZero(0);
    remember(time, *pose);
    check_twist(given);

    // The robot has turned since the scan, and what is free has not.
    const Eigen::Isometry3d scan_in_world =
        scan.mount ? pose_at(scan.time) * *scan.mount : Eigen::Isometry3d::Identity();
    const degen::Matrix6d to_body = degen::adjoint(pose->inverse() * scan_in_world);
    const degen::Matrix6d of_pose = to_body * scan.covariance * to_body.transpose();
    add_covariance(of_pose, *pose, message.pose.covariance);

    // A velocity is the difference of two poses over their time.
    const double step = recent_.size() > 1 && !keeps_twist() ? time - recent_[recent_.size() - 2].time : usual_period;
    const degen::Matrix6d doubt =
        keeps_twist() ? turn_into_child_frame(given, pose->linear(), message.twist) : take_from_poses(message.twist);
    add_covariance(2 / (step * step) * of_pose + doubt, Eigen::Isometry3d::Identity(), message.twist.covariance);
    return true;
  }

  /// What is done to the source's twist, in words; empty while it is passed on as it comes.
  [[nodiscard]] std::string twist_note() const {
    if (!gives_twist_) return "";
    if (!keeps_twist()) return "its twist contradicts its poses, and is taken from them";
    if (!linear_.is_in_world() && !angular_.is_in_world()) return "";
    return "its twist is along the world's axes, and is turned into the child frame";
  }

 private:
  static constexpr double usual_period = 0.1;     ///< Seconds between two scans.
  static constexpr double memory = 5;             ///< Seconds: longer than a verdict lasts.
  static constexpr double linear_stretch = 0.2;   ///< Metres: ten times the noise of a matcher's position.
  static constexpr double angular_stretch = 0.1;  ///< Radians: ten times the noise of its heading.

  struct TimedPose {
    double time;
    Eigen::Isometry3d pose;
  };

  /// Drivers write -1 or NaN for "unknown".
  static degen::Matrix6d known_part(const degen::Matrix6d& own) {
    return own.allFinite() && own.diagonal().minCoeff() >= 0 ? own : degen::Matrix6d::Zero();
  }

  /// The source's own covariance stays in.
  template <class Array>
  static void add_covariance(const degen::Matrix6d& covariance, const Eigen::Isometry3d& pose, Array& numbers) {
    Eigen::Map<degen::Matrix6d> sum(numbers.data());
    const degen::Matrix6d own = known_part(sum);
    degen::to_ros_covariance(covariance, pose, numbers);
    sum += own;
  }

  [[nodiscard]] bool keeps_twist() const { return gives_twist_ && !linear_.is_refuted() && !angular_.is_refuted(); }

  void check_twist(const degen::Vector6d& given) {
    const TimedPose& to = recent_.back();
    const TimedPose& from = recent_[recent_.size() > 1 ? recent_.size() - 2 : 0];
    // Until then, a twist of zero is no claim.
    const double seconds = gives_twist_ ? to.time - from.time : 0;
    const Eigen::Matrix3d axes = to.pose.linear();
    const Eigen::AngleAxisd turn(axes * from.pose.linear().transpose());
    angular_.add(given.head<3>(), axes, turn.angle() * turn.axis(), seconds);
    linear_.add(given.tail<3>(), axes, to.pose.translation() - from.pose.translation(), seconds);
  }

  /// Turns the source's own covariance too. Returns the covariance that doubt about the frame adds.
  template <class TwistWithCovariance>
  degen::Matrix6d turn_into_child_frame(const degen::Vector6d& given, const Eigen::Matrix3d& axes,
                                        TwistWithCovariance& message) const {
    degen::Matrix6d turn = degen::Matrix6d::Identity();  // In ROS's order: the linear part first.
    if (linear_.is_in_world()) turn.topLeftCorner<3, 3>() = axes.transpose();
    if (angular_.is_in_world()) turn.bottomRightCorner<3, 3>() = axes.transpose();
    set_xyz(message.twist.linear, turn.topLeftCorner<3, 3>() * given.tail<3>());
    set_xyz(message.twist.angular, turn.bottomRightCorner<3, 3>() * given.head<3>());
    Eigen::Map<degen::Matrix6d> own(message.covariance.data());
    own = turn * known_part(own) * turn.transpose();

    degen::Matrix6d doubt = degen::Matrix6d::Zero();
    doubt.topLeftCorner<3, 3>() = angular_.doubt();
    doubt.bottomRightCorner<3, 3>() = linear_.doubt();
    return doubt;
  }

  /// Returns the covariance that this adds: the change since the last step bounds both the velocity's lag, and the
  /// spike that a closed loop makes.
  template <class TwistWithCovariance>
  degen::Matrix6d take_from_poses(TwistWithCovariance& message) const {
    const degen::Vector6d velocity = velocity_before(0);
    const degen::Vector6d change = velocity - velocity_before(1);
    set_xyz(message.twist.angular, velocity.head<3>());
    set_xyz(message.twist.linear, velocity.tail<3>());
    return recent_.size() > 1 ? degen::Matrix6d(change * change.transpose()) : no_certainty();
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
  TwistFrame linear_{linear_stretch};
  TwistFrame angular_{angular_stretch};
};

}  // namespace degen_ros
