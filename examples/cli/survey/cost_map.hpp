#pragma once

#include <filesystem>

#include "common/png.hpp"
#include "findings.hpp"

namespace cli {

/// A picture and its YAML file, as ROS's map server reads them in its raw mode: a pixel's value is its cost.
inline void write_cost_map(const std::filesystem::path& picture_file, const std::filesystem::path& yaml_file,
                           const degen::GridSurvey& grid) {
  constexpr int blind_cost = 90;  // Under 100, which a planner takes for a wall.
  constexpr int weak_cost = 20;
  constexpr int unknown = 255;
  std::string greys;
  for (int grey = 0; grey < 256; ++grey) greys.append(3, static_cast<char>(grey));
  png::Picture picture(grid.columns, grid.rows, greys);
  for (int row = 0; row < grid.rows; ++row) {
    for (int column = 0; column < grid.columns; ++column) picture.set(row, column, unknown);
  }
  for (const degen::SurveyedCell& cell : grid.cells) {
    int sum = 0;
    int known = 0;
    for (const degen::SurveyedPlace& place : cell.headings) {
      if (place.unknown) continue;
      sum += place.degenerate() ? blind_cost : place.count(degen::State::weak) > 0 ? weak_cost : 0;
      ++known;
    }
    if (known > 0) picture.set(grid.rows - 1 - cell.row, cell.column, sum / known);
  }
  picture.write(picture_file);
  degen::write_file(yaml_file, [&](std::ostream& out) {
    out << "image: " << dump(picture_file.filename().string()) << "\nmode: raw\nresolution: " << fixed(grid.spacing, 6)
        << "\norigin: [" << fixed(grid.corner.x(), 6) << ", " << fixed(grid.corner.y(), 6)
        << ", 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
  });
}

}  // namespace cli
