#pragma once

#include <cstdio>
#include <optional>

#include "testbed/true_verdict.hpp"

namespace papers {

/// A detector's flags against the truth.
struct FlagTally {
  double counts[2][2] = {};  ///< By truth, then by flag.

  void add(std::optional<bool> truth, bool flag) {
    if (truth) ++counts[*truth ? 1 : 0][flag ? 1 : 0];
  }

  void add(const FlagTally& other) {
    for (const int truth : {0, 1}) {
      for (const int flag : {0, 1}) counts[truth][flag] += other.counts[truth][flag];
    }
  }

  /// The accuracy, the share of the degenerate scans that is flagged, and that of the others.
  void print() const {
    const double held = counts[0][0] + counts[0][1];
    const double degenerate = counts[1][0] + counts[1][1];
    std::printf(" %.2f |", (counts[0][0] + counts[1][1]) / (held + degenerate));
    degenerate > 0 ? std::printf(" %.2f |", counts[1][1] / degenerate) : std::printf(" |");
    held > 0 ? std::printf(" %.2f |\n", counts[0][1] / held) : std::printf(" |\n");
  }
};

}  // namespace papers
