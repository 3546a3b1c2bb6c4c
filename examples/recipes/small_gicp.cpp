// small_gicp, with degen::SmallGicpFactor as the third argument of its Registration template. docs/filters.md has the
// lines in small_gicp's own types, with those that keep its map.

#include <Eigen/Cholesky>
#include <degen/adapters/small_gicp.hpp>

#include "host.hpp"

namespace small_gicp_recipe {

/// Stands in for Registration<PointToPlaneICPFactor, Reduction, GeneralFactor> and its Levenberg-Marquardt optimizer:
/// rotation first, applied on the right, with each residual weighted by diag(n).
template <class GeneralFactor>
struct Registration {
  GeneralFactor general_factor;

  [[nodiscard]] Eigen::Isometry3d align(const host::Problem& problem, Eigen::Isometry3d pose) const {
    double lambda = 1e-3;
    for (int iteration = 0; iteration < 30; ++iteration) {
      const std::vector<host::Match> matches = host::match(problem, pose);
      degen::System system = linearize(matches, pose);
      general_factor.update_linearized_system(problem.map, problem.source, problem.map, pose, &system.H, &system.b,
                                              &system.squared_error);
      const degen::Matrix6d damped = system.H + lambda * degen::Matrix6d::Identity();
      const Eigen::Isometry3d tried = pose * degen::se3_exp(damped.ldlt().solve(-system.b));
      general_factor.update_error(problem.map, problem.source, tried, &system.squared_error);
      const bool better = linearize(matches, tried).squared_error <= system.squared_error;
      lambda *= better ? 0.1 : 10;
      if (better) pose = tried;
    }
    return pose;
  }

  static degen::System linearize(const std::vector<host::Match>& matches, const Eigen::Isometry3d& pose) {
    degen::Correspondences rows;
    for (const host::Match& match : matches) {
      const Eigen::Vector3d error = pose * match.point - match.target;
      for (int k = 0; k < 3; ++k) rows.add(match.point, pose.linear().row(k), error[k], std::pow(match.normal[k], 2));
    }
    return rows.system();
  }
};

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  degen::Guard guard = host::guard_so_far(problem);
  Registration<degen::SmallGicpFactor> registration;
  if (!use_degen) return registration.align(problem, problem.prediction);

  registration.general_factor.verdict = guard.judge(problem.scan, problem.prediction);
  return guard.correct(problem.prediction, registration.align(problem, problem.prediction)).pose;
}

}  // namespace small_gicp_recipe

int main() { return host::compare(small_gicp_recipe::solve); }
