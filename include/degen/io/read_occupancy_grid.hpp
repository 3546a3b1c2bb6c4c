#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>

#include "degen/core/occupancy_grid.hpp"
#include "degen/io/detail/map_picture.hpp"
#include "degen/io/map_description.hpp"

// Link with -lyaml-cpp -lpng.

namespace degen {
namespace detail {

/// As map_server and Nav2's map_io have it.
inline std::int8_t occupancy_of(int grey, const MapDescription& map) {
  constexpr int unknown_grey = 205;  // What map_saver writes. Nav2 has saved thresholds by which it would be free.
  if (map.mode == MapMode::raw) return static_cast<std::int8_t>(grey > OccupancyGrid::occupied ? -1 : grey);
  const double chance = (map.negate ? grey : 255 - grey) / 255.0;
  if (!map.negate && grey == unknown_grey) return OccupancyGrid::unknown;
  if (chance > map.occupied_threshold || chance == 1) return OccupancyGrid::occupied;
  if (chance < map.free_threshold || chance == 0) return OccupancyGrid::empty;
  if (map.mode == MapMode::trinary || map.occupied_threshold == map.free_threshold) return OccupancyGrid::unknown;
  return static_cast<std::int8_t>(
      std::lround(100 * (chance - map.free_threshold) / (map.occupied_threshold - map.free_threshold)));
}

}  // namespace detail

/// Reads a picture as grey. Throws ReadError.
using ImageReader = std::function<GreyImage(const std::filesystem::path&)>;

/// Reads a ROS map: its YAML file, and the picture that this names. That must be a PGM or PNG file, unless `read_image`
/// is given. Throws ReadError.
inline OccupancyGrid read_occupancy_grid(const std::filesystem::path& yaml, const ImageReader& read_image = {}) {
  const MapDescription map = read_map_description(yaml);
  const detail::MapPicture picture =
      read_image ? detail::MapPicture{read_image(map.image)} : detail::read_file(map.image, detail::parse_map_picture);
  std::array<std::int8_t, 256> occupancies{};
  for (int grey = 0; grey < 256; ++grey) occupancies[grey] = detail::occupancy_of(grey, map);
  const Eigen::Index rows = picture.grey.rows();
  OccupancyGrid grid{decltype(OccupancyGrid::cells)(picture.grey.cols(), rows), map.resolution, map.origin};
  for (Eigen::Index row = 0; row < rows; ++row) {
    for (Eigen::Index column = 0; column < picture.grey.cols(); ++column) {
      const bool is_clear = map.mode != MapMode::raw && picture.alpha.size() > 0 && picture.alpha(row, column) < 255;
      // A picture's first row is its top.
      grid.cells(column, rows - 1 - row) =
          is_clear ? std::int8_t{OccupancyGrid::unknown} : occupancies[picture.grey(row, column)];
    }
  }
  return grid;
}

}  // namespace degen
