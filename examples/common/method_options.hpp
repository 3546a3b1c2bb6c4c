#pragma once

#include <algorithm>

#include "common/scans.hpp"

// From --method and its flags to the odometry's options.

namespace cli {

inline degen::Method method_of(const OdometryArguments& arguments) {
  const std::vector<degen::NamedMethod> methods = degen::odometry_methods();
  const auto is_named = [&](const degen::NamedMethod& method) { return method.name == arguments.method; };
  return static_cast<degen::Method>(std::find_if(methods.begin(), methods.end(), is_named) - methods.begin());
}

inline degen::OdometryOptions options_for(const OdometryArguments& arguments, const degen::Fusion& own_fusion = {},
                                          bool is_for_graph = false) {
  const degen::Method method = method_of(arguments);
  degen::OdometryOptions options = arguments.control ? degen::control_options(method) : degen::odometry_options(method);
  degen::FeatureOptions& features = options.registration.extraction;
  features.spacing = arguments.spacing.value_or(features.spacing);
  features.min_range = arguments.min_range;
  features.max_range = arguments.max_range.value_or(features.max_range);
  features.up = Eigen::Vector3d(arguments.up.data());
  features.sensor = sensor_models().at(arguments.sensor);
  options.map_radius = arguments.map_radius.value_or(options.map_radius);
  if (own_fusion && !arguments.control) options.own_fusion = own_fusion;
  options.returns_to_map = !is_for_graph;
  return options;
}

/// A paper's pipeline does not invent a sensor, so say when it cannot act.
inline void warn_of_idle_method(const OdometryArguments& arguments, bool has_second_odometry, std::size_t scans) {
  if (arguments.control) return;
  const auto warn = [&](const std::string& need) {
    complain("warning: " + arguments.method + " needs " + need + "; it runs as its control, with no handling");
  };
  const degen::Method method = method_of(arguments);
  if (method == degen::Method::switch_slam && !has_second_odometry)
    warn("a second odometry (--prior, or lidar_slam's --images), and this run has none");
  if (method != degen::Method::dbscan_fusion) return;
  const auto warm_up = static_cast<std::size_t>(degen::DbscanOptions().warm_up);
  if (arguments.aids.imu.empty()) {
    warn("an IMU (--imu), and this run has none");
  } else if (scans < warm_up) {
    warn(std::to_string(warm_up) + " scans before its first verdict, and this run has " + std::to_string(scans));
  }
}

}  // namespace cli
