#pragma once

#include "degen/geometry/deskew.hpp"
#include "degen/mitigate/guard.hpp"
#include "degen/registration/detail/odometry_interface.hpp"

namespace degen {

/// LiDAR odometry: Guard's own fit, without a host. The first pose is the identity.
///
/// With any part other than the default, it is an ICP of those parts, and Guard's filter only predicts.
class Odometry {
 public:
  /// A template, so that a file which makes none compiles none of its engine.
  template <class Lazy = void>
  explicit Odometry(const OdometryOptions& options = OdometryOptions())
      : engine_(detail::make_odometry<Lazy>(options)) {}

  /// Takes a raw IMU sample. Add those up to a sweep's end before it, and give the sweep's time.
  void add_imu(const ImuSample& sample) { engine_->add_imu(sample); }

  /// Takes a pose of another odometry at its own rate, as Guard::add_prior() does.
  void add_prior(double time, const Eigen::Isometry3d& pose) { engine_->add_prior(time, pose); }

  /// Takes the next sweep, in the sensor's frame. A bad one, or one that is `lost`, gives a status and the predicted
  /// pose. The uncertainty is that of the pose against the map.
  Registration update(const PointView& sweep, const SweepInfo& info = {}) { return engine_->update(sweep, info); }

  /// Moves the latest pose to this one, and the map with it: after a closed loop, or before the first sweep.
  void relocate(const Eigen::Isometry3d& pose) { engine_->relocate(pose); }

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return engine_->pose(); }
  [[nodiscard]] std::size_t map_size() const { return engine_->map_size(); }

  /// What was expected of the last sweep, by each source.
  [[nodiscard]] const Prediction& prediction() const { return engine_->prediction(); }
  [[nodiscard]] const ImuFilter& imu() const { return engine_->imu(); }

  /// As of the last sweep.
  [[nodiscard]] const Health& health() const { return engine_->health(); }
  [[nodiscard]] Calibration calibration() const { return engine_->calibration(); }
  [[nodiscard]] double error_bound() const { return engine_->error_bound(); }

  /// What analyze() made of the last sweep alone, and the surfaces that it found. Only with FeatureKind::patches.
  [[nodiscard]] const Report& sweep_report() const { return engine_->sweep_report(); }
  [[nodiscard]] Surfaces sweep_surfaces() const { return engine_->sweep_surfaces(); }

  void reset() { engine_->reset(); }

 private:
  detail::Boxed<detail::OdometryInterface> engine_;
};

}  // namespace degen

#ifndef DEGEN_COMPILED
#include "degen/registration/detail/odometry_engine.hpp"
#endif
