#pragma once

#include <algorithm>
#include <functional>

#include "degen/detect/chi_squared.hpp"
#include "degen/detect/condition_number.hpp"
#include "degen/detect/detail/judge.hpp"
#include "degen/detect/drpm.hpp"
#include "degen/detect/schur.hpp"
#include "degen/detect/xicp.hpp"
#include "degen/detect/zhang.hpp"
#include "degen/mitigate/steps.hpp"
#include "degen/registration/detail/matches.hpp"

namespace degen::detail {

/// How far a twist can move things 5 m away, in metres.
inline double movement_of(const Vector6d& twist) {
  return translation_part(twist).norm() + 5 * rotation_part(twist).norm();
}

/// Iterative closest point, with a robust kernel that shrinks each time the pose settles.
class Icp {
 public:
  /// Takes the place of the options' step; it is given the system and the pose that it was built at.
  using StepRule = std::function<Vector6d(const System&, const Eigen::Isometry3d&)>;

  explicit Icp(const RegistrationOptions& options) : options_(options) {
    require(is_positive(options.kernel_scale) && is_positive(options.max_distance) && options.max_distance <= 10,
            "degen: kernel_scale must be positive, and max_distance from 0 to 10");
    require(options.max_iterations > 0, "degen: max_iterations must be positive");
  }

  /// `doubt` is how many metres the guess may be off by.
  Registration align(const Features& source, const LocalMap& map, const Eigen::Isometry3d& guess, double doubt,
                     const StepRule& rule = {}) {
    require(all_finite(guess), "degen: the guess must be finite");
    if (options_.weights == WeightKind::p2d) distributions_ = AdaptiveVoxels(map.points());
    Registration result;
    result.pose = guess;
    double scale = std::max(options_.kernel_scale, std::min(std::max(doubt, 0.3), options_.max_distance));
    int at_scale = 0;
    while (!result.converged && result.iterations++ < options_.max_iterations) {
      match(source, map, result.pose, scale);
      result.system = matches_.system();
      if (matches_.inliers.size() < least_matches) return give_up(source, guess);
      if (at_scale++ == 0) detect(source, result);
      const Vector6d step =
          rule ? rule(result.system, result.pose) : step_for(result, se3_log(between(result.pose, guess)), doubt);
      result.pose = compose(result.pose, se3_exp(step));
      const bool finest = scale <= options_.kernel_scale;
      if (movement_of(step) > (finest ? 0.01 : 0.03) * scale && at_scale < 10) continue;
      result.converged = finest;
      scale = std::max(options_.kernel_scale, scale / 3);
      at_scale = 0;
    }
    result.iterations = std::min(result.iterations, options_.max_iterations);
    result.status = Status::ok;
    result.report = judge_matches(source);
    result.uncertainty = uncertainty(result.report);
    return result;
  }

  /// The result for a scan that could not be matched: the guess, with every direction free.
  [[nodiscard]] Registration give_up(const Features& source, const Eigen::Isometry3d& guess) const {
    Registration result;
    result.pose = guess;
    result.report.points = source.usable_points();
    result.report.simd = best_simd_path();
    result.status = result.report.status = result.detection.status = status_without_verdict(source.usable_points());
    result.uncertainty = GradientClusters(options_.uncertainty).uncertainty(result.detection);
    return result;
  }

  static constexpr std::size_t least_matches = 20;

 private:
  void match(const Features& source, const LocalMap& map, const Eigen::Isometry3d& pose, double scale) {
    matches_.find(source, map, pose, 0.6 + scale, scale, options_.match_by_class);
    if (options_.weights == WeightKind::damm) matches_.weigh_as_damm();
    if (options_.weights == WeightKind::p2d) matches_.weigh_as_p2d(distributions_, pose);
  }

  /// On the matches, not the scan: a wall that has only just come into view holds nothing yet.
  Report judge_matches(const Features& source) {
    Report report;
    report.points = source.usable_points();
    report.patches = static_cast<Eigen::Index>(matches_.inliers.size());
    report.viewpoint = Viewpoint::single;
    report.simd = best_simd_path();
    Judge(matches_.inliers, source.few(matches_.inliers.size())).judge(motion_space_of(matches_.inliers), report);
    return report;
  }

