// The node's templates on ROS 2's generated types.

#include <unistd.h>

#include <degen/sim/simulate.hpp>
#include <filesystem>
#include <fstream>

#include "../monitor.hpp"
#include "ros2_in_memory.hpp"
#include "support/catch.hpp"

namespace on_ros2_types {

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

using Eigen::Vector3d;
using Odometry = nav_msgs::msg::Odometry;

/// Along the child frame's axes: it drives at 1 m/s, and turns and rolls, so that no two frames stay the same.
degen::Vector6d true_twist() { return (degen::Vector6d() << 0.3, 0, 0.5, 1, 0, 0).finished(); }

/// Ten seconds of that, with 5 mm of noise in each position. `as_given` makes the source's twist from the child frame's
/// axes. Checks that each message's covariance covers its error from `covered_from` seconds on, and returns the last.
template <class AsGiven>
Odometry drive(degen_ros::CovarianceFiller& filler, double rate, double heading, double covered_from,
               const AsGiven& as_given) {
  degen::sim::Random random(0);
  Odometry message;
  for (int i = 0; i < 10 * rate; ++i) {
    const double time = i / rate;
    Eigen::Isometry3d pose = Eigen::AngleAxisd(heading, Vector3d::UnitZ()) * degen::se3_exp(time * true_twist());
    pose.translation() += random.normals<3>(0.005);
    const degen::Vector6d given = as_given(Eigen::Matrix3d(pose.linear()));
    message = Odometry();
    degen_ros::set_pose(message.pose.pose, pose);
    degen_ros::set_xyz(message.twist.twist.angular, given.head<3>());
    degen_ros::set_xyz(message.twist.twist.linear, given.tail<3>());
    REQUIRE(filler.fill(message, time, {25e-6 * degen::Matrix6d::Identity(), time}));
    degen::Vector6d error;
    error << degen_ros::vector_of(message.twist.twist.linear) - true_twist().tail<3>(),
        degen_ros::vector_of(message.twist.twist.angular) - true_twist().head<3>();
    const degen::Matrix6d covariance(message.twist.covariance.data());
    if (time >= covered_from) CHECK(error.dot(covariance.inverse() * error) < 25);
  }
  return message;
}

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

TEST_CASE("A twist comes out along the child frame's axes, whichever it came in") {
  const double rate = GENERATE(10, 100);
  const double heading = GENERATE(0.0, 2.0);
  const int parts_in_world = GENERATE(0, 1, 2);  // DLIO and LIO-SAM have one.
  CAPTURE(rate, heading, parts_in_world);
  degen_ros::CovarianceFiller filler;
  const Odometry last = drive(filler, rate, heading, 0, [&](const Eigen::Matrix3d& axes) {
    degen::Vector6d twist = true_twist();
    if (parts_in_world > 0) twist.tail<3>() = axes * twist.tail<3>();
    if (parts_in_world > 1) twist.head<3>() = axes * twist.head<3>();
    return twist;
  });
  CHECK((degen_ros::vector_of(last.twist.twist.linear) - true_twist().tail<3>()).norm() < 1e-9);
  CHECK((degen_ros::vector_of(last.twist.twist.angular) - true_twist().head<3>()).norm() < 1e-9);
  CHECK(degen::Matrix6d(last.twist.covariance.data()).isApprox(5e-3 * degen::Matrix6d::Identity()));
  CHECK(filler.twist_note().empty() == (parts_in_world == 0));
}

TEST_CASE("A twist that contradicts the poses is taken from them") {
  degen::Vector6d wrong = true_twist();
  SECTION("in a camera's axes") { wrong.tail<3>() = Vector3d::UnitZ(); }
  SECTION("in degrees") { wrong.head<3>() *= 57.3; }
  SECTION("without its turn") { wrong.head<3>().setZero(); }
  degen_ros::CovarianceFiller filler;
  constexpr double first_stretch = 0.3;  // Seconds. Before it has ended, nothing can be known of such a fault.
  const Odometry last = drive(filler, 10, 0, first_stretch, [&](const Eigen::Matrix3d& /*axes*/) { return wrong; });
  CHECK((degen_ros::vector_of(last.twist.twist.linear) - true_twist().tail<3>()).norm() < 0.25);
  CHECK((degen_ros::vector_of(last.twist.twist.angular) - true_twist().head<3>()).norm() < 1e-6);
  CHECK(filler.twist_note() == "its twist contradicts its poses, and is taken from them");
}

TEST_CASE("The source's own covariance turns with its twist") {
  degen_ros::CovarianceFiller filler;
  Odometry message;
  for (int i = 0; i < 20; ++i) {  // It faces the world's y, and drives sideways.
    message = odometry_at(0.1 * i, std::acos(0.0));
    message.twist.twist.linear.x = 1;
    message.twist.covariance[0] = 4;
    REQUIRE(filler.fill(message, 0.1 * i, {degen::Matrix6d::Zero()}));
  }
  CHECK(std::abs(message.twist.twist.linear.y + 1) < 1e-9);
  CHECK(std::abs(message.twist.covariance[0]) + std::abs(message.twist.covariance[7] - 4) < 1e-9);
}

TEST_CASE("An error in the sensor's heading moves a base that lies behind it") {
  degen::Localization here;
  here.pose = Eigen::Translation3d(5, 7, 0) * Eigen::AngleAxisd(std::acos(0.0), Vector3d::UnitZ());
  here.covariance = (degen::Vector6d() << 0, 0, 0.01, 1, 2, 0).finished().asDiagonal();
  for (degen::Direction& direction : here.report.directions) direction.state = degen::State::weak;
  geometry_msgs::msg::PoseWithCovariance message;
  degen_ros::fill_map_pose(here, Eigen::Isometry3d(Eigen::Translation3d(3, 0, 0)), message);
  CHECK((degen_ros::vector_of(message.pose.position) - Vector3d(5, 4, 0)).norm() < 1e-12);
  degen::Matrix6d expected = (degen::Vector6d() << 1 + 9 * 0.01, 2, 0, 0, 0, 0.01).finished().asDiagonal();
  expected(0, 5) = expected(5, 0) = 3 * 0.01;
  CHECK((degen::Matrix6d(message.covariance.data()) - expected).norm() < 1e-12);
}

TEST_CASE("The node is lost while it is carried, and starts again from a pose that fits") {
  const degen::sim::Scene room = degen::sim::room();
  const Eigen::Matrix3Xd points = degen::sim::simulate(room).points;
  const std::filesystem::path map =
      std::filesystem::temp_directory_path() / ("map" + std::to_string(getpid()) + ".xyz");
  std::ofstream(map) << points.transpose() << '\n';
  const auto message_of = [](const Eigen::Matrix3Xd& sweep) {
    Ros2InMemory::LivoxMessage message;
    message.header.frame_id = "lidar";
    for (const auto& point : sweep.colwise()) degen_ros::set_xyz(message.points.emplace_back(), point);
    return message;
  };

  Ros2InMemory ros;
  ros.map = map;
  ros.script = [&] {
    std::filesystem::remove(map);
    const auto status_for = [&](Ros2InMemory::LivoxMessage message) {
      message.header.stamp = ros.stamp = Ros2InMemory::later(ros.stamp, 0.25);
      ros.send("livox", message);
      return ros.last<Ros2InMemory::DiagnosticArray>("/diagnostics").status[0];
    };
    CHECK(status_for(message_of(points)).level == Status::OK);
    const auto elsewhere = message_of(degen::sim::simulate(degen::sim::tank(3)).points);
    for (int i = 0; i < 6; ++i) CHECK(status_for(elsewhere).message.rfind("lost", 0) == 0);
    CHECK(ros.last<Ros2InMemory::MarkerArray>("localization").markers.size() == 1);

    ros.base_in_map = Eigen::Translation3d(3, 1, 0) * Eigen::AngleAxisd(1.2, Vector3d::UnitZ());
    CHECK(status_for(message_of(ros.base_in_map.inverse() * points)).level == Status::OK);
    const auto pose = ros.last<Ros2InMemory::PoseWithCovarianceStamped>("pose_with_covariance");
    CHECK((degen_ros::vector_of(pose.pose.pose.position) - Vector3d(3, 1, 0)).norm() < 0.02);
  };
  degen_ros::run(ros);
}

}  // namespace on_ros2_types
