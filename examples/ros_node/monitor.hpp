#pragma once

#include "map_monitor.hpp"
#include "scan_monitor.hpp"

namespace degen_ros {

/// The whole node, for either version of ROS: see docs/ros.md. `Ros` names the message types, and has
///
///     name(), resolve(topic)              full names; a topic without a leading slash is private
///     parameter(name, fallback)
///     advertise<M>(topic, depth)          a function that publishes
///     subscribe<M>(topic, depth, take)    one call at a time for each subscription, and several subscriptions at once
///     each_second(call), spin(threads)
///     transform(target, source, stamp, seconds to wait)
///     now(), seconds(stamp), later(stamp, seconds), warn(text)
template <class Ros>
void run(Ros& ros) {
  constexpr unsigned threads = 5;  // A verdict, the odometry, a check in the map, and two calls that wait for that.
  const Settings settings = read_settings(ros);
  ScanMonitor<Ros> scans(ros, settings);
  std::optional<MapMonitor<Ros>> map;
  if (!settings.map.empty()) map.emplace(ros, settings);
  ros.spin(threads);
}

}  // namespace degen_ros
