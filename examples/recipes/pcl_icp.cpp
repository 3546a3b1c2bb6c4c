// PCL's ICP, left as it is. Afterwards, the part of its correction that lies along free directions is undone.

#include <pcl/point_types.h>
#include <pcl/registration/icp.h>

#include <degen/adapters/pcl.hpp>

#include "host.hpp"

namespace pcl_recipe {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

Cloud::Ptr to_cloud(const Eigen::Matrix3Xd& points) {
  Cloud::Ptr cloud(new Cloud);
  cloud->resize(points.cols());
  for (Eigen::Index i = 0; i < points.cols(); ++i) (*cloud)[i].getVector3fMap() = points.col(i).cast<float>();
  return cloud;
}

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  const Cloud::Ptr scan = to_cloud(problem.scan);
  pcl::IterativeClosestPoint<pcl::PointXYZ, pcl::PointXYZ> icp;
  icp.setInputSource(to_cloud(problem.source));
  icp.setInputTarget(to_cloud(problem.map));
  icp.setMaxCorrespondenceDistance(0.7);
  icp.setMaximumIterations(100);
  Cloud aligned;
  icp.align(aligned, problem.prediction.matrix().cast<float>());
  Eigen::Isometry3d pose(icp.getFinalTransformation().cast<double>());
  if (!use_degen) return pose;

  return degen::undo_free_motion(problem.prediction, pose, degen::analyze(degen::pcl_points(*scan)));
}

}  // namespace pcl_recipe

int main() { return host::compare(pcl_recipe::solve); }
