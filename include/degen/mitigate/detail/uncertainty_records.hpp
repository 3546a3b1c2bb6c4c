#pragma once

#include "degen/core/types.hpp"

namespace degen {

struct UncertaintyOptions {
  double free_deviation = 10;  ///< Metres of motion: the standard deviation along a free direction.
  double min_noise = 0.001;    ///< Metres: residuals count as at least this large, root mean square.
  double cluster_size = 1.5;   ///< Metres: errors of correspondences this close together may be correlated.
};

/// Of the twist e in: true pose = estimate * se3_exp(e). Both are finite and positive definite, and each other's
/// inverse.
struct Uncertainty {
  Matrix6d covariance = Matrix6d::Identity();
  Matrix6d information = Matrix6d::Identity();
};

}  // namespace degen
