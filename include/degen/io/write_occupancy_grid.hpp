#pragma once

#include <yaml-cpp/yaml.h>

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <string>

#include "degen/core/number_text.hpp"
#include "degen/core/occupancy_grid.hpp"
#include "degen/io/write_png.hpp"

// Link with -lyaml-cpp -lpng.

namespace degen {

/// Writes a ROS map in `raw` mode, in which a pixel is its cell's value, and 255 unknown. Throws WriteError.
inline void write_occupancy_grid(const std::filesystem::path& yaml, const std::filesystem::path& png,
                                 const OccupancyGrid& grid) {
  const auto number = [](double value) { return detail::with_decimals(value, 6); };
  const double yaw = std::atan2(grid.origin(1, 0), grid.origin(0, 0));
  YAML::Node keys;
  keys["image"] =
      std::filesystem::absolute(png).lexically_proximate(std::filesystem::absolute(yaml).parent_path()).string();
  keys["mode"] = "raw";
  keys["resolution"] = number(grid.resolution);
  for (const double value : {grid.origin(0, 2), grid.origin(1, 2), yaw}) keys["origin"].push_back(number(value));
  keys["origin"].SetStyle(YAML::EmitterStyle::Flow);
  keys["negate"] = 0;
  keys["occupied_thresh"] = "0.65";
  keys["free_thresh"] = "0.196";
  write_png(png, grid.cells.transpose().colwise().reverse().cast<std::uint8_t>());
  write_file(yaml, [&](std::ostream& out) { out << keys << '\n'; });
}

}  // namespace degen
