#pragma once

#include <cstdint>
#include <degen/core/occupancy_grid.hpp>
#include <degen/survey/grid.hpp>

namespace cli {

/// A cell's value is its cost, as a mean over the headings.
inline degen::OccupancyGrid cost_map_of(const degen::GridSurvey& grid) {
  constexpr int blind_cost = 90;  // Under 100, which a planner takes for a wall.
  constexpr int weak_cost = 20;
  degen::OccupancyGrid costs{{}, grid.spacing, Eigen::Isometry2d(Eigen::Translation2d(grid.corner))};
  costs.cells.setConstant(grid.columns, grid.rows, degen::OccupancyGrid::unknown);
  for (const degen::SurveyedCell& cell : grid.cells) {
    int sum = 0;
    int known = 0;
    for (const degen::SurveyedPlace& place : cell.headings) {
      if (place.unknown) continue;
      sum += place.degenerate() ? blind_cost : place.count(degen::State::weak) > 0 ? weak_cost : 0;
      ++known;
    }
    if (known > 0) costs.cells(cell.column, cell.row) = static_cast<std::int8_t>(sum / known);
  }
  return costs;
}

}  // namespace cli
