#pragma once

#include <degen/survey/survey.hpp>
#include <string>
#include <vector>

#include "cli/read_site.hpp"
#include "common/source.hpp"
#include "data_sheets.hpp"

// From survey's arguments to the sensors and mounts that are tried on a site.

namespace cli {

inline bool is_one_sweep(const Eigen::Matrix3Xd& points) {
  constexpr double sensor_size = 0.5;  // Metres.
  const degen::Report report = degen::analyze(points);
  return report.viewpoint == degen::Viewpoint::single &&
         (!report.sensor_position || report.sensor_position->norm() < sensor_size);
}

/// The rays of the first sweep, and the reach of the first few.
inline degen::sim::Sensor sensor_like(const SurveyArguments& arguments, Files& inputs) {
  constexpr int most_sweeps = 100;
  Source source(arguments.like, {arguments.topic});
  for (const std::filesystem::path& file : source.inputs()) inputs.push_back(file);
  std::optional<degen::sim::Sensor> sensor;
  Scan scan;
  for (int i = 0; i < most_sweeps && source.next(scan); ++i) {
    if (!sensor) drop_world_pose(scan.cloud);
    if (!say_troubles(scan)) continue;
    const Eigen::Matrix3Xd points = degen::in_sensor_frame(scan.cloud);
    if (!sensor && !scan.planar && !degen::is_flat(points) && !is_one_sweep(points))
      complain("warning: " + scan.file + ": it does not look like one sweep from its origin, which --like needs");
    if (!sensor) sensor = scan.planar ? degen::sensor_like(*scan.planar) : degen::sensor_like(points);
    if (scan.planar) sensor->max_range = std::max(sensor->max_range, scan.planar->points().colwise().norm().maxCoeff());
    for (Eigen::Index k = 0; k < points.cols(); ++k) {
      if (degen::is_usable(points.col(k))) sensor->max_range = std::max(sensor->max_range, points.col(k).norm());
    }
    if (!scan.cloud.viewpoint.matrix().isIdentity(0)) break;  // Each may have its own doubtful VIEWPOINT.
  }
  if (!sensor) throw degen::ReadError(arguments.like, "has no sweep that can be read");
  return *sensor;
}

/// A sensor on a mount.
struct Setup {
  std::string sensor;
  degen::SurveyOptions options;

  [[nodiscard]] std::string name() const {
    return sensor + " out to " + fixed(options.sensor.max_range, 0) + " m" +
           (options.height ? ", " + fixed(*options.height, 2) + " m up" : "") +
           (options.tilt != 0 ? ", tilted " + fixed(options.tilt / degree, 0) + " degrees" : "");
  }
};

inline degen::SurveyOptions aid_options(const SurveyArguments& arguments) {
  degen::SurveyOptions options;
  options.aid = arguments.aid == "wheels" ? degen::SurveyAid::wheels
                : arguments.aid == "imu"  ? degen::SurveyAid::imu
                                          : degen::SurveyAid::none;
  options.wheel_error = arguments.wheel_percent / 100;
  options.imu = imu_of_grade(arguments.imu_grade);
  options.is_odometry = arguments.odometry;
  options.look_alike = arguments.look_alike;
  options.speed = arguments.speed;
  options.floor = arguments.floor;
  return options;
}

/// Every sensor at every height and tilt.
inline std::vector<Setup> setups_for(const SurveyArguments& arguments, const degen::Site& site, Files& inputs) {
  std::vector<std::pair<std::string, degen::sim::Sensor>> sensors;
  if (!arguments.like.empty()) sensors.emplace_back("your sensor", sensor_like(arguments, inputs));
  std::vector<std::string> names = arguments.sensors;
  if (names.empty() && sensors.empty()) names = {site.is_planar() ? "laser270" : "spinning16"};
  for (const std::string& name : names) sensors.emplace_back(name, on_dark_walls(name));
  std::vector<std::optional<double>> heights(arguments.heights.begin(), arguments.heights.end());
  if (heights.empty()) heights.emplace_back();
  std::vector<Setup> setups;
  for (const auto& [name, sensor] : sensors) {
    for (const std::optional<double>& height : heights) {
      for (const double tilt : arguments.tilts) {
        degen::SurveyOptions& options = setups.emplace_back(Setup{name, aid_options(arguments)}).options;
        options.sensor = sensor;
        options.sensor.max_range = arguments.max_range.value_or(sensor.max_range);
        options.height = height;
        options.tilt = tilt * degree;
      }
    }
  }
  return setups;
}

}  // namespace cli
