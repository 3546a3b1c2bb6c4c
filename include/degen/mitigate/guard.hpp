#pragma once

#include "degen/geometry/deskew.hpp"
#include "degen/mitigate/detail/guard_interface.hpp"
#include "degen/mitigate/hold.hpp"
#include "degen/mitigate/steps.hpp"

namespace degen {

/// Keeps any scan matcher from sliding, and leaves it alone where the scene holds the pose. Use one for a run:
///
///     const Eigen::Isometry3d guess = guard.predict(info);       // or your own
///     const Eigen::Isometry3d found = my_matcher(sweep, guess);
///     const degen::Correction fixed = guard.correct(sweep, guess, found);
///
/// Poses are the sensor's in the matcher's map, and sweeps are in the sensor's frame. It keeps a thin map of its
/// own, of what lies within 120 m.
class Guard {
 public:
  /// A template, so that a file which makes none compiles none of its engine.
  template <class Lazy = void>
  explicit Guard(const GuardOptions& options = {}) : engine_(detail::make_guard<Lazy>(options)) {}

  /// Takes a raw IMU sample. Add those up to a sweep's end before predicting it, and give the sweep's time.
  void add_imu(const ImuSample& sample) { engine_->add_imu(sample); }

  /// Takes the LiDAR's pose by another odometry, at that odometry's own rate, in place of SweepInfo::prior. Add those
  /// up to a sweep's end before predicting it, and give the sweep's time. Four or more within a sweep deskew it.
  void add_prior(double time, const Eigen::Isometry3d& pose) { engine_->add_prior(time, pose); }

  /// The next sweep's pose: by the calibrated prior, the IMU, or constant velocity. It goes on from the last
  /// correction. Give point times only if the sweep that follows is not yet deskewed.
  Eigen::Isometry3d predict(const SweepInfo& info = {}) { return engine_->predict(info); }

  /// The predicted sweep with its motion taken out, by the IMU, a fast prior or else at constant velocity: for your
  /// scan matcher. judge() and correct() take the sweep as it came. Unusable points come out as zeros.
  Eigen::Matrix3Xd deskew(const PointView& sweep, const Eigen::Isometry3d& guess) {
    return engine_->deskew(sweep, guess);
  }

  /// The smoothed verdict before matching, for a matcher that acts inside its solver. Finish with correct(guess,
  /// found). It may be called again with a better pose, which then deskews the sweep better.
  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) { return engine_->judge(sweep, guess); }

  /// The same in place of predict(), for a matcher that makes its own guess. Along free directions, Guard's prior or
  /// IMU then takes that guess's place.
  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess, const SweepInfo& info) {
    return engine_->judge(sweep, guess, info);
  }

  /// Corrects the pose that the matcher found from `guess`. Put the sweep into its map at the corrected pose.
  Correction correct(const PointView& sweep, const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    judge(sweep, guess);
    return correct(guess, found);
  }

  /// The same, for the sweep that judge() was given.
  Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    return engine_->correct(guess, found);
  }

  /// After correct(), for a Kalman filter whose pose was `found`: its state and covariance, once it has given up what
  /// it believed along the directions that Guard has decided, and has taken Guard's pose and velocity there. `velocity`
  /// is the filter's, in the frame of the layout's translation, and starts at `velocity_column` of its state.
  [[nodiscard]] KalmanUpdate filter_update(const Eigen::MatrixXd& covariance, const Eigen::Vector3d& velocity,
                                           Eigen::Index velocity_column, const Layout& layout,
                                           const PoseColumns& pose = {}) const {
    return engine_->filter_update(covariance, velocity, velocity_column, layout, pose);
  }

  /// After correct(), for a factor graph or a filter that weighs it itself. The residuals count from `pose`.
  [[nodiscard]] StepMeasurement measurement(const Eigen::Isometry3d& pose, const Layout& layout = {}) const {
    return engine_->measurement(pose, layout);
  }

  /// Says that you have moved the latest pose to this one: after a filter's update, a closed loop or a
  /// relocalisation, or before the first sweep, where it does not start at the identity.
  void relocate(const Eigen::Isometry3d& pose) { engine_->relocate(pose); }

  /// The latest corrected pose.
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return engine_->pose(); }

  /// What the latest predict() expected, by each source.
  [[nodiscard]] const Prediction& prediction() const { return engine_->prediction(); }
  [[nodiscard]] const ImuFilter& imu() const { return engine_->imu(); }

  /// As of the latest correction.
  [[nodiscard]] const Health& health() const { return engine_->health(); }
  [[nodiscard]] Calibration calibration() const { return engine_->calibration(); }
  [[nodiscard]] double error_bound() const { return engine_->error_bound(); }

  void reset() { engine_->reset(); }

 private:
  detail::Boxed<detail::GuardInterface> engine_;
};

}  // namespace degen

#ifndef DEGEN_COMPILED
#include "degen/mitigate/detail/guard_engine.hpp"
#endif
