#pragma once

#include "degen/core/boxed.hpp"
#include "degen/detect/describe.hpp"
#include "degen/detect/detection.hpp"
#include "degen/geometry/surfaces.hpp"

namespace degen {

/// The default detector, as an object that keeps its memory: once warm, it analyses a sweep or a map without
/// allocating. Use one on each thread.
class Analyzer {
 public:
  explicit Analyzer(const AnalyzeOptions& options = {});

  /// Which motions a sweep or a map leaves free. Its planes nominate them, and all solid points get to refute them.
  Report analyze(const PointView& scan);

  /// Which motions the host's own correspondences leave free. The normals' length does not matter.
  /// Where phantom normals may be all that holds a motion, the points themselves decide, as in analyze(scan).
  Report analyze(const PointView& points, const PointView& normals);

  /// The surfaces that the last analyze(scan) judged. For a map that plainly holds the pose, that is a sample.
  [[nodiscard]] Surfaces surfaces() const;

 private:
  struct Engine;
  detail::Boxed<Engine> engine_;
};

/// Which motions a scan leaves free: a sweep with the sensor at the origin, or a map. Bad data gives a status.
Report analyze(const PointView& scan, const AnalyzeOptions& options = {});

/// Which motions the host's own point-to-plane correspondences leave free.
Report analyze(const PointView& points, const PointView& normals);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/detect/detail/pair_judge.hpp"

namespace degen {

struct Analyzer::Engine {
  explicit Engine(const AnalyzeOptions& options) : scan(options), pairs(options) {}

  detail::ScanJudge scan;
  detail::PairJudge pairs;
};

DEGEN_INLINE Analyzer::Analyzer(const AnalyzeOptions& options)
    : engine_(detail::Boxed<Engine>::make<Engine>(options)) {}

DEGEN_INLINE Report Analyzer::analyze(const PointView& scan) { return engine_->scan.judge(scan); }

DEGEN_INLINE Report Analyzer::analyze(const PointView& points, const PointView& normals) {
  return engine_->pairs.judge(points, normals);
}

DEGEN_INLINE Surfaces Analyzer::surfaces() const { return detail::as_surfaces(engine_->scan.patches()); }

DEGEN_INLINE Report analyze(const PointView& scan, const AnalyzeOptions& options) {
  return detail::ScanJudge(options).judge(scan);
}

DEGEN_INLINE Report analyze(const PointView& points, const PointView& normals) {
  return detail::PairJudge({}).judge(points, normals);
}

}  // namespace degen

#endif
