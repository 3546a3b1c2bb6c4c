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
  const double point_variance = detail::square(options.point_noise);
  const double normal_variance = detail::square(options.normal_noise);
  // A row an eigenvector, so that the compiler can take several at once. For a unit n, |n x v|^2 = |v|^2 - (n.v)^2.
  using Six = Eigen::Array<double, 6, 1>;
  const Eigen::Array<double, 6, 6> u = eigen.vectors.transpose();
  const Six turns2 = u.leftCols<3>().square().rowwise().sum();
  Six mean = Six::Zero();
  Six variance = Six::Zero();
  detail::for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
    for (int k = 0; k < 6; ++k) {
      const double x = u(k, 1) * p.z() - u(k, 2) * p.y() + u(k, 3);  // The point's motion.
      const double y = u(k, 2) * p.x() - u(k, 0) * p.z() + u(k, 4);
      const double z = u(k, 0) * p.y() - u(k, 1) * p.x() + u(k, 5);
      const double into2 = detail::square(n.x() * x + n.y() * y + n.z() * z);
      const double about2 = detail::square(n.x() * u(k, 0) + n.y() * u(k, 1) + n.z() * u(k, 2));
      const double a = point_variance * (turns2[k] - about2) + normal_variance * (x * x + y * y + z * z - into2);
      mean[k] += a;
      variance[k] += 2 * a * a + 4 * a * into2;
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
