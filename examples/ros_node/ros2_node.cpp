// The monitor as a ROS 2 node.

#include <tf2_ros/buffer.h>
#include <tf2_ros/transform_listener.h>

#include <diagnostic_msgs/msg/diagnostic_array.hpp>
#include <geometry_msgs/msg/pose_with_covariance_stamped.hpp>
#include <nav_msgs/msg/odometry.hpp>
#include <rclcpp/rclcpp.hpp>
#include <sensor_msgs/msg/laser_scan.hpp>
#include <sensor_msgs/msg/point_cloud2.hpp>
#include <visualization_msgs/msg/marker_array.hpp>
#ifdef DEGEN_ROS_LIVOX_ROS_DRIVER2
#include <livox_ros_driver2/msg/custom_msg.hpp>
#endif

#include "monitor.hpp"

namespace degen_ros {

class Ros2 {
 public:
  using DiagnosticArray = diagnostic_msgs::msg::DiagnosticArray;
  using LaserScan = sensor_msgs::msg::LaserScan;
  using MarkerArray = visualization_msgs::msg::MarkerArray;
  using Odometry = nav_msgs::msg::Odometry;
  using PointCloud2 = sensor_msgs::msg::PointCloud2;
  using PoseWithCovarianceStamped = geometry_msgs::msg::PoseWithCovarianceStamped;
  using Stamp = builtin_interfaces::msg::Time;
#ifdef DEGEN_ROS_LIVOX_ROS_DRIVER2
  using LivoxMessage = livox_ros_driver2::msg::CustomMsg;
#else
  using LivoxMessage = void;
#endif

  [[nodiscard]] std::string name() const { return node_->get_fully_qualified_name(); }

  [[nodiscard]] std::string resolve(const std::string& topic) const {
    return node_->get_node_topics_interface()->resolve_topic_name(as_private(topic));
  }

  template <class Value>
  Value parameter(const std::string& name, const Value& fallback) {
    return node_->declare_parameter(name, fallback, rcl_interfaces::msg::ParameterDescriptor().set__read_only(true));
  }

  template <class Message>
  Publish<Message> advertise(const std::string& topic, unsigned depth) {
    const auto publisher = node_->create_publisher<Message>(as_private(topic), depth);
    return [publisher](const Message& message) { publisher->publish(message); };
  }

  /// At best effort, which alone connects to a publisher of either reliability.
  template <class Message, class Take>
  void subscribe(const std::string& topic, unsigned depth, const Take& take) {
    rclcpp::SubscriptionOptions options;
    options.callback_group = own_group();
    const auto call = [take](const Message& message) { take(message); };
    subscriptions_.push_back(
        node_->create_subscription<Message>(as_private(topic), rclcpp::QoS(depth).best_effort(), call, options));
  }

  void each_second(std::function<void()> call) {
    timers_.push_back(node_->create_wall_timer(std::chrono::seconds(1), std::move(call), own_group()));
  }

  void spin(unsigned threads) {
    frames_.setUsingDedicatedThread(true);  // One more is left for tf, so a look-up may wait.
    rclcpp::executors::MultiThreadedExecutor executor(rclcpp::ExecutorOptions(), threads + 1);
    executor.add_node(node_);
    executor.spin();
  }

  [[nodiscard]] geometry_msgs::msg::Transform transform(const std::string& target, const std::string& source,
                                                        const Stamp& stamp, double wait) const {
    return frames_.lookupTransform(target, source, tf2_ros::fromMsg(stamp), tf2::durationFromSec(wait)).transform;
  }

  [[nodiscard]] Stamp now() const { return node_->now(); }

  /// Not by rclcpp::Time, which throws at a negative stamp.
  static double seconds(const Stamp& stamp) { return stamp.sec + 1e-9 * stamp.nanosec; }

  static Stamp later(const Stamp& stamp, double seconds) {
    return rclcpp::Time(stamp) + rclcpp::Duration::from_seconds(seconds);
  }

  void warn(const std::string& text) const { RCLCPP_WARN(node_->get_logger(), "%s", text.c_str()); }

 private:
  static std::string as_private(const std::string& topic) { return topic.front() == '/' ? topic : "~/" + topic; }

  /// The node does not keep its groups alive.
  rclcpp::CallbackGroup::SharedPtr own_group() {
    return groups_.emplace_back(node_->create_callback_group(rclcpp::CallbackGroupType::MutuallyExclusive));
  }

  rclcpp::Node::SharedPtr node_ = rclcpp::Node::make_shared("degen_monitor");
  tf2_ros::Buffer frames_{node_->get_clock()};
  /// Without a thread of its own, which hangs the exit if the node fails before that has started.
  tf2_ros::TransformListener listener_{frames_, node_, false};
  std::vector<rclcpp::CallbackGroup::SharedPtr> groups_;
  std::vector<rclcpp::SubscriptionBase::SharedPtr> subscriptions_;
  std::vector<rclcpp::TimerBase::SharedPtr> timers_;
};

}  // namespace degen_ros

int main(int argc, char** argv) try {
  rclcpp::init(argc, argv);
  degen_ros::Ros2 node;
  degen_ros::run(node);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "degen_monitor: " << error.what() << '\n';
  return 1;
}
