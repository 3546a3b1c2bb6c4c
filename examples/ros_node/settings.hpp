#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

namespace degen_ros {

/// The node's parameters: see docs/ros.md.
struct Settings {
  double min_range = 0;           ///< Metres.
  double step_deviation = 0.005;  ///< Metres.
  double timeout = 1.5;           ///< Seconds.
  std::string map;
  std::string map_frame = "map";
  std::string base_frame = "base_link";
  std::string wheels_frame;
  double start_error = 1;  ///< Metres.
  double tolerance = 0.5;  ///< Metres.
};

template <class Ros>
Settings read_settings(Ros& ros) {
  Settings settings;
  const auto read_number = [&](const std::string& name, double& value) {
    value = ros.parameter(name, value);
    if (!std::isfinite(value) || value < 0) throw std::invalid_argument("~" + name + " must not be negative");
  };
  read_number("min_range", settings.min_range);
  read_number("step_deviation", settings.step_deviation);
  read_number("timeout", settings.timeout);
  read_number("start_error", settings.start_error);
  read_number("tolerance", settings.tolerance);
  settings.map = ros.parameter("map", settings.map);
  settings.map_frame = ros.parameter("map_frame", settings.map_frame);
  settings.base_frame = ros.parameter("base_frame", settings.base_frame);
  settings.wheels_frame = ros.parameter("wheels_frame", settings.wheels_frame);
  return settings;
}

}  // namespace degen_ros
