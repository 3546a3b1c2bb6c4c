#pragma once

#include <utility>

#include "degen/detect/p2d.hpp"
#include "degen/mitigate/kalman.hpp"
#include "degen/mitigate/weights.hpp"
#include "degen/registration/fusion.hpp"

// Chen et al., "P2d-DO: Degeneracy Optimization for LiDAR SLAM With Point-to-Distribution Detection Factors".

namespace degen {

/// A Weighting: p2d_weights() of the pairs' residuals, against the last scan's adaptive voxels.
class P2dDoWeighting {
 public:
  explicit P2dDoWeighting(const P2dOptions& options = {}, const AdaptiveVoxelOptions& voxel_options = {})
      : options_(options), voxel_options_(voxel_options) {}

  /// The paper scales both a residual and its row, hence the square.
  Eigen::VectorXd operator()(const Iteration& iteration);

 private:
  P2dOptions options_;
  AdaptiveVoxelOptions voxel_options_;
  AdaptiveVoxels target_;
};

/// A Fusion: the iterated Kalman update. The pose's covariance is the IMU's, or else carried on from the last sweep.
class P2dDoFusion {
 public:
  /// The noise of one point, in metres.
  explicit P2dDoFusion(double noise = 0.05);

  Registration operator()(const Prediction& prediction, const Matcher& match);

 private:
  static constexpr double prior_share = 0.01;   ///< Of a step, by which wheels or a camera err,
  static constexpr double least_shift = 0.001;  ///< and at least these metres.
  static constexpr double acceleration = 2;     ///< Metres a second squared, that constant velocity does not know of.
  static constexpr double first_speed = 10;     ///< Metres a second, before any is known.
  static constexpr double lever = 2;  ///< Metres at which an error in the attitude equals that in the position.

  Matrix6d process_noise(const Prediction& prediction);

  /// The correction and the covariance after it. The errors count from the prediction, while the residuals are those
  /// at the iteration's pose.
  [[nodiscard]] std::pair<Vector6d, Matrix6d> update_at(const Iteration& iteration, const Matrix6d& P) const;

  double noise_;
  Matrix6d covariance_ = Matrix6d::Zero();
  std::size_t sweeps_ = 0;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Eigen::VectorXd P2dDoWeighting::operator()(const Iteration& iteration) {
  if (iteration.number == 0)
    target_ = AdaptiveVoxels(iteration.last_scan ? iteration.last_scan() : iteration.target(), voxel_options_);
  const Correspondences& pairs = iteration.pairs;
  return p2d_weights(p2d_factors(pairs.points, target_, iteration.pose, options_, pairs.residuals).points).cwiseAbs2();
}

DEGEN_INLINE P2dDoFusion::P2dDoFusion(double noise) : noise_(noise) {
  detail::require(detail::is_positive(noise), "degen: the noise must be positive");
}

DEGEN_INLINE Registration P2dDoFusion::operator()(const Prediction& prediction, const Matcher& match) {
  const Matrix6d F = adjoint(prediction.motion.inverse());
  const Matrix6d P = prediction.covariance && !prediction.by_prior
                         ? *prediction.covariance
                         : Matrix6d(F * covariance_ * F.transpose() + process_noise(prediction));
  covariance_ = P;
  Registration result = match(prediction.pose(), [&](const Iteration& iteration, const Detection& /*verdict*/) {
    const auto [correction, posterior] = update_at(iteration, P);
    covariance_ = posterior;
    return Vector6d(iteration.to_guess + correction);
  });
  // The last step may have been that of a try which was thrown away.
  if (result.status == Status::lost) covariance_ = P;
  if (result.status == Status::ok)
    covariance_ = (Matrix6d::Identity() + P * result.system.H / detail::square(noise_)).inverse() * P;
  return result;
}

DEGEN_INLINE Matrix6d P2dDoFusion::process_noise(const Prediction& prediction) {
  const double by_velocity = prediction.duration * (++sweeps_ > 2 ? acceleration * prediction.duration : first_speed);
  const double shift =
      prediction.by_prior ? least_shift + prior_share * detail::movement_of(se3_log(prediction.motion)) : by_velocity;
  return detail::variances_of(shift / lever, shift);
}

DEGEN_INLINE std::pair<Vector6d, Matrix6d> P2dDoFusion::update_at(const Iteration& iteration, const Matrix6d& P) const {
  const System system = iteration.pairs.system();
  const double information = 1 / detail::square(noise_);
  return detail::kalman_update<6, 6>(P, information * system.H,
                                     -information * (system.b + system.H * iteration.to_guess));
}

}  // namespace degen

#endif
