// The node's templates on ROS 2's generated types.

#include <degen/sim/simulate.hpp>
#include <diagnostic_msgs/msg/diagnostic_status.hpp>
#include <nav_msgs/msg/odometry.hpp>
#include <sensor_msgs/msg/laser_scan.hpp>
#include <sensor_msgs/msg/point_cloud2.hpp>
#include <visualization_msgs/msg/marker_array.hpp>

#include "../odometry.hpp"
#include "support/catch.hpp"

namespace {

using degen_ros::ScanCovariance;
using Status = diagnostic_msgs::msg::DiagnosticStatus;

degen_ros::Verdict verdict_on(const degen::sim::Scene& scene) {
  const Eigen::Matrix3Xf points = degen::sim::simulate(scene).points.cast<float>();
  sensor_msgs::msg::PointCloud2 cloud;
  for (const char* name : {"x", "y", "z"}) {
    const auto offset = static_cast<std::uint32_t>(4 * cloud.fields.size());
    cloud.fields.emplace_back().set__name(name).set__offset(offset).set__datatype(
        sensor_msgs::msg::PointField::FLOAT32);
  }
  cloud.set__height(1).set__width(points.cols()).set__point_step(12).data.resize(4 * points.size());
  std::memcpy(cloud.data.data(), points.data(), cloud.data.size());
  degen::Analyzer analyzer;
  return degen_ros::judge_cloud(cloud, analyzer);
}

nav_msgs::msg::Odometry odometry_at(double x, double yaw = 0) {
  nav_msgs::msg::Odometry message;
  message.pose.pose.position.x = x;
  message.pose.pose.orientation.set__w(std::cos(yaw / 2)).set__z(std::sin(yaw / 2));
  return message;
}

/// Free along the scan's x, and else good to a millimetre.
ScanCovariance blind_along_x() {
  ScanCovariance scan{1e-6 * degen::Matrix6d::Identity()};
  scan.covariance(3, 3) = 100;
  return scan;
}

}  // namespace

TEST_CASE("A pipe gives a warning, and arrows for its slide and its turn") {
  const degen_ros::Verdict verdict = verdict_on(degen::sim::pipe());
  Status status;
  degen_ros::fill_status(verdict, status);
  CHECK(status.level == Status::WARN);
  CHECK(status.message.rfind("free: translation along (1.00, 0.00, 0.00); turn about", 0) == 0);
  visualization_msgs::msg::MarkerArray arrows;
  degen_ros::fill_arrows(verdict, std_msgs::msg::Header().set__frame_id("lidar"), arrows);
  REQUIRE(arrows.markers.size() == 5);
  CHECK(arrows.markers[4].header.frame_id == "lidar");
  CHECK(arrows.markers[4].color.b == 1);
  CHECK(std::abs(arrows.markers[4].points[1].z - 0.3) < 0.02);  // The pipe's axis.
}

TEST_CASE("A laser scan's near returns are ignored, and its covariance stays in its plane") {
  sensor_msgs::msg::LaserScan scan;
  scan.angle_increment = 0.01F;
  for (int i = 0; i < 628; ++i) {  // Two walls along x, and the robot's own flat back.
    const double wall = 1.2 / std::abs(std::sin(0.01 * i));
    scan.ranges.push_back(static_cast<float>(std::abs(i - 314) < 70 ? -0.5 / std::cos(0.01 * i) : wall));
  }
  CHECK(degen_ros::judge_scan(scan, 0).count(degen::State::free) == 0);
  const degen::Vector6d variances = degen_ros::covariance_of(degen_ros::judge_scan(scan, 0.7), 0.005).diagonal();
  CHECK((variances - 100 * degen::Vector6d::Unit(3)).norm() < 0.1);
}

TEST_CASE("What is free stays put in the world while the robot turns") {
  for (const bool is_in_world : {false, true}) {
    degen_ros::CovarianceFiller filler;
    ScanCovariance scan = blind_along_x();
    if (is_in_world) scan.mount.reset();
    nav_msgs::msg::Odometry message = odometry_at(0, is_in_world ? 1 : 0);
    REQUIRE(filler.fill(message, 0, scan));
    message = odometry_at(0, std::acos(0.0));
    message.twist.twist.angular.z = 1;
    message.pose.covariance[7] = 0.25;
    message.twist.covariance[0] = -1;
    REQUIRE(filler.fill(message, 1, scan));
    CHECK(std::abs(message.pose.covariance[0] - 100) < 1e-3);
    CHECK(std::abs(message.pose.covariance[7] - 0.25) < 1e-3);
    CHECK(std::abs(message.twist.covariance[0] - 2e-4) < 1e-6);
    CHECK(std::abs(message.twist.covariance[7] - 2e4) < 1);
    CHECK(message.twist.twist.angular.z == 1);
  }
}

TEST_CASE("A velocity from poses is as unsure as a jump is large") {
  degen_ros::CovarianceFiller filler;
  const ScanCovariance held{1e-6 * degen::Matrix6d::Identity()};
  for (int i = 0; i < 9; ++i) {
    nav_msgs::msg::Odometry message = odometry_at(0.1 * i + (i < 5 ? 0 : 3));
    REQUIRE(filler.fill(message, 0.1 * i, held));
    const double deviation = std::sqrt(message.twist.covariance[0]);
    CHECK(std::abs(message.twist.twist.linear.x - 1) < 1.01 * deviation);
    if (i == 4 || i == 8) CHECK(deviation < 0.02);
  }
}
