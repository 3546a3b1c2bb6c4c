#pragma once

#include <algorithm>
#include <cmath>

#include "degen/estimation/detail/belief.hpp"
#include "degen/estimation/health.hpp"

// The one test for a source that lies, and what is kept of its results.

namespace degen::detail {

/// The length that a normalised innovation of some rows may have: 5 for one. Chance exceeds it once in a million.
inline double gate(int rows) { return std::sqrt(rows) + 4; }

inline bool passes(const Innovation& innovation) { return innovation.normalised.norm() < gate(innovation.size); }

/// The same test on the recent innovations' mean, which shows a bias too small for one sweep.
class InnovationWindow {
 public:
  /// Outliers count as no more than just failing, so that one alone is no bias.
  void add(const Innovation& innovation) {
    const double limit = gate(innovation.size);
    const Vector6d bounded = innovation.normalised * (limit / std::max(innovation.normalised.norm(), limit));
    scaled_mean_.normalised = (1 - gain) * scaled_mean_.normalised + std::sqrt(gain * (2 - gain)) * bounded;
    scaled_mean_.size = innovation.size;
  }

  /// Of unit variance, for white innovations.
  [[nodiscard]] const Innovation& scaled_mean() const { return scaled_mean_; }

 private:
  static constexpr double gain = 0.15;  ///< From sweep to sweep: about a second counts.

  Innovation scaled_mean_;
};

/// The factor on a noise variance after one innovation: a step of expectation-maximisation, of the size `gain`.
/// An innovation counts up to `most_deviations`.
inline double noise_factor(const Innovation& innovation, int row, double gain, double most_deviations) {
  const double seen = std::min(square(innovation.normalised[row]), square(most_deviations));
  return 1 + gain * innovation.noise_share[row] * (seen - 1);
}

/// Whether a source may be used, by how it has fared at the gate.
class GateRecord {
 public:
  [[nodiscard]] bool is_left_out() const { return is_left_out_; }

  [[nodiscard]] bool has_ever_failed() const { return has_ever_failed_; }

  [[nodiscard]] SourceState state() const {
    return is_left_out_ ? SourceState::left_out : has_failed_ ? SourceState::doubted : SourceState::used;
  }

  void add(bool has_passed) {
    has_failed_ = !has_passed;
    has_ever_failed_ = has_ever_failed_ || has_failed_;
    if (has_passed) {
      failures_ = std::max(failures_ - 1, 0.0);
      is_left_out_ = is_left_out_ && failures_ > 0;
      if (!is_left_out_) probation_ = std::max(forgiven * probation_, least_probation);
    } else if (is_left_out_) {
      failures_ = probation_ / 2;
    } else if (++failures_ >= most_failures) {
      leave_out();
    }
  }

  void leave_out() {
    is_left_out_ = true;
    failures_ = probation_;
    probation_ = std::min(2 * probation_, longest_probation);
  }

 private:
  static constexpr double most_failures = 3;    ///< More than passes. A jump of the map and back makes two.
  static constexpr double least_probation = 5;  ///< Sweeps to pass before it comes back. Each relapse doubles them,
  static constexpr double longest_probation = 80;
  static constexpr double forgiven = 0.99;  ///< and each sweep in use leaves this share.

  double failures_ = 0;
  double probation_ = least_probation;
  bool has_failed_ = false;
  bool has_ever_failed_ = false;
  bool is_left_out_ = false;
};

inline void note(SourceHealth& health, SourceState state, Fault fault, double time) {
  if (health.state != state || health.fault != fault) health = {state, fault, time};
}

}  // namespace degen::detail
