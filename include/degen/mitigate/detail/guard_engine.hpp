#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "degen/mitigate/detail/filter_update.hpp"
#include "degen/mitigate/detail/guard_interface.hpp"
#include "degen/mitigate/detail/host_record.hpp"
#include "degen/mitigate/detail/step_measurement.hpp"
#include "degen/mitigate/detail/tracker.hpp"

namespace degen::detail {

/// A tracker with a host, whose pose is one of the candidates and wins a tie.
template <class = void>
class GuardEngine final : public GuardInterface {
 public:
  explicit GuardEngine(const GuardOptions& options = {}) : options_(options), tracker_(options, {}) {}

  void add_imu(const ImuSample& sample) override { estimator().add_imu(sample); }

  void add_prior(double time, const Eigen::Isometry3d& pose) override { estimator().add_prior(time, pose); }

  Eigen::Isometry3d predict(const SweepInfo& info) override {
    tracker_.motion().predict(info);
    stage_ = Stage::predicted;
    return prediction().pose();
  }

  Eigen::Matrix3Xd deskew(const PointView& sweep, const Eigen::Isometry3d& guess) override {
    require(stage_ != Stage::corrected, "degen: deskew needs predict(info) before it");
    require(all_finite(guess), "degen: the guess must be finite");
    Eigen::Matrix3Xd still = Eigen::Matrix3Xd::Zero(3, sweep.size());
    for_each_usable(tracker_.deskewed(sweep, guess),
                    [&](Eigen::Index i, const Eigen::Vector3d& point) { still.col(i) = point; });
    return still;
  }

  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) override {
    require(all_finite(guess), "degen: the guess must be finite");
    if (stage_ == Stage::corrected) predict({});
    const std::vector<double>& intensities = tracker_.motion().intensities();
    require(intensities.empty() || static_cast<Eigen::Index>(intensities.size()) == sweep.size(),
            "degen: there must be one intensity for each point");
    verdict_ = tracker_.look(sweep, guess);
    skewed_.resize(tracker_.motion().has_point_times() ? sweep.size() : 0);
    for (std::size_t i = 0; i < skewed_.size(); ++i) skewed_[i] = sweep[static_cast<Eigen::Index>(i)];
    stage_ = Stage::judged;
    return verdict_;
  }

  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess, const SweepInfo& info) override {
    require(all_finite(guess), "degen: the guess must be finite");
    require_one_for_each_point(info, sweep);
    predict(info);
    return judge(sweep, guess);
  }

  Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) override {
    require(stage_ == Stage::judged, "degen: correct(guess, found) needs judge(sweep, guess) before it");
    require(all_finite(guess), "degen: the guess must be finite");
    stage_ = Stage::corrected;
    decision_.reset();
    if (options_.guess_is_measured) estimator().take_measured_guess(guess);
    const std::optional<Eigen::Isometry3d> answer = all_finite(found) ? std::optional(found) : std::nullopt;
    if (!tracker_.can_align()) return pass(guess, answer);
    const Alignment best = tracker_.align(skewed_, guess, answer, host_.trust());
    if (!answer || tracker_.is_lost(best))
      return tracker_.give_up(best, estimator().is_measured() ? guess : answer.value_or(guess));
    return decide(best, found);
  }

  [[nodiscard]] StepMeasurement measurement(const Eigen::Isometry3d& pose, const Layout& layout) const override {
    require(stage_ == Stage::corrected, "degen: measurement needs correct() before it");
    require(all_finite(pose), "degen: the pose must be finite");
    return measure_step(estimator(), decision_, pose, layout);
  }

  [[nodiscard]] KalmanUpdate filter_update(const Eigen::MatrixXd& covariance, const Eigen::Vector3d& velocity,
                                           Eigen::Index velocity_column, const Layout& layout,
                                           const PoseColumns& pose) const override {
    require(stage_ == Stage::corrected, "degen: filter_update needs correct() before it");
    return hand_over(decision_, error_bound(), covariance, velocity, velocity_column, layout, pose);
  }

  void relocate(const Eigen::Isometry3d& pose) override { tracker_.relocate(pose); }

  [[nodiscard]] const Eigen::Isometry3d& pose() const override { return estimator().pose(); }

  [[nodiscard]] const Prediction& prediction() const override { return estimator().prediction(); }
  [[nodiscard]] const ImuFilter& imu() const override { return tracker_.motion().imu(); }

  [[nodiscard]] const Health& health() const override { return tracker_.motion().health(); }
  [[nodiscard]] Calibration calibration() const override { return estimator().calibration(); }
  [[nodiscard]] double error_bound() const override { return estimator().error_bound(); }

  void reset() override { *this = GuardEngine(options_); }

 private:
  enum class Stage : std::uint8_t { corrected, predicted, judged };

  Estimator<>& estimator() { return tracker_.motion().estimator(); }
  [[nodiscard]] const Estimator<>& estimator() const { return tracker_.motion().estimator(); }

  /// A sweep that is too poor to judge may still have served the host. Within a stretch it is known not to.
  Correction pass(const Eigen::Isometry3d& guess, const std::optional<Eigen::Isometry3d>& answer) {
    constexpr double host_turn = 0.2 * degree;  // The deviation of a plain matcher's heading.
    constexpr double host_shift = 0.02;         // Metres: that of its place.
    const bool is_blind =
        verdict_.status != Status::ok && (tracker_.is_in_stretch() || tracker_.motion().reach().is_covered());
    if (!answer || is_blind) return tracker_.pass(guess, std::nullopt);
    const bool has_points = verdict_.status != Status::too_few_points;
    return tracker_.pass(*answer, has_points ? std::optional(variances_of(host_turn, host_shift)) : std::nullopt);
  }

  /// Along free directions a reliable prediction leads, and else the host. Along the others the host wins a tie.
  [[nodiscard]] std::optional<Eigen::Isometry3d> hosts_pose(const Eigen::Isometry3d& best,
                                                            const Eigen::Isometry3d& found, const Detection& verdict,
                                                            bool ties) const {
    const Matrix6d held = projector_past(verdict.directions, verdict.free_count);
    if (verdict.degenerate() ? estimator().is_reliable(Matrix6d::Identity() - held) : !ties) return std::nullopt;
    if (ties) return found;
    const Vector6d apart = se3_log(best.inverse() * found);
    return orthonormalized(best * se3_exp(apart - held * apart));
  }

  Correction decide(const Alignment& best, const Eigen::Isometry3d& found) {
    Detection verdict = best.verdict.report;
    verdict.directions = apart_at_sensor(verdict.directions, verdict.free_count);
    const Eigen::Isometry3d last = pose();
    Vector6d by_scene = host_.add(found, best.fit.pose, best.covariance(), verdict, last, tracker_.width());
    by_scene.head(verdict.free_count).setZero();
    // A host has no say along what the sweep alone leaves free.
    const Matrix6d matched = held_projector(verdict_);
    for (int i = verdict.free_count; i < 6; ++i) {
      if ((matched * verdict.directions.col(i)).norm() < verdict.directions.col(i).norm() / 2) by_scene[i] = 1;
    }
    Correction fixed =
        tracker_.accept(best, hosts_pose(best.fit.pose, found, verdict, by_scene.isZero(0)), host_.fault());
    decision_ = {verdict.directions,
                 verdict.free_count,
                 by_scene,
                 estimator().has_own_aid(),
                 se3_log(found.inverse() * fixed.pose),
                 se3_log(last.inverse() * fixed.pose) / estimator().interval().duration};
    return fixed;
  }

  GuardOptions options_;
  Tracker<> tracker_;
  HostRecord host_;
  Report verdict_;                       ///< As the caller was given it.
  std::vector<Eigen::Vector3d> skewed_;  ///< The judged sweep, if a better pose may deskew it again.
  Stage stage_ = Stage::corrected;
  std::optional<Decision> decision_;
};

template <class Lazy>
Boxed<GuardInterface> make_guard(const GuardOptions& options) {
  return Boxed<GuardInterface>::make<GuardEngine<Lazy>>(options);
}

}  // namespace degen::detail
