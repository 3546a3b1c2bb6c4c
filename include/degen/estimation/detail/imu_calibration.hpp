#pragma once

#include <cmath>
#include <optional>

#include "degen/estimation/detail/force_alignment.hpp"
#include "degen/estimation/detail/inertial_model.hpp"
#include "degen/estimation/detail/turn_alignment.hpp"

namespace degen::detail {

/// An IMU's axes, clock, unit and sign. Gross errors are found in closed form, and the filter refines the rest.
template <class = void>
class ImuCalibration {
 public:
  explicit ImuCalibration(const ImuOptions& options) : declared_(options.lidar_in_imu) {
    frame_.rotation = declared_.linear().transpose();
    frame_.declared_shift = options.time_shift;
  }

  [[nodiscard]] const ImuFrame& frame() const { return frame_; }

  /// Whether the turns show other axes than the present ones, but not which.
  [[nodiscard]] bool has_unknown_axes() const { return has_unknown_axes_; }

  static void initialize(Belief& belief) {
    belief.reset(Part::mount, 3, first_turn);
    belief.reset(Part::imu_shift, 1, first_shift);
  }

  /// Takes a step that the scene has held. Returns whether the frame has changed, so that all else must start again.
  bool learn(const ImuLog<>& log, const Interval& interval, const Eigen::Isometry3d& motion, const InertialStep& step,
             bool doubts_forces, Belief& belief) {
    forces_.add(motion, step.mean_force + belief.part<3>(Part::accel_bias), interval.duration);
    const bool has_news = turns_.add(interval, so3_log(motion.linear()), [&](double start, double end) {
      const std::optional<ImuSample> mean =
          log.mean_between(start - frame_.declared_shift, end - frame_.declared_shift);
      const bool is_whole = mean && log.reaches(end - frame_.declared_shift);
      return is_whole ? std::optional<Eigen::Vector3d>((end - start) * mean->angular_velocity) : std::nullopt;
    });
    const bool is_realigned = has_news && realign(belief);
    if (!is_realigned && !(doubts_forces && forces_.is_negated())) return false;
    frame_.force_sign *= is_realigned ? 1 : -1;
    forces_ = {};
    return true;
  }

  void skip_step() { forces_.interrupt(); }

  /// What has been corrected, if it is more than a careful user leaves.
  [[nodiscard]] Fault gyro_fault(const Belief& belief) const {
    if (frame_.rate_unit != 1) return Fault::unit;
    const double turned = so3_log(frame_.to_lidar(belief) * declared_.linear()).norm();
    if (has_unknown_axes_ || turned > notable_turn + 2 * mount_deviation(belief)) return Fault::mount;
    const double deviation = std::sqrt(belief.variance(Part::imu_shift));
    return std::abs(belief.mean[Part::imu_shift]) > notable_shift + 2 * deviation ? Fault::clock : Fault::none;
  }

  void report(const Belief& belief, Calibration& calibration) const {
    if (has_unknown_axes_) return;
    if (belief.variance(Part::imu_shift) < square(known_shift)) calibration.imu_time_shift = frame_.shift(belief);
    if (mount_deviation(belief) < known_turn)
      calibration.lidar_in_imu = make_pose(frame_.to_lidar(belief).transpose(), declared_.translation());
  }

 private:
  static constexpr double first_shift = 0.03;         ///< Seconds: the deviation of a driver's stamps.
  static constexpr double first_turn = 1 * degree;    ///< And of a mount that was measured with a ruler.
  static constexpr double notable_shift = 0.03;       ///< Seconds,
  static constexpr double notable_turn = 5 * degree;  ///< and radians, from which on the user is told.
  static constexpr double known_shift = 0.005;        ///< Deviations, in seconds
  static constexpr double known_turn = 0.5 * degree;  ///< and radians, under which an estimate is given out.
  static constexpr double linear_turn = 4 * degree;   ///< The deviation that the filter can start from.

  static double mount_deviation(const Belief& belief) {
    return std::sqrt(
        std::max({belief.variance(Part::mount), belief.variance(Part::mount + 1), belief.variance(Part::mount + 2)}));
  }

  /// Takes the simplest explanation that does clearly better than the present one.
  bool realign(Belief& belief) {
    const Eigen::Matrix3d axes = frame_.to_lidar(belief);
    const double present = turns_.misfit(frame_.rate_unit * axes, belief.mean[Part::imu_shift]);
    has_unknown_axes_ = false;
    if (!turns_.may_improve_on(present)) return false;
    TurnAlignment<>::Fit fit = turns_.fit_shift(frame_.rate_unit * axes);
    double unit = frame_.rate_unit;
    bool turns_axes = false;
    for (const double tried : {1.0, degree}) {
      const TurnAlignment<>::Fit rescaled = turns_.fit_shift(tried * axes);
      const TurnAlignment<>::Fit turned = turns_.fit_axes(tried);
      const bool needs_turn = turns_.is_better(turned, rescaled.misfit);
      if (!turns_.is_better(needs_turn ? turned : rescaled, fit.misfit)) continue;
      fit = needs_turn ? turned : rescaled;
      unit = tried;
      turns_axes = needs_turn;
    }
    const bool is_gross = unit != frame_.rate_unit ||
                          std::abs(fit.shift - belief.mean[Part::imu_shift]) > notable_shift ||
                          so3_log(fit.map / unit * axes.transpose()).norm() > notable_turn;
    if (!is_gross || !turns_.is_better(fit, present)) return false;
    has_unknown_axes_ = turns_axes && turns_.axes_deviation(fit) > linear_turn;
    if (has_unknown_axes_) return false;
    frame_.rotation = fit.map / unit;
    frame_.rate_unit = unit;
    belief.mean.segment<3>(Part::mount).setZero();
    if (fit.shift_deviation < first_shift) belief.mean[Part::imu_shift] = fit.shift;
    initialize(belief);
    if (turns_axes) belief.widen(Part::mount, 3, square(linear_turn));
    return true;
  }

  Eigen::Isometry3d declared_;
  ImuFrame frame_;
  TurnAlignment<> turns_;
  ForceAlignment<> forces_;
  bool has_unknown_axes_ = false;
};

}  // namespace degen::detail
