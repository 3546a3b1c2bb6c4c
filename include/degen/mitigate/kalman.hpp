#pragma once

#include <Eigen/LU>

#include "degen/core/scalar_view.hpp"

namespace degen {

struct KalmanUpdate {
  Eigen::VectorXd correction;  ///< To add to the state.
  Eigen::MatrixXd covariance;  ///< After the update.
};

/// P2d-DO's weighted Kalman update, in time linear in the number of points.
///
/// `jacobian` has a row for each point, over the states from `first_state` on; the state may be larger. An innovation
/// is the observation minus its prediction, and `noise` its standard deviation. A weight scales both a point's
/// innovation and its row; no weights means ones. Rows that are not finite are skipped.
///
/// With A = sum w^2 J'J / noise^2, the gain's N x N inverse becomes that of I + A P, which needs no inverse of A or P.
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
  const Matrix& prior = covariance.template cast<Real>();
  const Matrix cross = prior.middleCols(first_state, observed);
  const Matrix gain =
      cross *
      Matrix(Matrix::Identity(observed, observed) + information * cross.middleRows(first_state, observed)).inverse();
  // Joseph's form, which stays positive when thousands of points shrink the covariance by many digits.
  Matrix kept = Matrix::Identity(prior.rows(), prior.cols());
  kept.middleCols(first_state, observed) -= gain * information;
  const Matrix posterior = kept * prior * kept.transpose() + gain * information * gain.transpose();
  return {gain * pull, (posterior + posterior.transpose()) / 2};
}

}  // namespace degen
