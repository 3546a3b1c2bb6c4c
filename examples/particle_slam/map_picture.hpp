#pragma once

#include <string>
#include <vector>

#include "common/picture.hpp"
#include "grid_map.hpp"

namespace slam {

/// Unseen cells are grey, empty ones white, walls black, and the path red. A pixel is a cell.
template <class Map>
void write_map_picture(const std::string& file, const Map& map, const std::vector<Eigen::Vector3d>& path) {
  const Eigen::AlignedBox2d bounds = map.bounds().isEmpty() ? Eigen::AlignedBox2d(Eigen::Vector2d(0, 0)) : map.bounds();
  const int width = static_cast<int>(bounds.sizes().x() / Map::resolution) + 1;
  const int height = static_cast<int>(bounds.sizes().y() / Map::resolution) + 1;
  const Eigen::Vector2d corner = bounds.corner(Eigen::AlignedBox2d::TopLeft);
  cli::Picture picture(width, height, "\xC8\xC8\xC8\xFF\xFF\xFF\x10\x10\x10\xE0\x20\x20");
  for (int k = 0; k < width * height; ++k) {
    const int row = k / width;
    const typename Map::Cell cell = map.at(corner + Map::resolution * Eigen::Vector2d(k % width, -row));
    picture.set(row, k % width, cell.visits == 0 ? 0 : 5 * cell.hits > cell.visits ? 2 : 1);
  }
  for (const Eigen::Vector3d& pose : path) {
    const Eigen::Vector2d place = (pose.head<2>() - corner) / Map::resolution;
    if (bounds.contains(pose.head<2>())) picture.set(static_cast<int>(-place.y()), static_cast<int>(place.x()), 3);
  }
  picture.write(file);
}

}  // namespace slam
