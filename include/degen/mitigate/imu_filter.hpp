#pragma once

#include <optional>
#include <utility>

#include "degen/mitigate/detail/estimator.hpp"
#include "degen/mitigate/kalman.hpp"
#include "degen/mitigate/uncertainty.hpp"

namespace degen {

/// Guard's Kalman filter, with nothing but an IMU and poses: add() the samples, and for each sweep advance() and then
/// correct(). It learns the velocity, gravity, both biases, the mount's rotation and the time shift, and starts by
/// itself, at rest or moving. Poses and motions are the LiDAR's.
class ImuFilter {
 public:
  explicit ImuFilter(const ImuOptions& options = {}) : ImuFilter(options, true) {}

  /// A raw sample, in any order. Acceleration may be in g. Bad samples are skipped.
  void add(const ImuSample& sample) { estimator_.add_imu(sample); }

  /// Goes on to a time in seconds, and returns the motion since the last one; nothing where samples are missing.
  /// `first_velocity`, in the LiDAR's frame, is what to start from if this call starts the filter.
  std::optional<Eigen::Isometry3d> advance(double time, const Eigen::Vector3d& first_velocity = {0, 0, 0}) {
    if (!detail::is_finite(time)) return std::nullopt;
    const bool follows_last_call = detail::SweepClock::follows(time, std::exchange(last_asked_, time));
    if (estimator_.has_pose() && !follows_last_call && !detail::SweepClock::follows(time, estimator_.interval().end))
      return std::nullopt;
    if (estimator_.is_open()) estimator_.update_by_imu_alone();
    const bool starts = !estimator_.imu().has_started();
    if (starts && detail::all_finite(first_velocity)) estimator_.assume_velocity(first_velocity);
    estimator_.predict(time, std::nullopt);
    const detail::InertialStep* const step = estimator_.imu().step();
    std::optional<Eigen::Isometry3d> motion = step != nullptr ? std::optional(step->motion) : std::nullopt;
    if (starts && !motion) estimator_.update_by_imu_alone();
    refresh();
    return motion;
  }

  /// Takes the pose that was found for the present time. A free direction teaches it nothing.
  void correct(const Eigen::Isometry3d& found, const Uncertainty& uncertainty) {
    if (!detail::all_finite(found) || !detail::all_finite(uncertainty.covariance)) return;
    if (!estimator_.is_open()) return relocate(found);
    estimator_.update(detail::fix_of(found, uncertainty.covariance));
    refresh();
  }

  /// Moves the pose, and with it the map's frame.
  void relocate(const Eigen::Isometry3d& pose) {
    estimator_.relocate(pose * this->pose().inverse() * estimator_.pose());
    refresh();
  }

  /// The motion from now until some seconds later, or earlier: what deskews a sweep. Nothing where samples are missing.
  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_over(double seconds) const {
    return estimator_.motion_by_imu(seconds);
  }

  [[nodiscard]] Eigen::Isometry3d pose() const { return estimator_.pose_by_imu(); }

  /// Of that pose against the map, as in Uncertainty.
  [[nodiscard]] Matrix6d covariance() const { return estimator_.pose_covariance(); }

  /// The IMU's own, in the map's frame.
  [[nodiscard]] const ImuState& state() const { return state_; }
  [[nodiscard]] const Eigen::Vector3d& gyro_bias() const { return gyro_bias_; }
  [[nodiscard]] const Eigen::Vector3d& accel_bias() const { return accel_bias_; }

 private:
  friend class Guard;

  ImuFilter(const ImuOptions& options, bool calibrates_prior) : estimator_(options, calibrates_prior) { refresh(); }

  /// The estimator works along the LiDAR's axes.
  void refresh() {
    const detail::Belief& belief = estimator_.belief();
    const Eigen::Matrix3d to_lidar = estimator_.imu().calibration().frame().to_lidar(belief);
    const Eigen::Isometry3d lidar = pose();
    state_ = {lidar * detail::make_pose(to_lidar, estimator_.imu().place()),
              lidar.linear() * estimator_.imu_state().velocity, lidar.linear() * estimator_.imu_state().gravity};
    gyro_bias_ = to_lidar.transpose() * belief.part<3>(detail::Part::gyro_bias);
    accel_bias_ = to_lidar.transpose() * belief.part<3>(detail::Part::accel_bias);
  }

  detail::Estimator estimator_;
  double last_asked_ = 0;  ///< One odd time is skipped; a second that follows it is of a new clock.
  ImuState state_;
  Eigen::Vector3d gyro_bias_;
  Eigen::Vector3d accel_bias_;
};

}  // namespace degen
