#pragma once

#include <vector>

#include "degen/detect/detail/scan_judge.hpp"
#include "degen/geometry/detail/loose_returns.hpp"

namespace degen::detail {

/// A sweep's verdict, and its marks: samples of everything solid in it, by which another sweep can recognise it.
class SweepMarks {
 public:
  explicit SweepMarks(const AnalyzeOptions& options) : judge_(options) {}

  void look(const PointView& sweep) {
    report_ = judge_.judge(sweep);
    marks_.clear();
    for (const Patch& patch : judge_.patches()) {
      if (patch.planar) marks_.push_back(patch);
    }
    loose_.append(judge_.view(), marks_);
  }

  [[nodiscard]] const Report& report() const { return report_; }
  [[nodiscard]] const ScanJudge& judge() const { return judge_; }

  /// The planes, then the loose returns.
  [[nodiscard]] const std::vector<Patch>& marks() const { return marks_; }

  /// Metres: the typical range.
  [[nodiscard]] double scale() const { return judge_.view().image().scale(); }

 private:
  ScanJudge judge_;
  LooseReturns loose_;
  Report report_;
  std::vector<Patch> marks_;
};

}  // namespace degen::detail
