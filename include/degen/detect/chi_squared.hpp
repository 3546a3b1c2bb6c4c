#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "degen/detect/detail/spectrum.hpp"

// Lee et al., "Switch-SLAM: Switching-Based LiDAR-Inertial-Visual SLAM for Degenerate Environments".

namespace degen {

struct ChiSquaredOptions {
  std::array<double, 3> thresholds{0.12, 0.27, 0.48};  ///< As printed: e - sqrt(0.103 e) for each expected value e.
  int buffer_size = 10;                                ///< Scans in the status buffer. Ours: the paper gives none.
};

/// Scales the three smallest eigenvalues of H to unit norm, and flags each that lies under its threshold. The score is
/// the smallest of them. Blind where three directions are equally free, as on open ground.
template <class Derived>
Detection detect_chi_squared(const Eigen::MatrixBase<Derived>& hessian, const ChiSquaredOptions& options = {}) {
  const detail::CheckedHessian checked(hessian);
  if (checked.status != Status::ok) return detail::failed(checked.status);
  const detail::SymmetricEigen<6> eigen(checked.matrix);
  const Eigen::Vector3d smallest =
      (eigen.values.head<3>() / eigen.values[5]).cwiseMax(detail::eigenvalue_floor).normalized();
  Vector6d held = Vector6d::Ones();
  for (int i = 0; i < 3; ++i) held[i] = smallest[i] < options.thresholds[i] ? 0 : 1;
  return detail::make_detection(eigen.vectors, held, smallest[0]);
}

/// The chi-squared test with its status buffer.
class ChiSquaredDetector {
 public:
  /// Normal or degenerate when the whole buffer agrees; else starting or ending, as the latest scan says.
  enum class Phase : std::uint8_t { normal, starting, degenerate, ending };

  explicit ChiSquaredDetector(const ChiSquaredOptions& options = {}) : options_(options) {
    detail::require(options.buffer_size >= 1, "degen: the status buffer must hold at least one scan");
  }

  template <class Derived>
  Detection update(const Eigen::MatrixBase<Derived>& hessian) {
    Detection detection = detect_chi_squared(hessian, options_);
    // The length of the latest run of equal verdicts says all that the queue would.
    const bool agrees = run_ == 0 || detection.degenerate() == degenerate_;
    run_ = run_ == 0 ? options_.buffer_size : agrees ? std::min(run_ + 1, options_.buffer_size) : 1;
    degenerate_ = detection.degenerate();
    return detection;
  }

  [[nodiscard]] Phase phase() const {
    if (run_ == 0 || run_ == options_.buffer_size) return degenerate_ ? Phase::degenerate : Phase::normal;
    return degenerate_ ? Phase::starting : Phase::ending;
  }

  void reset() { *this = ChiSquaredDetector(options_); }

 private:
  ChiSquaredOptions options_;
  int run_ = 0;
  bool degenerate_ = false;
};

inline const char* to_string(ChiSquaredDetector::Phase phase) {
  constexpr const char* names[] = {"normal", "starting", "degenerate", "ending"};
  return names[static_cast<int>(phase)];
}

}  // namespace degen
