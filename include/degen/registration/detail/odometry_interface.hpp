#pragma once

#include "degen/estimation/health.hpp"
#include "degen/registration/methods.hpp"

namespace degen::detail {

/// What Odometry asks of its engine.
class OdometryInterface {
 public:
  virtual void add_imu(const ImuSample& sample) = 0;
  virtual void add_prior(double time, const Eigen::Isometry3d& pose) = 0;
  virtual Registration update(const PointView& whole_sweep, const SweepInfo& info) = 0;
  virtual void relocate(const Eigen::Isometry3d& pose) = 0;
  [[nodiscard]] virtual const Eigen::Isometry3d& pose() const = 0;
  [[nodiscard]] virtual std::size_t map_size() const = 0;
  [[nodiscard]] virtual const Prediction& prediction() const = 0;
  [[nodiscard]] virtual const ImuFilter& imu() const = 0;
  [[nodiscard]] virtual const Health& health() const = 0;
  [[nodiscard]] virtual Calibration calibration() const = 0;
  [[nodiscard]] virtual double error_bound() const = 0;
  [[nodiscard]] virtual const Report& sweep_report() const = 0;
  [[nodiscard]] virtual Surfaces sweep_surfaces() const = 0;
  virtual void reset() = 0;

 protected:
  ~OdometryInterface() = default;
};

template <class Lazy>
Boxed<OdometryInterface> make_odometry(const OdometryOptions& options);

}  // namespace degen::detail
