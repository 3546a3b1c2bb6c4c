// The monitor as a ROS 1 node.

#include <diagnostic_msgs/DiagnosticArray.h>
#include <geometry_msgs/PoseWithCovarianceStamped.h>
#include <nav_msgs/Odometry.h>
#include <ros/ros.h>
#include <sensor_msgs/LaserScan.h>
#include <sensor_msgs/PointCloud2.h>
#include <tf2_ros/transform_listener.h>
#include <visualization_msgs/MarkerArray.h>
#if defined(DEGEN_ROS_LIVOX_ROS_DRIVER2)
#include <livox_ros_driver2/CustomMsg.h>
#elif defined(DEGEN_ROS_LIVOX_ROS_DRIVER)
#include <livox_ros_driver/CustomMsg.h>
#endif

#include "monitor.hpp"

namespace degen_ros {

class Ros1 {
 public:
  using DiagnosticArray = diagnostic_msgs::DiagnosticArray;
  using LaserScan = sensor_msgs::LaserScan;
  using MarkerArray = visualization_msgs::MarkerArray;
  using Odometry = nav_msgs::Odometry;
  using PointCloud2 = sensor_msgs::PointCloud2;
  using PoseWithCovarianceStamped = geometry_msgs::PoseWithCovarianceStamped;
  using Stamp = ros::Time;
#if defined(DEGEN_ROS_LIVOX_ROS_DRIVER2)
  using LivoxMessage = livox_ros_driver2::CustomMsg;
#elif defined(DEGEN_ROS_LIVOX_ROS_DRIVER)
  using LivoxMessage = livox_ros_driver::CustomMsg;
#else
  using LivoxMessage = void;
#endif

  static std::string name() { return ros::this_node::getName(); }
  [[nodiscard]] std::string resolve(const std::string& topic) const { return node_.resolveName(topic); }

  template <class Value>
  [[nodiscard]] Value parameter(const std::string& name, const Value& fallback) const {
    return node_.param(name, fallback);
  }

  template <class Message>
  Publish<Message> advertise(const std::string& topic, unsigned depth) {
    return [publisher = node_.advertise<Message>(topic, depth)](const Message& message) { publisher.publish(message); };
  }

  template <class Message, class Take>
  void subscribe(const std::string& topic, unsigned depth, const Take& take) {
    const auto call = [take](const typename Message::ConstPtr& message) { take(*message); };
    subscribers_.push_back(node_.subscribe<Message>(topic, depth, call, {}, ros::TransportHints().tcpNoDelay()));
  }

  void each_second(const std::function<void()>& call) {
    timers_.push_back(node_.createWallTimer(ros::WallDuration(1), [call](const ros::WallTimerEvent&) { call(); }));
  }

  static void spin(unsigned threads) { ros::MultiThreadedSpinner(threads).spin(); }

  geometry_msgs::Transform transform(const std::string& target, const std::string& source, const Stamp& stamp,
                                     double wait) const {
    return frames_.lookupTransform(target, source, stamp, ros::Duration(wait)).transform;
  }

  static Stamp now() { return Stamp::now(); }
  static double seconds(const Stamp& stamp) { return stamp.toSec(); }
  static Stamp later(const Stamp& stamp, double seconds) { return stamp + ros::Duration(seconds); }
  static void warn(const std::string& text) { ROS_WARN_STREAM(text); }

 private:
  ros::NodeHandle node_{"~"};
  tf2_ros::Buffer frames_;
  tf2_ros::TransformListener listener_{frames_};
  std::vector<ros::Subscriber> subscribers_;
  std::vector<ros::WallTimer> timers_;
};

}  // namespace degen_ros

int main(int argc, char** argv) try {
  ros::init(argc, argv, "degen_monitor");
  degen_ros::Ros1 node;
  degen_ros::run(node);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "degen_monitor: " << error.what() << '\n';
  return 1;
}
