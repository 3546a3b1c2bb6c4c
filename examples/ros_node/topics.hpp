#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <type_traits>

#include "messages.hpp"

// What the two monitors share. `Ros` is the class of ros1_node.cpp or ros2_node.cpp.

namespace degen_ros {

template <class Message>
using Publish = std::function<void(const Message&)>;

/// Calls `take` with each cloud or laser scan, and returns the topics in words. With a queue of one, a scan that
/// arrives during a call takes the place of the one that waits.
template <class Ros, class Take>
std::string subscribe_to_scans(Ros& ros, const Take& take) {
  ros.template subscribe<typename Ros::PointCloud2>("cloud", 1, take);
  ros.template subscribe<typename Ros::LaserScan>("scan", 1, take);
  std::string topics = ros.resolve("cloud") + " or " + ros.resolve("scan");
  const bool wants_livox = ros.resolve("livox") != ros.name() + "/livox";
  if constexpr (!std::is_void_v<typename Ros::LivoxMessage>) {
    ros.template subscribe<typename Ros::LivoxMessage>("livox", 1, take);
    if (wants_livox) topics += " or " + ros.resolve("livox");
  } else if (wants_livox) {
    throw std::invalid_argument("it was built without Livox's messages; source their driver's workspace, and rebuild");
  }
  return topics;
}

/// As tf wants it.
inline std::string frame_name(const std::string& frame) { return frame.substr(frame.rfind('/', 0) == 0 ? 1 : 0); }

/// One frame's pose in another; the latest, without a stamp. Throws std::runtime_error with tf's reason.
template <class Ros>
Eigen::Isometry3d look_up(Ros& ros, const std::string& frame, const std::string& in,
                          const std::optional<typename Ros::Stamp>& stamp = std::nullopt) {
  constexpr double longest_wait = 0.5;  // Seconds: a localiser has to match the next scan before tf covers this one.
  const auto found =
      ros.transform(frame_name(in), frame_name(frame), stamp.value_or(typename Ros::Stamp()), stamp ? longest_wait : 0);
  if (const auto pose = pose_of(found.translation, found.rotation)) return *pose;
  throw std::runtime_error("the transform is not finite");
}

/// One line of /diagnostics, which goes stale without scans.
template <class Ros>
class StatusLine {
 public:
  using Status = typename decltype(Ros::DiagnosticArray::status)::value_type;

  StatusLine(Ros& ros, const std::string& subject, double timeout)
      : ros_(ros),
        name_(ros.name().substr(1) + ": " + subject),
        timeout_(timeout),
        publish_(ros.template advertise<typename Ros::DiagnosticArray>("/diagnostics", 100)) {}

  /// Of a scan that has just come.
  void publish(Status status, const std::string& frame, const typename Ros::Stamp& stamp) {
    arrival_ = Ros::seconds(ros_.now());
    frame_ = frame;
    send(std::move(status), stamp);
  }

  void publish_stale(Status status, const std::string& topics) {
    status.level = Status::STALE;
    status.message = "no scan on " + topics;
    send(std::move(status), ros_.now());
  }

  [[nodiscard]] bool has_had_scan() const { return arrival_.has_value(); }
  [[nodiscard]] bool is_stale() const { return !arrival_ || std::abs(Ros::seconds(ros_.now()) - *arrival_) > timeout_; }

  /// Logs each text once.
  void warn(const std::string& text) {
    if (warnings_.insert(text).second) ros_.warn(text);
  }

 private:
  void send(Status status, const typename Ros::Stamp& stamp) {
    status.name = name_;
    status.hardware_id = frame_;
    typename Ros::DiagnosticArray array;
    array.header.stamp = stamp;
    array.status.push_back(std::move(status));
    publish_(array);
  }

  Ros& ros_;
  std::string name_;
  double timeout_;
  Publish<typename Ros::DiagnosticArray> publish_;
  std::string frame_;
  std::optional<double> arrival_;
  std::set<std::string> warnings_;
};

}  // namespace degen_ros
