#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "degen/core/se3.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/estimation/detail/sweep_clock.hpp"

namespace degen::detail {

/// Finds a sensor's clock and axes in closed form, from its turns and the scene's: a gross fault lies outside a
/// filter's linear range. For each time shift it sums a a', a b' and b'b of the scene's rate a and the sensor's b, less
/// their means, which hold a bias. The misfit |a - M b|^2 of any M follows from those, and Kabsch gives the best turn.
template <class = void>
class TurnAlignment {
 public:
  static constexpr double widest_shift = 0.24;  ///< Seconds, either way.

  struct Fit {
    Eigen::Matrix3d map;  ///< From the sensor's rates to the scene's.
    double shift = 0;     ///< Seconds to add to its stamps.
    double misfit = 0;
    double shift_deviation = 1;
  };

  /// Takes a step that the scene has held. turn_between(start, end) is the sensor's, by its stamps, if it has one.
  /// A step waits until the sensor's later readings have come. Returns whether the sums have changed.
  template <class TurnBetween>
  bool add(const Interval& interval, const Eigen::Vector3d& turn, const TurnBetween& turn_between) {
    const Step step = std::exchange(waiting_[next_], {interval.start(), interval.end, turn});
    next_ = (next_ + 1) % waiting_.size();
    const double duration = step.end - step.start;
    if (duration <= 0) return false;
    std::array<Eigen::Vector3d, shifts> rates;
    for (int i = 0; i < shifts; ++i) {
      const std::optional<Eigen::Vector3d> own = turn_between(step.start - shift_at(i), step.end - shift_at(i));
      if (!own) return false;
      rates[i] = *own / duration;
    }
    count_ = kept * count_ + 1;
    const Eigen::Vector3d a = step.turn / duration - mean_;
    const double weight = 1 - 1 / count_;
    mean_ += a / count_;
    spread_ = kept * spread_ + weight * a * a.transpose();
    for (int i = 0; i < shifts; ++i) {
      Sums& sums = sums_[i];
      const Eigen::Vector3d b = rates[i] - sums.mean;
      sums.mean += b / count_;
      sums.products = kept * sums.products + weight * a * b.transpose();
      sums.squares = kept * sums.squares + weight * b.squaredNorm();
    }
    return true;
  }

  /// For a map that is a rotation times a gain.
  [[nodiscard]] double misfit(const Eigen::Matrix3d& map, double shift) const {
    const double place = std::clamp((shift + widest_shift) / shift_step, 0.0, shifts - 1.0);
    const int i = std::clamp(static_cast<int>(std::lround(place)), 1, shifts - 2);
    const double before = misfit_at(map, i - 1);
    const double here = misfit_at(map, i);
    const double after = misfit_at(map, i + 1);
    return here + (place - i) * (after - before) / 2 + square(place - i) * (after + before - 2 * here) / 2;
  }

  /// The best shift for given axes.
  [[nodiscard]] Fit fit_shift(const Eigen::Matrix3d& map) const {
    int best = 1;
    for (int i = 2; i < shifts - 1; ++i) best = misfit_at(map, i) < misfit_at(map, best) ? i : best;
    const double before = misfit_at(map, best - 1);
    const double after = misfit_at(map, best + 1);
    const double curvature = std::max(before + after - 2 * misfit_at(map, best), 1e-12);
    const double shift = shift_at(best) + shift_step * std::clamp((before - after) / (2 * curvature), -1.0, 1.0);
    const double least = std::max(misfit(map, shift), 0.0);
    return {map, shift, least, shift_step * std::sqrt(2 * noise_of(least) / curvature)};
  }

  /// The best axes and shift, for rates in some unit.
  [[nodiscard]] Fit fit_axes(double gain) const {
    Eigen::Matrix3d best = Eigen::Matrix3d::Identity();
    double least = 1e300;
    for (int i = 0; i < shifts; ++i) {
      const Eigen::Matrix3d map = gain * nearest_rotation(sums_[i].products);
      if (misfit_at(map, i) >= least) continue;
      least = misfit_at(map, i);
      best = map;
    }
    return fit_shift(best);
  }

  /// Radians by which a fit's axes may be turned about the scene's main axis of turning.
  [[nodiscard]] double axes_deviation(const Fit& fit) const {
    const Eigen::Vector3d spread = SymmetricEigen<3>(spread_).values;
    return std::sqrt(noise_of(fit.misfit) / std::max(spread[0] + spread[1] - 2 * fit.misfit / 3, 1e-12));
  }

  /// Whether even a perfect fit would do clearly better than this misfit.
  [[nodiscard]] bool may_improve_on(double misfit) const { return is_better({Eigen::Matrix3d::Identity()}, misfit); }

  /// Whether a fit explains most of the scene's turns, and does clearly better than another.
  [[nodiscard]] bool is_better(const Fit& fit, double other_misfit) const {
    const double gain = other_misfit - fit.misfit;
    return count_ >= least_count && fit.misfit < unexplained * spread_.trace() && gain > fit.misfit / 2 &&
           gain > significant * noise_of(fit.misfit);
  }

 private:
  static constexpr int shifts = 25;
  static constexpr double shift_step = 2 * widest_shift / (shifts - 1);
  static constexpr double kept = 0.995;       ///< From sweep to sweep: some twenty seconds count.
  static constexpr double least_count = 8;    ///< Steps. Fewer fit by chance.
  static constexpr double unexplained = 0.4;  ///< Of the turns' variance. Sweeps that were deskewed wrongly leave this.
  static constexpr double significant = 50;   ///< A chi-squared that four parameters do not gain by chance.
  static constexpr double least_noise = 0.002;  ///< Radians a second: no scan matcher is better.

  struct Step {
    double start = 0;
    double end = 0;
    Eigen::Vector3d turn = Eigen::Vector3d::Zero();
  };

  struct Sums {
    Eigen::Vector3d mean = Eigen::Vector3d::Zero();
    Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
    double squares = 0;
  };

  static double shift_at(int i) { return i * shift_step - widest_shift; }

  /// U V' of the singular value decomposition, with the least axis turned to make it proper.
  static Eigen::Matrix3d nearest_rotation(const Eigen::Matrix3d& C) {
    Eigen::Matrix3d V = SymmetricEigen<3>(C.transpose() * C).vectors;
    Eigen::Matrix3d U;
    U.col(2) = (C * V.col(2)).normalized();
    if (U.col(2).squaredNorm() == 0) return Eigen::Matrix3d::Identity();
    const Eigen::Vector3d third = (C * V.col(1)).cross(U.col(2));
    U.col(0) = third.norm() > 1e-9 * C.norm() ? third.normalized() : Eigen::Vector3d(U.col(2)).unitOrthogonal();
    U.col(1) = U.col(2).cross(U.col(0));
    V.col(0) = V.col(1).cross(V.col(2));
    return U * V.transpose();
  }

  [[nodiscard]] double misfit_at(const Eigen::Matrix3d& map, int i) const {
    return spread_.trace() - 2 * map.cwiseProduct(sums_[i].products).sum() + map.squaredNorm() / 3 * sums_[i].squares;
  }

  /// The variance of one rate.
  [[nodiscard]] double noise_of(double misfit) const { return misfit / (3 * count_ + 1e-9) + square(least_noise); }

  std::array<Step, 5> waiting_;  ///< At 20 Hz, they outlast the widest shift.
  std::size_t next_ = 0;
  double count_ = 0;
  Eigen::Vector3d mean_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d spread_ = Eigen::Matrix3d::Zero();
  std::array<Sums, shifts> sums_;
};

}  // namespace degen::detail
