#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/mitigate/detail/imu_errors.hpp"
#include "degen/mitigate/detail/imu_log.hpp"
#include "degen/mitigate/uncertainty.hpp"

namespace degen {

/// The defaults are a consumer part's. Where the samples show more noise, as under vibration, that is taken.
struct ImuOptions {
  Eigen::Isometry3d lidar_in_imu = Eigen::Isometry3d::Identity();  ///< The LiDAR's pose in the IMU's frame.
  double gyro_noise = 2e-4;                                        ///< Radians a second, over root hertz.
  double accel_noise = 2e-3;                                       ///< Metres a second squared, over root hertz.
  double gyro_walk = 2e-5;   ///< Radians a second by which the bias wanders in a second.
  double accel_walk = 5e-4;  ///< Metres a second squared, likewise.
};

/// An error-state Kalman filter over pose, velocity, both biases and gravity. Guard and Odometry each have one; on its
/// own, add() the samples, and for each sweep advance() and then correct(). It starts by itself, at rest or moving.
/// Poses and motions are the LiDAR's.
class ImuFilter {
 public:
  explicit ImuFilter(const ImuOptions& options = {}) : options_(options) {
    using detail::is_non_negative;
    detail::require(detail::all_finite(options.lidar_in_imu), "degen: the IMU's mount must be finite");
    detail::require(is_non_negative(options.gyro_noise) && is_non_negative(options.accel_noise) &&
                        is_non_negative(options.gyro_walk) && is_non_negative(options.accel_walk),
                    "degen: the IMU's noise must not be negative");
    state_.pose = options.lidar_in_imu.inverse();
  }

  /// A raw sample, on the sweeps' clock, in any order. Acceleration may be in g. Bad samples are skipped.
  void add(const ImuSample& sample) { log_.add(sample); }

  /// Goes on to a time in seconds, and returns the motion since the last one; nothing where samples are missing.
  /// `first_velocity`, in the LiDAR's frame, is what to start from if this call starts the filter.
  std::optional<Eigen::Isometry3d> advance(double time, const Eigen::Vector3d& first_velocity = {0, 0, 0}) {
    if (!detail::is_finite(time)) return std::nullopt;
    if (!time_ || std::abs(time - *time_) > longest_step) {
      start(time, first_velocity);
      return std::nullopt;
    }
    const Eigen::Isometry3d before = pose();
    const bool is_covered = propagate(time);
    log_.forget_before(time - longest_step);
    return is_covered ? std::optional(before.inverse() * pose()) : std::nullopt;
  }

  /// Takes the pose that was found for the present time. A free direction teaches it nothing.
  void correct(const Eigen::Isometry3d& found, const Uncertainty& uncertainty) {
    if (!detail::all_finite(found) || !detail::all_finite(uncertainty.covariance)) return;
    if (!time_) return relocate(found);
    const Eigen::Isometry3d measured = found * options_.lidar_in_imu.inverse();
    const Matrix6d to_imu = adjoint(options_.lidar_in_imu);
    const Matrix6d R =
        to_imu * uncertainty.covariance * to_imu.transpose() + detail::variances_of(pose_turn, pose_shift);
    const Matrix6d information = R.inverse();
    const Matrix6d free =
        Matrix6d(Matrix6d::Identity() + detail::variances_of(free_turn, free_shift) * information).inverse();
    errors_.bound(Errors::velocity, free.bottomRightCorner<3, 3>(), blind_velocity);
    errors_.bound(Errors::gravity, free.bottomRightCorner<3, 3>(), blind_gravity);
    const Vector6d surprise = se3_log(state_.pose.inverse() * measured);
    allow_for_jump(surprise, R);
    apply(errors_.update(surprise, information));
    // Along a free direction the map is laid at the found pose, so that pose is right by definition.
    move_body_to(state_.pose * se3_exp(free * se3_log(state_.pose.inverse() * measured)));
    errors_.anchor(free);
  }

  /// Moves the pose, and with it the map's frame.
  void relocate(const Eigen::Isometry3d& pose) { move_body_to(pose * options_.lidar_in_imu.inverse()); }

