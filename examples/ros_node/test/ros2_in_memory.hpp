#pragma once

#include <any>
#include <diagnostic_msgs/msg/diagnostic_array.hpp>
#include <geometry_msgs/msg/pose_with_covariance_stamped.hpp>
#include <geometry_msgs/msg/transform.hpp>
#include <livox_ros_driver2/msg/custom_msg.hpp>
#include <map>
#include <nav_msgs/msg/odometry.hpp>
#include <sensor_msgs/msg/laser_scan.hpp>
#include <sensor_msgs/msg/point_cloud2.hpp>
#include <visualization_msgs/msg/marker_array.hpp>

#include "../topics.hpp"

/// Stands in for rclcpp: spin() runs a script, which hands messages straight to the subscribers.
struct Ros2InMemory {
  using DiagnosticArray = diagnostic_msgs::msg::DiagnosticArray;
  using LaserScan = sensor_msgs::msg::LaserScan;
  using LivoxMessage = livox_ros_driver2::msg::CustomMsg;
  using MarkerArray = visualization_msgs::msg::MarkerArray;
  using Odometry = nav_msgs::msg::Odometry;
  using PointCloud2 = sensor_msgs::msg::PointCloud2;
  using PoseWithCovarianceStamped = geometry_msgs::msg::PoseWithCovarianceStamped;
  using Stamp = builtin_interfaces::msg::Time;

  std::string map;
  std::function<void()> script;
  Stamp stamp;
  Eigen::Isometry3d base_in_map = Eigen::Isometry3d::Identity();  ///< All other frames are one.
  std::map<std::string, std::vector<std::function<void(const std::any&)>>> subscribers;
  std::map<std::string, std::any> published;

  void send(const std::string& topic, const std::any& message) {
    for (const auto& take : subscribers.at(topic)) take(message);
  }

  template <class Message>
  Message last(const std::string& topic) {
    return std::any_cast<Message>(published.at(topic));
  }

  static std::string name() { return "/node"; }
  static std::string resolve(const std::string& topic) { return "/node/" + topic; }
  static double parameter(const std::string& /*name*/, double fallback) { return fallback; }
  std::string parameter(const std::string& key, const std::string& fallback) { return key == "map" ? map : fallback; }

  template <class Message>
  degen_ros::Publish<Message> advertise(const std::string& topic, unsigned /*depth*/) {
    return [this, topic](const Message& message) { published[topic] = message; };
  }

  template <class Message, class Take>
  void subscribe(const std::string& topic, unsigned /*depth*/, const Take& take) {
    subscribers[topic].emplace_back([take](const std::any& message) { take(std::any_cast<const Message&>(message)); });
  }

  void each_second(const std::function<void()>& /*call*/) {}
  void spin(unsigned /*threads*/) const { script(); }

  auto transform(const std::string& target, const std::string& /*source*/, const Stamp& /*at*/, double /*wait*/) const {
    geometry_msgs::msg::Pose pose;
    degen_ros::set_pose(pose, target == "map" ? base_in_map : Eigen::Isometry3d::Identity());
    geometry_msgs::msg::Transform found;
    degen_ros::set_xyz(found.translation, degen_ros::vector_of(pose.position));
    found.rotation = pose.orientation;
    return found;
  }

  [[nodiscard]] Stamp now() const { return stamp; }
  static double seconds(const Stamp& at) { return at.sec + 1e-9 * at.nanosec; }

  static Stamp later(const Stamp& at, double by) {
    const double sum = seconds(at) + by;
    return Stamp().set__sec(static_cast<int>(sum)).set__nanosec(static_cast<unsigned>(1e9 * std::fmod(sum, 1)));
  }

  void warn(const std::string& /*text*/) {}
};
