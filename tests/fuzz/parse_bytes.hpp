#pragma once

#include <degen/io/read_carmen.hpp>
#include <degen/io/read_cloud.hpp>
#include <degen/io/read_gnss.hpp>
#include <degen/io/read_imu.hpp>
#include <degen/io/read_occupancy_grid.hpp>
#include <degen/io/trajectory.hpp>
#include <sstream>
#include <string>

namespace testing {

/// Gives bytes to the parser for a file name. Returns whether it took them; anything but a ReadError is a fault.
inline bool parse_bytes(const std::string& name, const std::string& bytes) {
  std::istringstream stream(bytes);
  degen::detail::Input input(stream, bytes.size(), name);
  const std::string extension = degen::detail::extension_of(name);
  try {
    if (extension == ".tum") {
      for (const Eigen::Isometry3d& pose : degen::detail::parse_trajectory(input).poses) {
        if (!degen::detail::all_finite(pose)) throw std::logic_error("a pose that is not finite");
      }
    } else if (extension == ".imu") {
      degen::detail::parse_imu(input);
    } else if (extension == ".gnss") {
      degen::detail::parse_gnss(input);
    } else if (extension == ".yaml") {
      degen::detail::parse_map_description(input);
    } else if (extension == ".pgm") {
      degen::detail::parse_map_picture(input);
    } else if (extension == ".clf") {
      degen::detail::parse_carmen(input);
    } else {
      const degen::Cloud cloud = degen::detail::parse_cloud(input);
      if (cloud.times.size() != 0 && cloud.times.size() != cloud.points.cols()) throw std::logic_error("stray times");
      if (static_cast<std::size_t>(cloud.points.cols()) > 30 * bytes.size())
        throw std::logic_error("points from nowhere");
    }
  } catch (const degen::ReadError&) {
    return false;
  }
  return true;
}

}  // namespace testing
