#pragma once

#include <algorithm>

#include "degen/detect/p2d.hpp"
#include "degen/mitigate/kalman.hpp"
#include "degen/mitigate/weights.hpp"
#include "degen/registration/fusion.hpp"

// Chen et al., "P2d-DO: Degeneracy Optimization for LiDAR SLAM With Point-to-Distribution Detection Factors".

namespace degen {

/// A Weighting: p2d_weights() against the target's adaptive voxels.
class P2dDoWeighting {
 public:
  explicit P2dDoWeighting(const P2dOptions& options = {}, const AdaptiveVoxelOptions& voxel_options = {})
      : options_(options), voxel_options_(voxel_options) {}

  /// The paper scales both a residual and its row, hence the square.
  Eigen::VectorXd operator()(const Iteration& iteration) {
    if (iteration.number == 0) target_ = AdaptiveVoxels(iteration.target(), voxel_options_);
    return p2d_weights(p2d_factors(iteration.pairs.points, target_, iteration.pose, options_).points).cwiseAbs2();
  }

 private:
  P2dOptions options_;
  AdaptiveVoxelOptions voxel_options_;
  AdaptiveVoxels target_;
};

/// A Fusion: the iterated Kalman update, against a prediction that is as unsure as the recent ones were.
class P2dDoFusion {
 public:
  /// The noise of one point, in metres.
  explicit P2dDoFusion(double noise = 0.05) : noise_(noise) {
    detail::require(detail::is_positive(noise), "degen: the noise must be positive");
  }

  Registration operator()(const Prediction& prediction, const Matcher& match) const {
    const double shift2 = detail::square(std::max(prediction.doubt, least_doubt));
    const Matrix6d P =
        detail::make_twist(Eigen::Vector3d::Constant(shift2 / detail::square(lever)), Eigen::Vector3d::Constant(shift2))
            .asDiagonal();
    return match(prediction.pose(), [&](const Iteration& iteration, const Detection& /*verdict*/) -> Vector6d {
      const Matrix6d A = iteration.system.H / detail::square(noise_);
      const Vector6d pull = -iteration.system.b / detail::square(noise_) - A * iteration.to_guess;
      return iteration.to_guess + detail::kalman_update(P, A, pull).first;
    });
  }

 private:
  static constexpr double least_doubt = 0.03;  ///< Metres: no prediction is surer.
  static constexpr double lever = 10;          ///< Metres at which a doubt in the attitude equals that in the position.

  double noise_;
};

}  // namespace degen