  /// The motion from now until some seconds later, or earlier: what deskews a sweep. Nothing where samples are missing.
  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_over(double seconds) const {
    if (!time_ || !(std::abs(seconds) <= longest_step)) return std::nullopt;
    ImuState state = state_;
    const bool is_covered = for_each_step(*time_ + seconds, [&](const std::optional<Reading>& reading, double dt) {
      if (reading) detail::advance(state, reading->sample, dt);
    });
    return is_covered ? std::optional(pose().inverse() * state.pose * options_.lidar_in_imu) : std::nullopt;
  }

  [[nodiscard]] Eigen::Isometry3d pose() const { return state_.pose * options_.lidar_in_imu; }

  /// Of that pose against the map, as in Uncertainty.
  [[nodiscard]] Matrix6d covariance() const {
    const Matrix6d to_lidar = adjoint(options_.lidar_in_imu.inverse());
    return to_lidar * errors_.of_pose() * to_lidar.transpose();
  }

  /// The IMU's own, in the map's frame.
  [[nodiscard]] const ImuState& state() const { return state_; }
  [[nodiscard]] const Eigen::Vector3d& gyro_bias() const { return gyro_bias_; }
  [[nodiscard]] const Eigen::Vector3d& accel_bias() const { return accel_bias_; }

 private:
  using Errors = detail::ImuErrors;
  using Reading = detail::ImuLog::Reading;

  static constexpr double longest_step = 3;  ///< Seconds between sweeps. After more, it starts again.

  // Deviations at the start, in metres, radians and seconds.
  static constexpr double first_speed = 10;        ///< A car's.
  static constexpr double first_gravity = 2;       ///< What the vehicle may be accelerating by.
  static constexpr double first_gyro_bias = 0.02;  ///< An uncalibrated consumer part's,
  static constexpr double first_accel_bias = 0.2;  ///< and likewise.

  // What a matcher's covariance leaves out.
  static constexpr double pose_turn = 0.05 * detail::degree;  ///< The errors that successive sweeps share,
  static constexpr double pose_shift = 0.01;                  ///< in radians and metres.
  static constexpr double map_turn = 0.01 * detail::degree;   ///< How far a map bends,
  static constexpr double map_shift = 0.003;                  ///< and stretches, over the root of a metre.
  static constexpr double free_turn = 0.03;                   ///< A pose that is less sure than this many radians,
  static constexpr double free_shift = 0.3;                   ///< or metres, is free.

  // Were these wider along a free direction, the least error in that direction would pass for a measurement of them.
  static constexpr double blind_velocity = 0.3;  ///< Metres a second.
  static constexpr double blind_gravity = 0.1;   ///< Metres a second squared.

  // What the samples leave out.
  static constexpr double scale_error = 0.002;    ///< Of a rate, over root hertz: gains, and axes that are not square.
  static constexpr double rate_curvature = 10;    ///< Times a gap squared: radians a second that interpolation misses,
  static constexpr double force_curvature = 50;   ///< and metres a second squared.
  static constexpr double jump_chi_squared = 50;  ///< Of six degrees of freedom: chance gives it once in 10^8.
  static constexpr double jump_rate = 3;          ///< The velocity may be off by a jump times this, each second.

  [[nodiscard]] Eigen::Vector3d in_body(const Eigen::Vector3d& vector) const {
    return state_.pose.linear().transpose() * vector;
  }

  /// Keeps the velocity and gravity as the body feels them.
  void move_body_to(const Eigen::Isometry3d& pose) {
    const Eigen::Isometry3d moved = detail::orthonormalized(pose);
    state_ = {moved, moved.linear() * in_body(state_.velocity), moved.linear() * in_body(state_.gravity)};
  }

  /// Calls visit(reading, dt) for each step from now to `end`, with the biases taken off. Returns whether all had one.
  template <class Visit>
  bool for_each_step(double end, const Visit& visit) const {
    bool is_covered = true;
    for (double now = time_.value_or(end), next = 0; (next = log_.next_stop(now, end)) != now; now = next) {
      std::optional<Reading> reading = log_.at((now + next) / 2);
      if (reading) {
        reading->sample.angular_velocity -= gyro_bias_;
        reading->sample.acceleration -= accel_bias_;
      }
      is_covered = is_covered && reading;
      visit(reading, next - now);
    }
    return is_covered;
  }

