#pragma once

#include <algorithm>

#include "degen/detect/detail/judge.hpp"
#include "degen/registration/detail/matches.hpp"
#include "degen/registration/detail/presets.hpp"

namespace degen::detail {

/// Iterative closest point, with a robust kernel that shrinks each time the pose settles.
class Icp {
 public:
  static constexpr std::size_t least_matches = 20;  ///< Fewer agree by chance.

  explicit Icp(const RegistrationOptions& options)
      : options_(options), parts_(parts_of(options)), matches_(options.match_by_class) {
    require(is_positive(options.kernel_scale) && is_positive(options.max_distance) && options.max_distance <= 10,
            "degen: kernel_scale must be positive, and max_distance from 0 to 10");
    require(options.max_iterations > 0, "degen: max_iterations must be positive");
  }

  /// `doubt` is how many metres the guess may be off by. A step rule that is set takes the place of the options' own.
  Registration align(const Features& source, const LocalMap& map, const Eigen::Isometry3d& guess, double doubt,
                     const StepRule& rule = {}) {
    require(all_finite(guess), "degen: the guess must be finite");
    Registration result;
    now_.pose = guess;
    now_.target = [&map] { return map.points(); };
    double scale = std::max(options_.kernel_scale, std::min(std::max(doubt, least_first_scale), options_.max_distance));
    int at_scale = 0;
    while (!result.converged && result.iterations < options_.max_iterations) {
      now_.number = result.iterations++;
      now_.to_guess = se3_log(now_.pose.inverse() * guess);
      matches_.find(source, map, now_.pose, scale, now_.pairs);
      if (parts_.weights) weigh();
      if (matches_.inliers().size() < least_matches) return give_up(source, guess);
      result.system = now_.system = now_.pairs.system();
      if (at_scale++ == 0) detect(source, result);
      tie_weak_directions(result, doubt);
      const Vector6d step = (rule ? rule : parts_.step)(now_, result.detection);
      if (!all_finite(step)) return give_up(source, guess);
      now_.pose = orthonormalized(now_.pose * se3_exp(step));
      const bool finest = scale <= options_.kernel_scale;
      if (movement_of(step) > (finest ? settled_finally : settled) * scale && at_scale < most_at_scale) continue;
      result.converged = finest;
      scale = std::max(options_.kernel_scale, scale / shrink);
      at_scale = 0;
    }
    result.status = Status::ok;
    result.pose = now_.pose;
    result.report = judge_matches(source);
    result.uncertainty = uncertainty(result.report);
    return result;
  }

 private:
  static constexpr double least_first_scale = 0.3;  ///< Metres: a jolt can come after any number of good guesses.
  static constexpr double shrink = 3;               ///< The pose that one kernel settles on lies within the next.
  static constexpr double settled = 0.03;           ///< Of the kernel's scale: a smaller step ends its turn,
  static constexpr double settled_finally = 0.01;   ///< or for the last kernel, this.
  static constexpr int most_at_scale = 10;          ///< Iterations. By then, pairs only swap back and forth.
  static constexpr double pair_noise = 0.04;        ///< Metres, against which the guess is weighed.
  static constexpr double least_doubt = 0.02;       ///< Metres: no guess is surer.
  static constexpr double weak_inflation = 9;       ///< Of a weak direction's variance, which gives 95 % coverage.

  /// The result for a scan that could not be matched: the guess, with every direction free.
  [[nodiscard]] Registration give_up(const Features& source, const Eigen::Isometry3d& guess) const {
    Registration result;
    result.pose = guess;
    result.report.points = source.usable_points();
    result.report.simd = options_.extraction.simd;
    result.status = result.report.status = result.detection.status = status_without_verdict(source.usable_points());
    result.uncertainty = GradientClusters(options_.uncertainty).uncertainty(result.detection);
    return result;
  }

  void weigh() {
    const Eigen::VectorXd factors = parts_.weights(now_);
    require(factors.size() == static_cast<Eigen::Index>(now_.pairs.size()),
            "degen: a weighting must give one factor for each row");
    Eigen::ArrayXd::Map(now_.pairs.weights.data(), factors.size()) *= factors.array();
  }

  /// On the matches, not the scan: a wall that has only just come into view holds nothing yet.
  [[nodiscard]] Report judge_matches(const Features& source) const {
    const std::vector<Patch>& inliers = matches_.inliers();
    Report report;
    report.points = source.usable_points();
    report.patches = static_cast<Eigen::Index>(inliers.size());
    report.viewpoint = Viewpoint::single;
    report.simd = options_.extraction.simd;
    Judge(inliers, source.few(inliers.size())).judge(motion_space_of(inliers), report);
    return report;
  }

  void detect(const Features& source, Registration& state) {
    if (!parts_.detector) state.report = judge_matches(source);
    state.detection = parts_.detector ? parts_.detector(now_.pairs) : held_at_sensor(state.report);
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

  /// A few wrong matches can carry a weak direction far, so there the guess counts as a measurement too.
  void tie_weak_directions(const Registration& state, double doubt) {
    const Matrix6d coordinates = state.detection.directions.inverse();
    const double stiffness = square(pair_noise / std::max(doubt, least_doubt));
    for (int i = 0; i < 6; ++i) {
      if (state.report.directions[i].state != State::weak) continue;
      const Vector6d row = coordinates.row(i);
      now_.system.H += stiffness * row * row.transpose();
      now_.system.b -= stiffness * row.dot(now_.to_guess) * row;
    }
  }

  [[nodiscard]] Uncertainty uncertainty(const Report& report) const {
    const Correspondences& pairs = now_.pairs;
    GradientClusters clusters(options_.uncertainty);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      clusters.add(pairs.points[i], pairs.normals[i], pairs.residuals[i], pairs.weights[i]);
    }
    Uncertainty result = clusters.uncertainty(report);
    // The few patches that hold a weak direction can all err one way, which no spread shows.
    for (const Direction& direction : report.directions) {
      if (direction.state != State::weak) continue;
      const Vector6d pull = result.information * direction.twist;
      const double added = (weak_inflation - 1) / pull.dot(direction.twist);
      result.covariance += added * direction.twist * direction.twist.transpose();
      result.information -= added / weak_inflation * pull * pull.transpose();
    }
    return result;
  }

  RegistrationOptions options_;
  Parts parts_;
  Matches matches_;
  Iteration now_;
};

}  // namespace degen::detail
