#pragma once

#include <algorithm>
#include <vector>

#include "degen/detect/describe.hpp"
#include "degen/detect/detail/correspondences.hpp"
#include "degen/detect/detail/judge.hpp"
#include "degen/geometry/surfaces.hpp"

namespace degen {

/// The default detector, as an object that keeps its memory: once warm, it analyses a sweep without allocating.
/// Use one on each thread.
class Analyzer {
 public:
  explicit Analyzer(const AnalyzeOptions& options = {}) : finder_(options) {}

  /// Which motions a sweep or a map leaves free.
  Report analyze(const PointView& scan) {
    finder_.find(scan);
    Report report = blank_report(finder_.usable_points());
    report.viewpoint = finder_.viewpoint();
    const std::vector<detail::Patch>& patches = finder_.patches();
    report.patches = static_cast<Eigen::Index>(patches.size());
    Report verdict = report;
    if (patches.size() >= 6) judge_.judge(patches, detail::motion_space_of(patches), detail::few_patches, verdict);
    // A free direction in so little evidence says nothing about the scene.
    if (!verdict.degenerate() || (report.patches >= 30 && report.points >= 200)) return verdict;
    report.status = report.points < 1000 ? Status::too_few_points : Status::no_surfaces;
    return report;
  }

  /// Which motions the host's own correspondences leave free. The normals are trusted; their length does not matter.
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
    judge_.judge(given_, space, detail::few_among(given_.size()), report);
    return report;
  }

  /// The surfaces that the last analyze(scan) judged.
  [[nodiscard]] Surfaces surfaces() const { return detail::as_surfaces(finder_.patches()); }

 private:
  [[nodiscard]] Report blank_report(Eigen::Index points) const {
    Report report;
    report.points = points;
    report.simd = finder_.options().simd;
    return report;
  }

  detail::SurfaceFinder finder_;
  detail::Judge judge_;
  std::vector<detail::Patch> given_;
};

/// Which motions a scan leaves free: a sweep with the sensor at the origin, or a map. Bad data gives a status.
inline Report analyze(const PointView& scan, const AnalyzeOptions& options = {}) {
  return Analyzer(options).analyze(scan);
}

/// Which motions the host's own point-to-plane correspondences leave free.
inline Report analyze(const PointView& points, const PointView& normals) { return Analyzer().analyze(points, normals); }

}  // namespace degen
