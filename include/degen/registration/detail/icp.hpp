#pragma once

#include <algorithm>

#include "degen/detect/detail/judge.hpp"
#include "degen/mitigate/detail/gradient_clusters.hpp"
#include "degen/mitigate/detail/projectors.hpp"
#include "degen/mitigate/hold.hpp"
#include "degen/registration/detail/matches.hpp"
#include "degen/registration/detail/presets.hpp"

namespace degen::detail {

/// What a registration starts from.
struct Task {
  Eigen::Isometry3d guess;  ///< Where the pose stays along free directions.
  double doubt = 0;         ///< Metres that it may be off by.
  StepRule step = {};       ///< When set, takes the place of the options' own.
  bool is_near = false;     ///< The start is, whatever the doubt of the guess.
  double far_gain = 1;      ///< Times the overlap at the guess, that a place beyond the doubt needs.
  const std::vector<Eigen::Vector3d>* last_scan = nullptr;  ///< In the map's frame, where it is not the whole map.
};

inline void check(const RegistrationOptions& options) {
  require(is_positive(options.kernel_scale) && is_positive(options.max_distance) && options.max_distance <= 10,
          "degen: kernel_scale must be positive, and max_distance from 0 to 10");
  require(options.max_iterations > 0, "degen: max_iterations must be positive");
  check(options.uncertainty);
  check(options.extraction);
}

/// Iterative closest point, with a robust kernel that shrinks each time the pose settles.
template <class = void>
class Icp {
 public:
  static constexpr std::size_t least_matches = 20;  ///< Fewer agree by chance.

  explicit Icp(const RegistrationOptions& options)
      : options_(options), parts_(parts_of(options)), matches_(options.match_by_class) {
    check(options);
  }

  Registration align(const Features<>& source, const LocalMap<>& map, const Eigen::Isometry3d& start,
                     const Task& task) {
    const Eigen::Isometry3d& guess = task.guess;
    require(all_finite(guess), "degen: the guess must be finite");
    Registration result;
    now_.pose = start;
    now_.target = [&map] { return map.points(); };
    now_.last_scan = [&map, last = task.last_scan] { return last != nullptr ? *last : map.points(); };
    double scale = task.is_near ? std::min(least_first_scale, first_scale(0)) : first_scale(task.doubt);
    const bool thins = source.kind() == FeatureKind::patches && !options_.parts.detector &&
                       options_.detector <= DetectorKind::standard;  // Published detectors count points.
    const double patience = source.patience();
    int at_scale = 0;
    double moved = 0;  // Since the partners were found.
    while (!result.converged && result.iterations < options_.max_iterations) {
      now_.number = result.iterations++;
      now_.to_guess = se3_log(now_.pose.inverse() * guess);
      const bool finest = scale <= options_.kernel_scale;
      const bool chooses = at_scale == 0 && (now_.number == 0 || (finest && thins));
      if (chooses) matches_.choose(source, map, most_features(source, thins, finest));
      if (chooses || patience * moved > stale_share * std::max(scale, least_first_scale)) {
        matches_.search(map, now_.pose, scale);
        moved = 0;
      }
      if (matches_.fill(now_.pose, scale, now_.pairs) < least_matches) return give_up(source, guess);
      if (parts_.weights) weigh();
      result.system = now_.system = now_.pairs.system();
      if (CheckedHessian(now_.system.H).status != Status::ok) return give_up(source, guess);
      if (at_scale++ == 0) detect(source, map, scale, result);
      const Vector6d step = (task.step ? task.step : parts_.step)(now_, result.detection);
      if (!all_finite(step)) return give_up(source, guess);
      now_.pose = orthonormalized(now_.pose * se3_exp(step));
      const double movement = movement_of(step) / map.unit();
      moved += movement;
      if (patience * movement > (finest ? settled_finally : settled) * scale && at_scale < patience * most_at_scale)
        continue;
      result.converged = finest;
      scale = std::max(options_.kernel_scale, scale / shrink);
      at_scale = 0;
    }
    result.status = Status::ok;
    result.pose = now_.pose;
    result.report = judge_matches(source, map, scale);
    result.uncertainty = uncertainty(result.report, result.detection);
    result.overlap = matches_.overlap();
    return result;
  }

  /// The result for a scan that could not be matched: the guess, with every direction free.
  [[nodiscard]] Registration give_up(const Features<>& source, const Eigen::Isometry3d& guess) const {
    Registration result;
    result.pose = guess;
    result.report.points = source.usable_points();
    result.report.simd = options_.extraction.simd;
    result.status = result.report.status = result.detection.status =
        source.items().size() >= least_matches ? Status::lost : status_without_verdict(source.usable_points());
    result.uncertainty = no_certainty(options_.uncertainty);
    return result;
  }

