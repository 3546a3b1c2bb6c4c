#pragma once

#include <Eigen/LU>
#include <utility>

#include "degen/core/scalar_view.hpp"
#include "degen/core/se3.hpp"

namespace degen {

struct KalmanUpdate {
  Eigen::VectorXd correction;  ///< To add to the state.
  Eigen::MatrixXd covariance;  ///< After the update.
};

namespace detail {

/// The covariance of a twist whose turns and shifts have these deviations.
/// The Kalman update in information form, for the states from `first` on: A = J' inv(R) J, and pull = J' inv(R) z.
/// The gain's N x N inverse becomes that of I + A P, which needs no inverse of A or P.
/// States are few, so the lazy products are as fast as blocked ones, and compile far faster.
template <int States, int Observed>
auto kalman_update(const Eigen::Matrix<double, States, States>& P, const Eigen::Matrix<double, Observed, Observed>& A,
                   const Eigen::Matrix<double, Observed, 1>& pull, Eigen::Index first = 0) {
  using Matrix = Eigen::Matrix<double, States, States>;
  using Tall = Eigen::Matrix<double, States, Observed>;
  using Small = Eigen::Matrix<double, Observed, Observed>;
  const Eigen::Index n = A.rows();
  const Tall cross = P.template middleCols<Observed>(first, n);
  const Small observed = cross.template middleRows<Observed>(first, n);
  const Small inverse = Small(Small::Identity(n, n) + A * observed).inverse();
  const Tall gain = cross.lazyProduct(inverse);
  const Tall taken = gain.lazyProduct(A);
  // Joseph's form, which stays positive when thousands of points shrink the covariance by many digits.
  Matrix kept = Matrix::Identity(P.rows(), P.cols());
  kept.template middleCols<Observed>(first, n) -= taken;
  const Matrix half = kept.lazyProduct(P);
  const Matrix posterior = half.lazyProduct(kept.transpose()) + taken.lazyProduct(gain.transpose());
  return std::pair<Eigen::Matrix<double, States, 1>, Matrix>{gain.lazyProduct(pull),
                                                             (posterior + posterior.transpose()) / 2};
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
  constexpr int states = Covariance::RowsAtCompileTime;
  constexpr int columns =
      states == Eigen::Dynamic || Jacobian::ColsAtCompileTime > states ? Eigen::Dynamic : Jacobian::ColsAtCompileTime;
  using Matrix = Eigen::Matrix<double, columns, columns>;
  using Vector = Eigen::Matrix<double, columns, 1>;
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
    row = scale * rows.row(i).transpose().template cast<double>();
    if (!detail::all_finite(row) || !detail::is_finite(innovations[i])) continue;
    information.noalias() += row * row.transpose();
    pull += scale * innovations[i] * row;
  }
  const auto [correction, posterior] =
      detail::kalman_update<states, columns>(covariance.template cast<double>(), information, pull, first_state);
  return {correction, posterior};
}

}  // namespace degen