  void detect(const Features& source, Registration& state) {
    if (options_.detector == DetectorKind::standard) state.report = judge_matches(source);
    state.detection =
        options_.detector == DetectorKind::standard ? held_at_sensor(state.report) : published_verdict(state.system);
  }

  /// A report's held motions leave the surfaces' centroid in place along the free ones. These leave the sensor there.
  static Detection held_at_sensor(Detection detection) {
    Matrix6d free = Matrix6d::Zero();
    free.leftCols(detection.free_count) = detection.directions.leftCols(detection.free_count);
    const Matrix6d outer = free * free.transpose();
    const Matrix6d held = detection.directions - outer * pseudo_inverse(outer) * detection.directions;
    detection.directions.rightCols(6 - detection.free_count) = held.rightCols(6 - detection.free_count);
    return detection;
  }

  [[nodiscard]] Detection published_verdict(const System& system) const {
    switch (options_.detector) {
      case DetectorKind::zhang:
        return detect_zhang(system.H);
      case DetectorKind::condition_number:
        return detect_condition_number(system.H);
      case DetectorKind::chi_squared:
        return detect_chi_squared(system.H);
      case DetectorKind::schur:
        return detect_schur(system.H);
      case DetectorKind::xicp:
        return detect_xicp(matches_.points, matches_.normals);
      case DetectorKind::drpm:
        return detect_drpm(matches_.points, matches_.normals);
      case DetectorKind::standard:
      case DetectorKind::none:
        break;
    }
    return make_detection(Matrix6d::Identity(), Vector6d::Constant(1), 0);
  }

  [[nodiscard]] Vector6d step_for(const Registration& state, const Vector6d& to_guess, double doubt) const {
    // A few wrong matches can carry a weak direction far, so there the guess counts as a measurement too.
    System system = state.system;
    const Matrix6d coordinates = transposed(inverted(state.detection.directions));
    const double stiffness = square(0.04 / std::max(doubt, 0.02));
    for (int i = 0; i < 6; ++i) {
      if (state.report.directions[i].state != State::weak) continue;
      add_outer(system.H, column(coordinates, i), stiffness);
      system.b -= stiffness * column(coordinates, i).dot(to_guess) * column(coordinates, i);
    }
    switch (options_.step) {
      case StepKind::remapped:
        return remapped_step(system.H, system.b, state.detection);
      case StepKind::truncated:
        return truncated_step(system.H, system.b, state.detection);
      case StepKind::regularized:
        return regularized_step(system.H, system.b, state.detection, to_guess);
      case StepKind::probability_scaled:
        return probability_scaled_step(system.H, system.b, state.detection);
      case StepKind::constrained:
        break;
    }
    return constrained_step(system.H, system.b, state.detection, to_guess);
  }

  [[nodiscard]] Uncertainty uncertainty(const Report& report) const {
    GradientClusters clusters(options_.uncertainty);
    for (std::size_t i = 0; i < matches_.points.size(); ++i) {
      const Eigen::Vector3d& point = matches_.points[i];
      clusters.add(point, make_twist(point.cross(matches_.normals[i]), matches_.normals[i]), matches_.residuals[i],
                   matches_.weights[i]);
    }
    Uncertainty result = clusters.uncertainty(report);
    // The few patches that hold a weak direction can all err one way, which no spread shows: triple its deviation.
    for (const Direction& direction : report.directions) {
      if (direction.state != State::weak) continue;
      const Vector6d pull = times(result.information, direction.twist);
      const double variance = 1 / pull.dot(direction.twist);
      add_outer(result.covariance, direction.twist, 8 * variance);
      add_outer(result.information, pull, -8.0 / 9 * variance);
    }
    return result;
  }

  RegistrationOptions options_;
  Matches matches_;
  AdaptiveVoxels distributions_;
};

}  // namespace degen::detail
