#pragma once

#include <Eigen/Geometry>

namespace speed {

/// The usual per-point loop for H and b. Returns a number that depends on all of both.
template <class Scalar>
double eigen_loop(const float* points, const float* normals, const float* residuals, long count) {
  Eigen::Matrix<Scalar, 6, 6> hessian = Eigen::Matrix<Scalar, 6, 6>::Zero();
  Eigen::Matrix<Scalar, 6, 1> gradient = Eigen::Matrix<Scalar, 6, 1>::Zero();
  for (long i = 0; i < count; ++i) {
    const Eigen::Matrix<Scalar, 3, 1> p = Eigen::Vector3f::Map(points + 3 * i).cast<Scalar>();
    const Eigen::Matrix<Scalar, 3, 1> n = Eigen::Vector3f::Map(normals + 3 * i).cast<Scalar>();
    const Eigen::Matrix<Scalar, 3, 1> arm = p.cross(n);
    Eigen::Matrix<Scalar, 6, 1> row;
    row << arm.x(), arm.y(), arm.z(), n.x(), n.y(), n.z();
    hessian.noalias() += row * row.transpose();
    gradient += row * static_cast<Scalar>(residuals[i]);
  }
  return hessian.sum() + gradient.sum();
}

/// The float loop, built with -march=native.
double native_eigen_loop(const float* points, const float* normals, const float* residuals, long count);

}  // namespace speed
