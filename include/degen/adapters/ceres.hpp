#pragma once

#include <ceres/ceres.h>

#include <Eigen/Cholesky>

#include "degen/mitigate/uncertainty.hpp"

// Ceres factors on poses that are two parameter blocks each: a position, and a quaternion in Eigen's order x y z w.

namespace degen {
namespace detail {

template <class T>
using Vector3 = Eigen::Matrix<T, 3, 1>;

/// W with W' W = information.
template <int Size>
Eigen::Matrix<double, Size, Size> whitening(const Eigen::Matrix<double, Size, Size>& information) {
  const Eigen::LLT<Eigen::Matrix<double, Size, Size>> factors(information);
  require(all_finite(information) && factors.info() == Eigen::Success,
          "degen: an uncertainty must be finite and positive definite");
  return factors.matrixU();
}

/// The twist e in: inverse(a) b = motion exp(e), to first order in its turn.
struct MotionError {
  Eigen::Vector3d shift;
  Eigen::Quaternion<double, Eigen::DontAlign> turn;
  Eigen::Matrix<double, 6, 6, Eigen::DontAlign> weights;

  template <class T>
  bool operator()(const T* position_a, const T* rotation_a, const T* position_b, const T* rotation_b,
                  T* residual) const {
    const Eigen::Quaternion<T> to_a = Eigen::Quaternion<T>(rotation_a).conjugate();
    const Eigen::Quaternion<T> back = turn.conjugate().cast<T>();
    const Eigen::Quaternion<T> error = back * to_a * Eigen::Quaternion<T>(rotation_b);
    Eigen::Matrix<T, 6, 1> twist;
    twist << error.vec() * T(error.w() < T(0) ? -2 : 2),
        back * (to_a * (Vector3<T>(position_b) - Vector3<T>(position_a)) - shift);
    Eigen::Matrix<T, 6, 1>::Map(residual) = weights * twist;
    return true;
  }
};

struct PositionError {
  Eigen::Vector3d measured;
  Eigen::Vector3d antenna;
  Eigen::Matrix3d weights;

  template <class T>
  bool operator()(const T* position, const T* rotation, T* residual) const {
    Vector3<T>::Map(residual) =
        weights * (Vector3<T>(position) + Eigen::Quaternion<T>(rotation) * antenna.cast<T>() - measured);
    return true;
  }
};

}  // namespace detail

/// Six residuals on the blocks (position a, rotation a, position b, rotation b), for motion = inverse(a) b. Ceres takes
/// ownership.
inline ceres::CostFunction* relative_pose_cost(const Eigen::Isometry3d& motion, const Uncertainty& uncertainty) {
  detail::require(detail::all_finite(motion), "degen: the motion must be finite");
  const detail::MotionError error{motion.translation(), Eigen::Quaterniond(motion.linear()),
                                  detail::whitening(uncertainty.information)};
  return new ceres::AutoDiffCostFunction<detail::MotionError, 6, 3, 4, 3, 4>(new detail::MotionError(error));
}

/// Three residuals on the blocks (position, rotation), for the measured position of a point in the pose's frame.
inline ceres::CostFunction* position_cost(const Eigen::Vector3d& position, const Eigen::Matrix3d& covariance,
                                          const Eigen::Vector3d& antenna = Eigen::Vector3d::Zero()) {
  detail::require(detail::all_finite(position) && detail::all_finite(antenna), "degen: a position must be finite");
  const detail::PositionError error{position, antenna, detail::whitening<3>(covariance.inverse())};
  return new ceres::AutoDiffCostFunction<detail::PositionError, 3, 3, 4>(new detail::PositionError(error));
}

}  // namespace degen
