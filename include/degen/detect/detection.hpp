#pragma once

#include <ostream>

#include "degen/detect/describe.hpp"

namespace degen {

/// What every detector answers, so that one can stand in for another. A Report converts to it.
struct Detection {
  Status status = Status::too_few_points;
  int free_count = 6;                          ///< How many directions the detector flags. All, after bad data.
  Matrix6d directions = Matrix6d::Identity();  ///< Six independent twists, as columns; the flagged ones come first.
  Vector6d probabilities = Vector6d::Zero();   ///< That each direction is held: 0 or 1, except from DRPM.
  double score = 0;                            ///< The number that the detector compares with its threshold.
  int partly_held = 0;  ///< How many of the flagged, the last ones, X-ICP finds partly localizable.

  Detection() = default;

  Detection(const Report& report)
      : status(report.status), free_count(report.count(State::free)), score(report.directions[0].strength) {
    for (int i = 0; i < 6; ++i) {
      directions.col(i) = report.directions[i].twist;
      probabilities[i] = i < free_count ? 0 : 1;
    }
  }

  /// False while a detector is warming up.
  [[nodiscard]] bool degenerate() const { return free_count > 0; }
};

/// Prints one line for each flagged direction, or why there is no verdict.
std::ostream& operator<<(std::ostream& out, const Detection& detection);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE std::ostream& operator<<(std::ostream& out, const Detection& detection) {
  if (detection.status != Status::ok) return out << "cannot tell: " << detection.status << '\n';
  if (!detection.degenerate()) return out << "nothing is flagged\n";
  for (int i = 0; i < detection.free_count; ++i) {
    out << "free: " << describe(Vector6d(detection.directions.col(i))) << '\n';
  }
  return out;
}

}  // namespace degen

#endif
