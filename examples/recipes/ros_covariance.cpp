// From two PointCloud2 messages to a pose whose covariance tells a downstream filter what not to believe.

#include <geometry_msgs/PoseWithCovariance.h>
#include <sensor_msgs/PointCloud2.h>
#include <sensor_msgs/point_cloud2_iterator.h>

#include <degen/adapters/ros.hpp>

#include "host.hpp"

namespace ros_recipe {

/// Stands in for the driver.
sensor_msgs::PointCloud2 to_message(const Eigen::Matrix3Xd& points) {
  sensor_msgs::PointCloud2 message;
  sensor_msgs::PointCloud2Modifier modifier(message);
  modifier.setPointCloud2FieldsByString(1, "xyz");
  modifier.resize(points.cols());
  sensor_msgs::PointCloud2Iterator<float> xyz(message, "x");
  for (Eigen::Index i = 0; i < points.cols(); ++i, ++xyz) {
    for (int k = 0; k < 3; ++k) xyz[k] = static_cast<float>(points(k, i));
  }
  return message;
}

/// `last_pose` is the sensor's in the odometry frame. In ROS 2, only the messages' namespaces differ.
geometry_msgs::PoseWithCovariance on_scan(const sensor_msgs::PointCloud2& scan,
                                          const sensor_msgs::PointCloud2& last_scan, const Eigen::Isometry3d& last_pose,
                                          const Eigen::Isometry3d& predicted_motion) {
  const degen::Registration result =
      degen::register_scans(degen::ros_points(scan), degen::ros_points(last_scan), predicted_motion);
  const Eigen::Isometry3d pose = last_pose * result.pose;
  const Eigen::Quaterniond q(pose.linear());
  geometry_msgs::PoseWithCovariance message;
  auto& [position, orientation] = message.pose;
  std::tie(position.x, position.y, position.z) = std::tuple(pose(0, 3), pose(1, 3), pose(2, 3));
  std::tie(orientation.x, orientation.y, orientation.z, orientation.w) = std::tuple(q.x(), q.y(), q.z(), q.w());
  degen::to_ros_covariance(result.uncertainty.covariance, pose, message.covariance);
  return message;
}

}  // namespace ros_recipe

int main() try {
  // In the odometry frame the corridor runs north, so y is what must come out unsure.
  const host::Problem problem;
  const Eigen::Isometry3d north(Eigen::AngleAxisd(std::acos(0.0), Eigen::Vector3d::UnitZ()));
  const auto last_scan = ros_recipe::to_message(problem.last_scan);
  const auto message = ros_recipe::on_scan(ros_recipe::to_message(problem.scan), last_scan, north, problem.prediction);
  std::cout << "variance of x: " << message.covariance[0] << ", of y: " << message.covariance[7] << '\n';
  return message.covariance[0] < 1e-3 && message.covariance[7] > 10 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
