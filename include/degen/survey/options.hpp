#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "degen/estimation/imu_options.hpp"
#include "degen/localization/for_each.hpp"
#include "degen/sim/sensor.hpp"

namespace degen {

/// An upright box that is added to a site: a pillar, or a board.
struct Landmark {
  Eigen::Vector3d size = Eigen::Vector3d(0.4, 0.4, 3);  ///< Metres along the route, across it, and up.
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();     ///< In the map.
  double yaw = 0;                                       ///< Radians from the map's x to its first side.
};

/// What carries the pose along a free direction.
enum class SurveyAid : std::uint8_t { none, wheels, imu };

struct SurveyOptions {
  sim::Sensor sensor = sim::spinning16();  ///< One whose rays all lie level is a 2D laser.
  /// Metres of the sensor above each pose of a route, by default 0; or above the floor of a grid, by default 0.7.
  std::optional<double> height = std::nullopt;
  double tilt = 0;  ///< Radians by which the sensor is pitched down.
  SurveyAid aid = SurveyAid::wheels;
  double wheel_error = 0.02;  ///< As a share: of the wheels' scale, of each step at random, and of a lasting slip.
  ImuOptions imu = {};        ///< Its noises and biases.
  /// Metres a second along a route. By default the route's own times count, and without them it is 1.
  std::optional<double> speed = std::nullopt;
  /// For a grid in a building of several storeys: the z of the floor that is meant. By default the lowest.
  std::optional<double> floor = std::nullopt;
  std::vector<Landmark> landmarks = {};
  ForEach for_each = {};
  bool is_odometry = false;  ///< Foretell the bound of an odometry, which never falls, and not that of a Localizer.
  double look_alike = 4;     ///< Metres within which a route's places are searched for rivals; 0 for only its bound.
  /// Called before each `for_each` with what that counts, such as "judging pose", to label its progress.
  std::function<void(const char*)> on_stage = {};
};

namespace detail {

inline void run_stage(const SurveyOptions& options, const char* label, std::size_t count,
                      const std::function<void(std::size_t)>& work) {
  if (options.on_stage) options.on_stage(label);
  run_all(options.for_each, count, work);
}

}  // namespace detail
}  // namespace degen
