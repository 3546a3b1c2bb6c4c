#pragma once

#include "degen/detect/dbscan.hpp"
#include "degen/mitigate/condition_fusion.hpp"
#include "degen/registration/fusion.hpp"

// Liao et al., "A Real-time Degeneracy Sensing and Compensation Method for Enhanced LiDAR SLAM".

namespace degen {

/// A Fusion: where DBSCAN flags a scan, the IMU's motion is blended in by condition number. Without an IMU it
/// only flags.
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
  if (!prediction.by_imu) return result;
  const Eigen::Isometry3d matched = prediction.last_pose.inverse() * result.pose;
  result.pose = prediction.last_pose * fuse_by_condition(matched, *prediction.by_imu, Eigen::Isometry3d::Identity(),
                                                         condition_numbers(result.system.H), result.detection);
  return result;
}

}  // namespace degen

#endif
