// A Ceres problem whose unknowns are the coordinates of the report's six directions; the free ones are held constant.

#include <ceres/ceres.h>
#include <ceres/rotation.h>

#include <numeric>

#include "host.hpp"

namespace ceres_recipe {

/// The distance of a point from its plane, both in the sensor frame, after the step directions * y.
struct PlaneDistance {
  host::Match match;
  degen::Matrix6d directions;

  template <class T>
  bool operator()(const T* y, T* residual) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const Eigen::Matrix<T, 6, 1> twist = directions.cast<T>() * Eigen::Matrix<T, 6, 1>::Map(y);
    const Vector point = match.point.cast<T>();
    Vector turned;
    ceres::AngleAxisRotatePoint(twist.data(), point.data(), turned.data());
    residual[0] = match.normal.cast<T>().dot(turned + twist.template tail<3>() - match.target.cast<T>());
    return true;
  }
};

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  const degen::Detection verdict = degen::analyze(problem.scan);
  std::vector<int> free(use_degen ? verdict.free_count : 0);
  std::iota(free.begin(), free.end(), 0);
  Eigen::Isometry3d pose = problem.prediction;
  for (int round = 0; round < 15; ++round) {
    degen::Vector6d y = degen::Vector6d::Zero();
    ceres::Problem least_squares;
    for (const host::Match& match : host::match(problem, pose)) {
      const host::Match local{match.point, pose.inverse() * match.target, pose.linear().transpose() * match.normal};
      least_squares.AddResidualBlock(
          new ceres::AutoDiffCostFunction<PlaneDistance, 1, 6>(new PlaneDistance{local, verdict.directions}), nullptr,
          y.data());
    }
#if CERES_VERSION_MAJOR * 100 + CERES_VERSION_MINOR >= 201
    least_squares.SetManifold(y.data(), new ceres::SubsetManifold(6, free));
#else
    least_squares.SetParameterization(y.data(), new ceres::SubsetParameterization(6, free));
#endif
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_QR;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &least_squares, &summary);
    pose = pose * degen::se3_exp(verdict.directions * y);
  }
  return pose;
}

}  // namespace ceres_recipe

int main() { return host::compare(ceres_recipe::solve); }
