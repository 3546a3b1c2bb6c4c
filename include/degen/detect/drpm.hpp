#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/point_view.hpp"
#include "degen/detect/detection.hpp"

namespace degen {

struct DrpmOptions {
  double point_noise = 0.03;    ///< Standard deviation of a point, metres.
  double normal_noise = 0.05;   ///< Standard deviation of a normal's tilt to any one side, radians.
  double signal_to_noise = 10;  ///< How far an eigenvalue's signal must exceed its noise.
};

/// Gives each eigenvector u of H the probability that its eigenvalue is signal. The score is the least of them.
///
/// Noise changes a point's J u by a variance a. The eigenvalue then holds noise of mean sum(a) and variance
/// sum(2 a^2 + 4 a (J u)^2), which must stay under eigenvalue / (1 + signal_to_noise).
///
/// Hatleskog and Alexis, "Probabilistic Degeneracy Detection for Point-to-Plane Error Minimization".
Detection detect_drpm(const PointView& points, const PointView& normals, const DrpmOptions& options = {});

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/detect/detail/pairs.hpp"

namespace degen {

DEGEN_INLINE Detection detect_drpm(const PointView& points, const PointView& normals, const DrpmOptions& options) {
  detail::require(detail::is_non_negative(options.point_noise) && detail::is_non_negative(options.normal_noise) &&
                      detail::is_non_negative(options.signal_to_noise),
                  "degen: DRPM's options must not be negative");
  const detail::CheckedHessian hessian = detail::hessian_of_pairs(points, normals);
  if (hessian.status != Status::ok) return detail::failed(hessian.status);
  const detail::SymmetricEigen<6> eigen(hessian.matrix);
  double mean[6] = {};
  double variance[6] = {};
  detail::for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
    for (int k = 0; k < 6; ++k) {
      const Vector6d u = eigen.vectors.col(k);
      const Eigen::Vector3d motion = detail::motion_at(u, p);
      const double a = detail::square(options.point_noise) * n.cross(u.head<3>()).squaredNorm() +
                       detail::square(options.normal_noise) * n.cross(motion).squaredNorm();
      mean[k] += a;
      variance[k] += 2 * a * a + 4 * a * detail::square(n.dot(motion));
    }
  });
  Vector6d probabilities;

  for (int k = 0; k < 6; ++k) {
    const double signal =
        (eigen.values[k] - detail::eigenvalue_floor * eigen.values[5]) / (1 + options.signal_to_noise);
    probabilities[k] =
        std::erfc((mean[k] - signal) / std::sqrt(std::max(2 * variance[k], detail::square(detail::negligible)))) / 2;
  }
  return detail::make_detection(eigen.vectors, probabilities, probabilities.minCoeff());
}

}  // namespace degen

#endif
