#pragma once

#include "degen/core/layout.hpp"
#include "degen/mitigate/correction.hpp"
#include "degen/mitigate/detail/estimator.hpp"
#include "degen/mitigate/hold.hpp"

namespace degen::detail {

/// The last step along the directions that the votes or the prior have given, against the step to `pose`.
/// The caller has matched along what its `verdict` holds.
template <class = void>
StepMeasurement measure_step(const Estimator<>& estimator, const SceneFix* fix, const Report& verdict,
                             const Eigen::Isometry3d& pose, const Layout& layout) {
  StepMeasurement measured;
  measured.duration = estimator.interval().duration;
  if (fix == nullptr) return measured;
  const auto [belief, has_prior] = estimator.by_scene_and_prior();
  const Vector6d step = belief.template part<6>(Part::step);
  const Vector6d miss = se3_log(pose.inverse() * estimator.prediction().last_pose * se3_exp(step));
  const Matrix6d held = held_projector(verdict);
  const Matrix6d coordinates = fix->directions.inverse();
  const Matrix6d covariance = belief.covariance(StateRows(6).by(Part::step, coordinates));
  for (int i = 0; i < 6; ++i) {
    const Vector6d direction = fix->directions.col(i);
    const bool was_left_to_guard = (held * direction).norm() < direction.norm() / 2;
    const Support support = fix->support[i];
    if (support == Support::matcher ? !was_left_to_guard : support != Support::votes && !has_prior) continue;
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
