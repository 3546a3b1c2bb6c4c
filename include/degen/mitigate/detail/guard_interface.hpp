#pragma once

#include "degen/detect/analyze_host.hpp"
#include "degen/estimation/health.hpp"
#include "degen/estimation/prediction.hpp"
#include "degen/mitigate/correction.hpp"

namespace degen::detail {

/// What Guard asks of its engine.
class GuardInterface {
 public:
  virtual void add_imu(const ImuSample& sample) = 0;
  virtual void add_prior(double time, const Eigen::Isometry3d& pose) = 0;
  virtual Eigen::Isometry3d predict(const SweepInfo& info) = 0;
  virtual Eigen::Matrix3Xd deskew(const PointView& sweep, const Eigen::Isometry3d& guess) = 0;
  virtual const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) = 0;
  virtual const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess, const SweepInfo& info) = 0;
  virtual Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) = 0;
  [[nodiscard]] virtual StepMeasurement measurement(const Eigen::Isometry3d& pose, const Layout& layout) const = 0;
  [[nodiscard]] virtual KalmanUpdate filter_update(const Eigen::MatrixXd& covariance, const Eigen::Vector3d& velocity,
                                                   Eigen::Index velocity_column, const Layout& layout,
                                                   const PoseColumns& pose) const = 0;
  virtual void relocate(const Eigen::Isometry3d& pose) = 0;
  [[nodiscard]] virtual const Eigen::Isometry3d& pose() const = 0;
  [[nodiscard]] virtual const Prediction& prediction() const = 0;
  [[nodiscard]] virtual const ImuFilter& imu() const = 0;
  [[nodiscard]] virtual const Health& health() const = 0;
  [[nodiscard]] virtual Calibration calibration() const = 0;
  [[nodiscard]] virtual double error_bound() const = 0;
  virtual void reset() = 0;

 protected:
  ~GuardInterface() = default;
};

template <class Lazy>
Boxed<GuardInterface> make_guard(const GuardOptions& options);

}  // namespace degen::detail