 private:
  static constexpr double least_first_scale = 0.3;     ///< Metres: a jolt can come after any number of good guesses.
  static constexpr std::size_t coarse_features = 800;  ///< Enough to come within the last kernel.
  static constexpr std::size_t fine_features = 3000;   ///< More gain nothing against the map's own errors.
  static constexpr double stale_share = 0.1;           ///< Of the kernel: a smaller move changes few partners.
  static constexpr double shrink = 3;                  ///< The pose that one kernel settles on lies within the next.
  static constexpr double settled = 0.03;              ///< Of the kernel's scale: a smaller step ends its turn,
  static constexpr double settled_finally = 0.01;      ///< or for the last kernel, this.
  static constexpr int most_at_scale = 10;             ///< Iterations. By then, pairs only swap back and forth.
  static constexpr double bent_share = 0.2;    ///< Of the kernel: what a faint direction's error adds to the others.
  static constexpr double weak_inflation = 9;  ///< Of a weak direction's variance, which gives 95 % coverage.

  static std::size_t most_features(const Features<>& source, bool thins, bool finest) {
    return !thins ? source.items().size() : finest ? fine_features : coarse_features;
  }

  /// Where planes fit poorly the map drifts, and a wide kernel is what finds its older parts again.
  [[nodiscard]] double first_scale(double doubt) const {
    const double least = least_first_scale * (1 + 2 * square(square(matches_.misfit())));
    return std::max(options_.kernel_scale, std::min(std::max(doubt, least), options_.max_distance));
  }

  void weigh() {
    const Eigen::VectorXd factors = parts_.weights(now_);
    require(factors.size() == static_cast<Eigen::Index>(now_.pairs.size()),
            "degen: a weighting must give one factor for each row");
    Eigen::ArrayXd::Map(now_.pairs.weights.data(), factors.size()) *= factors.array();
  }

  /// On the matches, not the scan: a wall that has only just come into view holds nothing yet.
  Report judge_matches(const Features<>& source, const LocalMap<>& map, double scale) {
    const std::vector<Patch>& inliers = matches_.evidence(source, map, now_.pose, scale);
    Report report;
    report.points = source.usable_points();
    report.patches = static_cast<Eigen::Index>(inliers.size());
    report.viewpoint = Viewpoint::single;
    report.simd = options_.extraction.simd;
    if (!inliers.empty()) Judge(inliers, source.few(inliers.size())).judge(motion_space_of(inliers), report);
    return report;
  }

  void detect(const Features<>& source, const LocalMap<>& map, double scale, Registration& state) {
    if (parts_.detector) {
      state.detection = parts_.detector(now_.pairs);
      return;
    }
    state.detection = state.report = judge_matches(source, map, scale);
    state.detection.directions = apart_at_sensor(state.detection.directions, state.detection.free_count);
  }

  [[nodiscard]] Uncertainty uncertainty(const Report& report, const Detection& obeyed) const {
    const Correspondences& pairs = now_.pairs;
    GradientClusters clusters(options_.uncertainty);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      clusters.add(pairs.points[i], pairs.normals[i], pairs.residuals[i], pairs.weights[i]);
    }
    Uncertainty result =
        clusters.uncertainty(obeyed.free_count > report.count(State::free) ? obeyed : Detection(report));
    // The few patches that hold a weak direction can all err one way, by up to the kernel, which no spread shows.
    const Matrix6d coordinates = Detection(report).directions.inverse();
    double loose = 0;
    for (int i = 0; i < 6; ++i) {
      if (report.directions[i].state != State::weak) continue;
      // The other coordinates follow it as they did before.
      const Vector6d row = coordinates.row(i);
      const double variance = row.dot(result.covariance * row);
      const Vector6d along = result.covariance * row / variance;
      const double faint = std::max(1 - report.directions[i].strength / Judge::firmly_held, 0.0);
      const double wider = weak_inflation * variance + square((1 + 2 * faint) * options_.kernel_scale);
      loose = std::max(loose, bent_share * faint * options_.kernel_scale);
      result.covariance += (wider - variance) * along * along.transpose();
      result.information -= (1 / variance - 1 / wider) * row * row.transpose();
    }
    if (loose == 0) return result;
    // Where only creases hold a direction, they bend the others too.
    const Matrix6d directions = Detection(report).directions;
    result.covariance += square(loose) * directions * directions.transpose();
    result.information = result.covariance.inverse();
    return result;
  }

  RegistrationOptions options_;
  Parts parts_;
  Matches<> matches_;
  Iteration now_;
};

}  // namespace degen::detail
