#pragma once

#include <Eigen/Geometry>
#include <string>
#include <vector>

namespace degen {

/// The contents of a point cloud file.
struct Cloud {
  Eigen::Matrix3Xd points;  ///< Every row of the file, as stored, NaN rows included.
  Eigen::VectorXd times;    ///< One a point, in the file's own unit; empty when it has none.
  Eigen::Isometry3d viewpoint = Eigen::Isometry3d::Identity();  ///< The sensor's pose in the frame of the points.
  std::vector<std::string> warnings;                            ///< Doubts that did not stop the reading.
  Eigen::VectorXd intensities = Eigen::VectorXd();              ///< One a point, in the file's own scale; or empty.
};

}  // namespace degen