  /// Takes the mean force about that time for gravity's.
  void start(double time, const Eigen::Vector3d& velocity) {
    time_ = time - detail::ImuLog::longest_gap;
    Eigen::Vector3d gained = Eigen::Vector3d::Zero();
    double seconds = 0;
    for_each_step(time + detail::ImuLog::longest_gap, [&](const std::optional<Reading>& reading, double dt) {
      if (!reading) return;
      gained += dt * reading->sample.acceleration;
      seconds += dt;
    });
    time_ = seconds > 0 ? std::optional(time) : std::nullopt;
    if (!time_) return;
    state_.velocity = pose().linear() * (detail::all_finite(velocity) ? velocity : Eigen::Vector3d(0, 0, 0));
    state_.gravity = state_.pose.linear() * Eigen::Vector3d(-gained / seconds);
    errors_ = {};
    errors_.widen(Errors::velocity, detail::square(first_speed));
    errors_.widen(Errors::gravity, detail::square(first_gravity));
    errors_.widen(Errors::gyro_bias, detail::square(first_gyro_bias));
    errors_.widen(Errors::accel_bias, detail::square(first_accel_bias));
  }

  /// Through a gap it coasts, and grows unsure. A time that runs backwards only sets the clock.
  bool propagate(double time) {
    using detail::square;
    const double last = time_.value_or(time);
    const detail::ImuLog::Noise shown = log_.noise_between(last - detail::ImuLog::longest_gap, time);
    const bool is_covered =
        time > last && for_each_step(time, [&](const std::optional<Reading>& given, double dt) {
          const Reading reading =
              given.value_or(Reading{detail::coasting_reading(state_), 2 * detail::ImuLog::longest_gap});
          const ImuState before = state_;
          detail::advance(state_, reading.sample, dt);
          const double missed = square(square(reading.gap)) * reading.gap;
          const double gyro = std::max(shown.gyro, square(options_.gyro_noise)) + square(rate_curvature) * missed +
                              square(scale_error) * reading.sample.angular_velocity.squaredNorm();
          const double accel = std::max(shown.accel, square(options_.accel_noise)) + square(force_curvature) * missed;
          errors_.propagate(before.pose.inverse() * state_.pose, in_body(state_.velocity), in_body(state_.gravity), dt,
                            gyro / dt, accel / dt);
          errors_.widen(Errors::gyro_bias, square(options_.gyro_walk) * dt);
          errors_.widen(Errors::accel_bias, square(options_.accel_walk) * dt);
          errors_.widen(Errors::attitude, square(map_turn) * state_.velocity.norm() * dt);
          errors_.widen(Errors::position, square(map_shift) * state_.velocity.norm() * dt);
        });
    time_ = time;
    return is_covered;
  }

  /// A wrong match, a knock, or a closed loop: the pose follows at once, and the velocity is learnt again.
  void allow_for_jump(const Vector6d& surprise, const Matrix6d& R) {
    if (surprise.dot(Matrix6d(errors_.of_pose() + R).inverse() * surprise) < jump_chi_squared) return;
    errors_.widen(Errors::attitude, surprise.head<3>().squaredNorm());
    errors_.widen(Errors::position, surprise.tail<3>().squaredNorm());
    errors_.widen(Errors::velocity, detail::square(jump_rate) * surprise.tail<3>().squaredNorm());
  }

  void apply(const Errors::Vector& correction) {
    const auto part = [&](Errors::Part first) { return Eigen::Vector3d(correction.data() + first); };
    state_.velocity += state_.pose.linear() * part(Errors::velocity);
    state_.gravity += state_.pose.linear() * part(Errors::gravity);
    gyro_bias_ += part(Errors::gyro_bias);
    accel_bias_ += part(Errors::accel_bias);
    move_body_to(state_.pose * se3_exp(detail::make_twist(part(Errors::attitude), part(Errors::position))));
  }

  ImuOptions options_;
  detail::ImuLog log_;
  std::optional<double> time_;
  ImuState state_;
  Eigen::Vector3d gyro_bias_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_bias_ = Eigen::Vector3d::Zero();
  Errors errors_;
};

}  // namespace degen
