#pragma once

#include "degen/detect/dbscan.hpp"
#include "degen/mitigate/condition_fusion.hpp"
#include "degen/registration/fusion.hpp"

// "A Real-time Degeneracy Sensing and Compensation Method for Enhanced LiDAR SLAM".

namespace degen {

/// A Fusion: where DBSCAN flags a scan, the prediction is blended in by condition number.
class DbscanFusion {
 public:
  explicit DbscanFusion(const DbscanOptions& options = {}) : detector_(options) {}

  Registration operator()(const Prediction& prediction, const Matcher& match);

 private:
  DbscanDetector detector_;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Registration DbscanFusion::operator()(const Prediction& prediction, const Matcher& match) {
  Registration result = match(prediction.pose(), {});
  if (result.status != Status::ok) return result;
  result.detection = prediction.time && detail::is_finite(*prediction.time)
                         ? detector_.update(result.system.H, *prediction.time)
                         : detector_.update(result.system.H);
  const Eigen::Isometry3d matched = prediction.last_pose.inverse() * result.pose;
  result.pose = prediction.last_pose * fuse_by_condition(matched, prediction.motion, Eigen::Isometry3d::Identity(),
                                                         condition_numbers(result.system.H), result.detection);
  return result;
}

}  // namespace degen

#endif
