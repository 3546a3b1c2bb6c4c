#pragma once

#include <algorithm>

#include "degen/detect/detail/outlier_window.hpp"
#include "degen/detect/detail/spectrum.hpp"

// "A Real-time Degeneracy Sensing and Compensation Method for Enhanced LiDAR SLAM".

namespace degen {

struct DbscanOptions {
  int min_points = 3;            ///< DBSCAN's MinPts, the sample itself included.
  int window = 1000;             ///< Scans remembered.
  int warm_up = 400;             ///< No verdict before this many.
  double knee_tolerance = 0.02;  ///< What "differs little" means at the knee, as a share. Ours.
  double period = 0.1;           ///< Seconds between scans, where update() is given no time.
};

/// Flags a scan whose rotation or translation condition number is an outlier above all the normal ones before it.
/// It needs no threshold, but a long degenerate stretch becomes a cluster of its own, and is missed.
class DbscanDetector {
 public:
  explicit DbscanDetector(const DbscanOptions& options = {})
      : options_(options),
        rotation_(options.window, options.min_points, options.knee_tolerance),
        translation_(rotation_) {
    detail::require(
        options.min_points >= 2 && options.warm_up >= options.min_points && options.window >= options.warm_up,
        "degen: DBSCAN needs 2 <= min_points <= warm_up <= window");
    detail::require(detail::is_positive(options.period) && detail::is_non_negative(options.knee_tolerance),
                    "degen: DBSCAN needs a positive period, and a knee tolerance of 0 or more");
  }

  /// The score is the larger condition number. A bad Hessian gives its status and is not remembered. `time` is in
  /// seconds; one that runs backwards is taken as the latest so far.
  template <class Derived>
  Detection update(const Eigen::MatrixBase<Derived>& hessian, double time) {
    detail::require(detail::is_finite(time), "degen: a scan's time must be finite");
    time_ = rotation_.size() == 0 ? time : std::max(time, time_);
    const detail::CheckedHessian checked(hessian);
    if (checked.status != Status::ok) return detail::failed(checked.status);
    const detail::BlockSpectrum spectrum(checked.matrix);
    rotation_.add(time_, spectrum.conditions[0]);
    translation_.add(time_, spectrum.conditions[3]);
    const double score = std::max(spectrum.conditions[0], spectrum.conditions[3]);
    if (rotation_.size() < options_.warm_up) return detail::still_warming_up(spectrum.directions, score);
    Vector6d held = Vector6d::Constant(1);
    held[0] = rotation_.newest_is_high_noise() ? 0 : 1;
    held[3] = translation_.newest_is_high_noise() ? 0 : 1;
    return detail::make_detection(spectrum.directions, held, score);
  }

  template <class Derived>
  Detection update(const Eigen::MatrixBase<Derived>& hessian) {
    return update(hessian, time_ + options_.period);
  }

  void reset() { *this = DbscanDetector(options_); }

 private:
  DbscanOptions options_;
  detail::OutlierWindow rotation_;
  detail::OutlierWindow translation_;
  double time_ = 0;
};

}  // namespace degen
