#pragma once

#include <algorithm>
#include <vector>

#include "degen/detect/describe.hpp"
#include "degen/detect/detail/host_judge.hpp"
#include "degen/detect/detail/pairs.hpp"
#include "degen/detect/detail/scan_judge.hpp"

namespace degen {

/// The default detector, as an object that keeps its memory: once warm, it analyses a sweep or a map without
/// allocating. Use one on each thread.
class Analyzer {
 public:
  explicit Analyzer(const AnalyzeOptions& options = {}) : scan_(options), matched_(options) {}

  /// Which motions a sweep or a map leaves free. Its planes nominate them, and all solid points get to refute them.
  Report analyze(const PointView& scan) { return scan_.judge(scan); }

  /// Which motions the host's own correspondences leave free. The normals' length does not matter.
  /// Where phantom normals may be all that holds a motion, the points themselves decide, as in analyze(scan).
  Report analyze(const PointView& points, const PointView& normals) {
    given_.clear();
    detail::for_each_pair(points, normals,
                          [&](Eigen::Index /*i*/, const Eigen::Vector3d& point, const Eigen::Vector3d& normal) {
                            given_.push_back({point, normal, 1, detail::host_normal_variance});
                          });
    Report report = blank_report(static_cast<Eigen::Index>(given_.size()));
    if (given_.size() < 6) return report;
    const detail::MotionSpace space = detail::motion_space_of(given_);
    if (!space.spans_a_plane()) {
      report.status = Status::no_surfaces;
      return report;
    }
    report.patches = report.points;
    const detail::HostJudge judge(given_, space, detail::Judge::near_axis2);
    detail::Motions motions = judge.free_motions(false);
    if (judge.is_in_doubt(motions)) {
      const Report by_points = matched_.judge(points);
      if (by_points.status == Status::ok) {
        judge.adopt(by_points, motions);
      } else {
        motions = judge.free_motions(true);
      }
    }
    judge.grade(motions, report);
    return report;
  }

  /// The surfaces that the last analyze(scan) judged. For a map that plainly holds the pose, that is a sample.
  [[nodiscard]] Surfaces surfaces() const { return detail::as_surfaces(scan_.patches()); }

 private:
  [[nodiscard]] Report blank_report(Eigen::Index points) const {
    Report report;
    report.points = points;
    report.simd = scan_.options().simd;
    return report;
  }

  detail::ScanJudge scan_;
  detail::ScanJudge matched_;  ///< For a host's points, so that surfaces() stays the scan's.
  std::vector<detail::Patch> given_;
};

/// Which motions a scan leaves free: a sweep with the sensor at the origin, or a map. Bad data gives a status.
inline Report analyze(const PointView& scan, const AnalyzeOptions& options = {}) {
  return Analyzer(options).analyze(scan);
}

/// Which motions the host's own point-to-plane correspondences leave free.
inline Report analyze(const PointView& points, const PointView& normals) { return Analyzer().analyze(points, normals); }

}  // namespace degen
