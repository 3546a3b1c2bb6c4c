// A ROS 1 node that watches a LiDAR beside any SLAM system: see docs/ros.md.

#include <diagnostic_msgs/DiagnosticArray.h>
#include <nav_msgs/Odometry.h>
#include <ros/ros.h>
#include <sensor_msgs/LaserScan.h>
#include <sensor_msgs/PointCloud2.h>
#include <tf2_ros/transform_listener.h>
#include <visualization_msgs/MarkerArray.h>

#include <mutex>

#include "odometry.hpp"

namespace degen_ros {

class Monitor {
 public:
  Monitor()
      : min_range_(parameter("min_range", 0)),
        deviation_(parameter("step_deviation", 0.005)),
        timeout_(parameter("timeout", 1.5)),
        analyzer_({Eigen::Vector3d::Zero(), degen::Viewpoint::automatic, min_range_}) {}

 private:
  using Status = diagnostic_msgs::DiagnosticStatus;

  struct Judged {
    Verdict verdict;
    std_msgs::Header header;
  };

  [[nodiscard]] double parameter(const std::string& name, double fallback) const {
    const double value = node_.param(name, fallback);
    if (!std::isfinite(value) || value < 0) throw std::invalid_argument("~" + name + " must not be negative");
    return value;
  }

  void on_cloud(const sensor_msgs::PointCloud2& cloud) { publish({judge_cloud(cloud, analyzer_), cloud.header}); }
  void on_scan(const sensor_msgs::LaserScan& scan) { publish({judge_scan(scan, min_range_), scan.header}); }

  void publish(const Judged& latest) {
    const std::lock_guard lock(mutex_);
    // One odd scan does not end a blind stretch.
    const bool can_tell = latest.verdict.trouble.empty();
    const bool was_freer = previous_.verdict.count(degen::State::free) > latest.verdict.count(degen::State::free);
    in_force_ = can_tell && was_freer && !is_stale() ? previous_ : latest;
    if (can_tell) previous_ = latest;
    arrival_ = ros::Time::now();

    Status status;
    fill_status(in_force_.verdict, status);
    publish_status(status, latest.header.stamp);
    visualization_msgs::MarkerArray arrows;
    fill_arrows(in_force_.verdict, in_force_.header, arrows);
    arrows_.publish(arrows);
  }

  void publish_status(Status status, const ros::Time& stamp) {
    status.name = ros::this_node::getName().substr(1) + ": LiDAR degeneracy";
    status.hardware_id = in_force_.header.frame_id;
    if (!odometry_doubt_.empty()) add_value(status, "odometry", odometry_doubt_);
    diagnostic_msgs::DiagnosticArray array;
    array.header.stamp = stamp;
    array.status.push_back(std::move(status));
    diagnostics_.publish(array);
  }

  [[nodiscard]] bool is_stale() const {
    return !arrival_ || std::abs((ros::Time::now() - *arrival_).toSec()) > timeout_;
  }

  void on_timer(const ros::WallTimerEvent& /*event*/) {
    const std::lock_guard lock(mutex_);
    if (!is_stale()) return;
    Status status;
    status.level = Status::STALE;
    status.message = "no scan on " + clouds_.getTopic() + " or " + scans_.getTopic();
    ROS_WARN_STREAM_THROTTLE(30, status.message);
    publish_status(status, ros::Time::now());
    if (!arrival_) return;
    visualization_msgs::MarkerArray none;
    fill_arrows(Verdict(), in_force_.header, none);
    arrows_.publish(none);
  }

  void on_odometry(const nav_msgs::Odometry& given) {
    const std::lock_guard lock(mutex_);
    odometry_doubt_.clear();
    ScanCovariance scan;
    if (!is_stale())
      scan = {covariance_of(in_force_.verdict, deviation_), in_force_.header.stamp.toSec(), mount_in(given)};
    nav_msgs::Odometry message = given;
    if (filler_.fill(message, message.header.stamp.toSec(), scan)) {
      odometry_out_.publish(message);
    } else {
      odometry_doubt_ = "a message that is not finite, or has no rotation, was dropped";
    }
    if (!odometry_doubt_.empty()) ROS_WARN_STREAM_THROTTLE(30, "odometry: " << odometry_doubt_);
  }

  /// As ScanCovariance::mount.
  std::optional<Eigen::Isometry3d> mount_in(const nav_msgs::Odometry& odometry) {
    const auto for_tf = [](const std::string& frame) { return frame.substr(frame.rfind('/', 0) == 0 ? 1 : 0); };
    const std::string scan = for_tf(in_force_.header.frame_id);
    const std::string child = for_tf(odometry.child_frame_id);
    if (scan == child) return Eigen::Isometry3d::Identity();
    if (scan == for_tf(odometry.header.frame_id)) return std::nullopt;
    try {
      const geometry_msgs::Transform mount = frames_.lookupTransform(child, scan, ros::Time()).transform;
      return pose_of(mount.translation, mount.rotation).value_or(Eigen::Isometry3d::Identity());
    } catch (const tf2::TransformException&) {
      odometry_doubt_ = "tf does not join '" + scan + "' to '" + child + "'; they are taken to be one frame";
      return Eigen::Isometry3d::Identity();
    }
  }

  ros::NodeHandle node_{"~"};
  double min_range_;
  double deviation_;
  double timeout_;
  degen::Analyzer analyzer_;  ///< Only on_cloud() uses it, and so needs no lock.

  std::mutex mutex_;
  Judged previous_;
  Judged in_force_;
  std::optional<ros::Time> arrival_;
  CovarianceFiller filler_;
  std::string odometry_doubt_;

  tf2_ros::Buffer frames_;
  tf2_ros::TransformListener listener_{frames_};
  ros::Publisher diagnostics_ = node_.advertise<diagnostic_msgs::DiagnosticArray>("/diagnostics", 100);
  ros::Publisher arrows_ = node_.advertise<visualization_msgs::MarkerArray>("free_motions", 10);
  ros::Publisher odometry_out_ = node_.advertise<nav_msgs::Odometry>("odometry_with_covariance", 100);
  // With a queue of one, a scan that arrives during an analysis takes the place of the one that waits.
  ros::TransportHints at_once_ = ros::TransportHints().tcpNoDelay();
  ros::Subscriber clouds_ = node_.subscribe("cloud", 1, &Monitor::on_cloud, this, at_once_);
  ros::Subscriber scans_ = node_.subscribe("scan", 1, &Monitor::on_scan, this, at_once_);
  ros::Subscriber odometry_in_ = node_.subscribe("odometry", 100, &Monitor::on_odometry, this, at_once_);
  ros::WallTimer timer_ = node_.createWallTimer(ros::WallDuration(1), &Monitor::on_timer, this);
};

}  // namespace degen_ros

int main(int argc, char** argv) try {
  ros::init(argc, argv, "degen_monitor");
  degen_ros::Monitor monitor;
  ros::MultiThreadedSpinner(3).spin();  // The odometry never waits for an analysis.
  return 0;
} catch (const std::exception& error) {
  std::cerr << "degen_monitor: " << error.what() << '\n';
  return 1;
}
