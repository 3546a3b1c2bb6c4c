#pragma once

#include "degen/core/layout.hpp"
#include "degen/estimation/detail/estimator.hpp"
#include "degen/mitigate/correction.hpp"
#include "degen/mitigate/detail/decision.hpp"
#include "degen/mitigate/hold.hpp"

namespace degen::detail {

/// The last step along the directions that the earlier sweeps or the prior have given, against the step to `pose`.
template <class = void>
StepMeasurement measure_step(const Estimator<>& estimator, const std::optional<Decision>& decision,
                             const Eigen::Isometry3d& pose, const Layout& layout) {
  StepMeasurement measured;
  measured.duration = estimator.interval().duration;
  if (!decision) return measured;
  const auto [belief, has_prior] = estimator.by_scene_and_prior();
  const Vector6d step = belief.template part<6>(Part::step);
  const Vector6d miss = se3_log(pose.inverse() * estimator.prediction().last_pose * se3_exp(step));
  const Matrix6d coordinates = decision->directions.inverse();
  const Matrix6d covariance = belief.covariance(StateRows(6).by(Part::step, coordinates));
  for (int i = 0; i < 6; ++i) {
    if (i < decision->free ? !has_prior : decision->by_scene[i] == 0) continue;
    const Eigen::Index row = measured.rows.rows();
    measured.rows.conservativeResize(row + 1, 6);
    measured.residuals.conservativeResize(row + 1);
    measured.deviations.conservativeResize(row + 1);
    measured.rows.row(row) = layout.gradient_to_host(coordinates.row(i));
    measured.residuals[row] = coordinates.row(i).dot(miss);
    measured.deviations[row] = std::sqrt(covariance(i, i));
  }
  return measured;
}

}  // namespace degen::detail
