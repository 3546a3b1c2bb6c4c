#pragma once

#include <Eigen/LU>
#include <utility>

#include "degen/core/scalar_view.hpp"

namespace degen {

struct KalmanUpdate {
  Eigen::VectorXd correction;  ///< To add to the state.
  Eigen::MatrixXd covariance;  ///< After the update.
};

namespace detail {

/// The Kalman update in information form, for the states from `first` on: A = J' inv(R) J, and pull = J' inv(R) z.
/// The gain's N x N inverse becomes that of I + A P, which needs no inverse of A or P.
template <class Matrix, class Vector>
std::pair<Vector, Matrix> kalman_update(const Matrix& P, const Matrix& A, const Vector& pull, Eigen::Index first = 0) {
  const Eigen::Index n = A.rows();
  const Matrix cross = P.middleCols(first, n);
  const Matrix observed = cross.middleRows(first, n);
  const Matrix gain = cross * Matrix(Matrix::Identity(n, n) + A * observed).inverse();
  const Matrix taken = gain * A;
  // Joseph's form, which stays positive when thousands of points shrink the covariance by many digits.
  Matrix kept = Matrix::Identity(P.rows(), P.cols());
  kept.middleCols(first, n) -= taken;
  const Matrix posterior = kept * P * kept.transpose() + taken * gain.transpose();
  return {gain * pull, (posterior + posterior.transpose()) / 2};
}

}  // namespace detail

/// P2d-DO's weighted Kalman update, in time linear in the number of points.
///
/// `jacobian` has a row for each point, over the states from `first_state` on; the state may be larger. An innovation
/// is the observation minus its prediction, and `noise` its standard deviation. A weight scales both a point's
/// innovation and its row; no weights means ones. Rows that are not finite are skipped.
template <class Covariance, class Jacobian>
KalmanUpdate weighted_kalman_update(const Eigen::MatrixBase<Covariance>& covariance,
                                    const Eigen::MatrixBase<Jacobian>& jacobian, const ScalarView& innovations,
                                    const ScalarView& weights, double noise, Eigen::Index first_state = 0) {
  // These types depend on the arguments', so that only files that call this function pay for compiling them.
  using Real = decltype(typename Covariance::Scalar{} * double{});
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;
  const Eigen::Index observed = jacobian.cols();
  detail::require(
      covariance.rows() == covariance.cols() && first_state >= 0 && first_state + observed <= covariance.rows(),
      "degen: the Jacobian's columns must lie within a square covariance");
  detail::require(innovations.size() == jacobian.rows() && (weights.empty() || weights.size() == jacobian.rows()),
                  "degen: there must be one innovation and one weight for each row");
  detail::require(detail::is_positive(noise), "degen: the noise must be positive");
  const auto& rows = jacobian.derived().eval();
  Matrix information = Matrix::Zero(observed, observed);
  Vector pull = Vector::Zero(observed);
  Vector row(observed);
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    const double scale = (weights.empty() ? 1 : weights[i]) / noise;
    row = scale * rows.row(i).transpose().template cast<Real>();
    if (!detail::all_finite(row) || !detail::is_finite(innovations[i])) continue;
    information.noalias() += row * row.transpose();
    pull += scale * innovations[i] * row;
  }
  auto [correction, posterior] =
      detail::kalman_update<Matrix>(covariance.template cast<Real>(), information, pull, first_state);
  return {std::move(correction), std::move(posterior)};
}

}  // namespace degen
