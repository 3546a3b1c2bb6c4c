#pragma once

#include <vector>

#include "degen/registration/features.hpp"

namespace degen::detail {

inline AnalyzeOptions analysis_for(const FeatureOptions& options) {
  return {Eigen::Vector3d::Zero(), options.viewpoint, 0, options.simd};
}

/// Leaves out the points that are nearer or farther than the options allow.
class RangeLimits {
 public:
  explicit RangeLimits(const FeatureOptions& options) : least_(options.min_range), most_(options.max_range) {}

  /// The scan, with zeros for those points. Valid until the next call.
  PointView within(const PointView& scan) {
    if (least_ == 0 && most_ >= no_limit) return scan;
    kept_.assign(scan.size(), Eigen::Vector3d::Zero());
    for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& point) {
      if (point.norm() > least_ && point.norm() <= most_) kept_[i] = point;
    });
    return kept_;
  }

 private:
  double least_;
  double most_;
  std::vector<Eigen::Vector3d> kept_;
};

}  // namespace degen::detail
