#pragma once

#include <vector>

#include "degen/detect/detail/host_judge.hpp"
#include "degen/detect/detail/pairs.hpp"
#include "degen/detect/detail/scan_judge.hpp"

namespace degen::detail {

/// The default detector on a host's own points and normals.
class PairJudge {
 public:
  explicit PairJudge(const AnalyzeOptions& options) : matched_(options) {}

  Report judge(const PointView& points, const PointView& normals) {
    given_.clear();
    for_each_pair(points, normals,
                  [&](Eigen::Index /*i*/, const Eigen::Vector3d& point, const Eigen::Vector3d& normal) {
                    given_.push_back({point, normal, 1, host_normal_variance});
                  });
    Report report;
    report.points = static_cast<Eigen::Index>(given_.size());
    report.simd = matched_.options().simd;
    if (given_.size() < 6) return report;
    const MotionSpace space = motion_space_of(given_);
    if (!space.spans_a_plane()) {
      report.status = Status::no_surfaces;
      return report;
    }
    report.patches = report.points;
    const HostJudge judge(given_, space, Judge::near_axis2);
    Motions motions = judge.free_motions(false);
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

 private:
  ScanJudge matched_;
  std::vector<Patch> given_;
};

}  // namespace degen::detail
