#pragma once

#include <cstdint>

#include "degen/mitigate/detail/guard_core.hpp"

namespace degen {

/// Keeps any scan matcher from sliding, and leaves it alone where the scene holds the pose. Use one for a run:
///
///     const Eigen::Isometry3d guess = guard.predict(info);       // or the host's own
///     const Eigen::Isometry3d found = my_matcher(sweep, guess);
///     const degen::Correction fixed = guard.correct(sweep, guess, found);
///
/// Poses are the sensor's in the host's map, and sweeps are in the sensor's frame. Its memory is that of five sweeps.
class Guard {
 public:
  explicit Guard(const GuardOptions& options = {}) : core_(options, true) {}

  /// Takes a raw IMU sample. Add those up to a sweep's end before predicting it, and give the sweep's time.
  void add_imu(const ImuSample& sample) { core_.add_imu(sample); }

  /// The next sweep's pose: by the calibrated prior, the IMU, or constant velocity. It goes on from the last
  /// correction. Give point times only if the sweep that follows is not yet deskewed.
  Eigen::Isometry3d predict(const SweepInfo& info = {}) {
    Eigen::Isometry3d guess = core_.predict(info).pose();
    stage_ = Stage::predicted;
    return guess;
  }

  /// The predicted sweep with its motion taken out, by the IMU or else at constant velocity: for the host's matcher.
  /// judge() and correct() take the sweep as it came. Unusable points come out as zeros.
  Eigen::Matrix3Xd deskew(const PointView& sweep, const Eigen::Isometry3d& guess) {
    detail::require(stage_ != Stage::corrected, "degen: deskew needs predict(info) before it");
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    Eigen::Matrix3Xd still = Eigen::Matrix3Xd::Zero(3, sweep.size());
    detail::for_each_usable(core_.deskewed(sweep, guess),
                            [&](Eigen::Index i, const Eigen::Vector3d& point) { still.col(i) = point; });
    return still;
  }

  /// The steadied verdict before matching, for a host that acts inside its solver. Finish with correct(guess, found).
  /// It may be called again with a better pose, which then deskews the sweep better.
  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) {
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    if (stage_ == Stage::corrected) predict();
    const Report& verdict = core_.judge(sweep, guess);
    stage_ = Stage::judged;
    return verdict;
  }

  /// Corrects the pose that the host found from `guess`. Put the sweep into the host's map at the corrected pose.
  Correction correct(const PointView& sweep, const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    judge(sweep, guess);
    return correct(guess, found);
  }

  /// The same, for the sweep that judge() was given.
  Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    detail::require(stage_ == Stage::judged, "degen: correct(guess, found) needs judge(sweep, guess) before it");
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    stage_ = Stage::corrected;
    return core_.correct(guess, found);
  }

  /// Says that the host has moved its latest pose to this one: after a closed loop or a relocalisation, or before the
  /// first sweep, where it does not start at the identity.
  void relocate(const Eigen::Isometry3d& pose) {
    detail::require(detail::all_finite(pose), "degen: the pose must be finite");
    core_.relocate(pose);
  }

  /// The latest corrected pose.
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return core_.pose(); }

  /// What the latest predict() expected, by each source.
  [[nodiscard]] const Prediction& prediction() const { return core_.predictor().prediction(); }
  [[nodiscard]] const ImuFilter& imu() const { return core_.predictor().imu(); }

  void reset() { *this = Guard(core_.options()); }

 private:
  enum class Stage : std::uint8_t { corrected, predicted, judged };

  detail::GuardCore core_;
  Stage stage_ = Stage::corrected;
};

}  // namespace degen
