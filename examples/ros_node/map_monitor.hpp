#pragma once

#include <degen/io/read_cloud.hpp>
#include <mutex>
#ifdef DEGEN_ROS_FLOOR_PLANS
#include <degen/io/read_occupancy_grid.hpp>
#endif

#include "map_messages.hpp"
#include "pose_checker.hpp"
#include "topics.hpp"

namespace degen_ros {

/// From a point cloud, or a ROS map's YAML file.
inline degen::Site read_site(const std::filesystem::path& map) {
  if (map.extension() != ".yaml" && map.extension() != ".yml") return degen::Site(degen::read_cloud(map).points);
#ifdef DEGEN_ROS_FLOOR_PLANS
  return degen::Site(degen::read_occupancy_grid(map));
#else
  throw degen::ReadError(map, "to read a floor plan, install libyaml-cpp-dev and libpng-dev, and rebuild");
#endif
}

/// Checks the pose that tf gives each scan in the map. It has subscriptions of its own, so that no verdict waits for tf
/// or for a search.
template <class Ros>
class MapMonitor {
 public:
  MapMonitor(Ros& ros, const Settings& settings)
      : ros_(ros),
        settings_(settings),
        checker_(read_site(settings.map), settings),
        line_(ros, "localization", settings.timeout),
        publish_markers_(ros.template advertise<MarkerArray>("localization", 10)),
        publish_pose_(ros.template advertise<Pose>("pose_with_covariance", 10)) {
    topics_ = subscribe_to_scans(ros, [this](const auto& scan) { this->on_scan(scan); });
    ros.template subscribe<Pose>("/initialpose", 1, [this](const Pose& /*pose*/) { on_initial_pose(); });
    ros.each_second([this] { on_timer(); });
  }

 private:
  using Pose = typename Ros::PoseWithCovarianceStamped;
  using MarkerArray = typename Ros::MarkerArray;
  using Header = decltype(Pose::header);
  using Status = typename StatusLine<Ros>::Status;

  template <class Message>
  void on_scan(const Message& scan) {
    const std::lock_guard lock(mutex_);
    Status status;
    try {
      if constexpr (std::is_same_v<Message, typename Ros::LaserScan>) {
        check({copy_scan(scan), true}, scan.header, status);
      } else {
        check({copy_cloud(scan), false}, scan.header, status);
      }
    } catch (const std::exception& error) {
      status.level = Status::ERROR;
      status.message = std::string("cannot tell: ") + error.what();
      draw({}, scan.header.stamp);
    }
    line_.publish(status, scan.header.frame_id, scan.header.stamp);
  }

  void check(PosedSweep sweep, const Header& header, Status& status) {
    const std::string frame = frame_name(header.frame_id);
    if (frame == frame_name(settings_.map_frame) || (!frame.empty() && frame == frame_name(settings_.wheels_frame)))
      throw std::invalid_argument("the scan is in '" + frame + "', and not in the sensor's frame; give the driver's");
    if (sensor_ && *sensor_ != std::pair(frame, sweep.is_planar))
      throw std::invalid_argument("scans come from two sensors; only the first, '" + sensor_->first + "', is checked");

    const double stamp = Ros::seconds(header.stamp);
    sweep.time = degen::middle_of_sweep(sweep.cloud, stamp);
    const typename Ros::Stamp middle = Ros::later(header.stamp, sweep.time - stamp);
    const Eigen::Isometry3d mount = pose_in("base_frame", settings_.base_frame, frame, std::nullopt);
    sweep.pose = pose_in("map_frame", settings_.map_frame, frame, middle);
    if (!settings_.wheels_frame.empty()) sweep.wheels = pose_in("wheels_frame", settings_.wheels_frame, frame, middle);

    const degen::Localization here = checker_.check(sweep);
    sensor_ = {frame, sweep.is_planar};
    fill_map_status(here, sweep.pose, settings_.tolerance, status);
    draw(here, middle);
    if (here.status != degen::Status::ok) return;
    Pose pose;
    pose.header = in_map(middle);
    fill_map_pose(here, mount, pose.pose);
    publish_pose_(pose);
  }

  /// An error names the parameter that chose the frame `in`.
  Eigen::Isometry3d pose_in(const std::string& parameter, const std::string& in, const std::string& frame,
                            const std::optional<typename Ros::Stamp>& stamp) try {
    return look_up(ros_, frame, in, stamp);
  } catch (const std::runtime_error& error) {
    const std::string cause = "tf does not join '" + frame + "' to the " + parameter + " '" + in + "'";
    line_.warn(cause);
    throw std::runtime_error(cause + ": " + error.what());
  }

  [[nodiscard]] Header in_map(const typename Ros::Stamp& stamp) const {
    Header header;
    header.frame_id = frame_name(settings_.map_frame);
    header.stamp = stamp;
    return header;
  }

  void draw(const degen::Localization& here, const typename Ros::Stamp& stamp) {
    MarkerArray markers;
    fill_map_markers(here, in_map(stamp), markers);
    publish_markers_(markers);
  }

  void on_initial_pose() {
    const std::lock_guard lock(mutex_);
    checker_.restart();
  }

  void on_timer() {
    const std::lock_guard lock(mutex_);
    if (!line_.is_stale()) return;
    line_.publish_stale(Status(), topics_);
    if (line_.has_had_scan()) draw({}, ros_.now());
  }

  Ros& ros_;
  const Settings settings_;
  std::string topics_;

  std::mutex mutex_;
  PoseChecker checker_;
  std::optional<std::pair<std::string, bool>> sensor_;  ///< Its frame, and whether it is a 2D laser.
  StatusLine<Ros> line_;
  Publish<MarkerArray> publish_markers_;
  Publish<Pose> publish_pose_;
};

}  // namespace degen_ros
