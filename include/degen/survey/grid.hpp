#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/survey/detail/floor.hpp"
#include "degen/survey/detail/surveyor.hpp"
#include "degen/survey/sensor_like.hpp"

namespace degen {

struct SurveyedCell {
  int column = 0;  ///< Along x, from the grid's corner.
  int row = 0;     ///< Along y.
  /// At the spot of its floor that is nearest its middle: one, or for a sensor that does not see all round, eight that
  /// look anticlockwise from x in steps of 45 degrees.
  std::vector<SurveyedPlace> headings;
};

struct GridSurvey {
  double spacing = 1;                                ///< Metres.
  Eigen::Vector2d corner = Eigen::Vector2d::Zero();  ///< The least x and y of the first cell, in the map.
  int columns = 0;
  int rows = 0;
  std::vector<SurveyedCell> cells;  ///< Row by row; only those where the map shows a floor with room for the sensor.
};

namespace detail {

inline bool sees_all_round(const sim::Sensor& sensor) {
  std::vector<double> azimuths(sensor.rays.cols());
  for (Eigen::Index i = 0; i < sensor.rays.cols(); ++i) azimuths[i] = std::atan2(sensor.rays(1, i), sensor.rays(0, i));
  return span_of(azimuths).second >= 2 * pi;
}

inline bool has_room(const Site& site, const Eigen::Vector3d& sensor, const Eigen::Vector3f& up) {
  const Eigen::Vector3f half(0.3F, 0.3F, 0.25F);  // Metres.
  constexpr float level = 0.9F;                   // A cosine. A floor may be nearer than that.
  const SiteModel& model = SiteAccess::model(site);
  const std::vector<bool>& is_ghost = SiteAccess::ghosts(site);
  bool is_clear = true;
  model.tree.for_each_in({model.local(sensor) - half, model.local(sensor) + half}, [&](std::uint32_t i) {
    is_clear =
        is_clear && (std::abs(model.tree.surfels()[i].normal.dot(up)) > level || (!is_ghost.empty() && is_ghost[i]));
  });
  return is_clear;
}

/// For each cell that has one, the spot of floor nearest its middle that has room for the sensor.
inline std::vector<Eigen::Vector3d> standing_places(const Site& site, const Eigen::Matrix3d& levelling, double spacing,
                                                    double height, const std::optional<double>& storey) {
  const double step = std::min(spacing, 0.5);  // Metres: a corridor has several spots across.
  const SiteModel& model = SiteAccess::model(site);
  const Eigen::Vector3d up = levelling.row(2);
  Squares squares(spacing);
  for (const Eigen::Vector3d& spot :
       model.is_planar ? floor_of_plan(model, step) : floor_of_cloud(model, levelling, step, storey))
    squares.add(spot);
  const auto off_middle = [&](const Eigen::Vector3d& spot) {
    const Eigen::Array2d scaled = spot.head<2>().array() / spacing;
    return (scaled - scaled.floor() - 0.5).square().sum();
  };
  std::vector<Eigen::Vector3d> places;
  for (std::vector<Eigen::Vector3d>& spots : squares.all()) {
    std::sort(spots.begin(), spots.end(), [&](const auto& a, const auto& b) { return off_middle(a) < off_middle(b); });
    const auto found = std::find_if(spots.begin(), spots.end(), [&](const Eigen::Vector3d& spot) {
      return has_room(site, spot + height * up, up.cast<float>());
    });
    if (found != spots.end()) places.push_back(*found);
  }
  return places;
}

}  // namespace detail

/// The verdict in each square of `spacing` metres of a site's floor. A site without one throws std::invalid_argument.
template <class Lazy = void>
GridSurvey survey_grid(const Site& site, double spacing, const SurveyOptions& options = {}) {
  constexpr double finest = 0.05;       // Metres.
  constexpr double usual_height = 0.7;  // Metres.
  detail::require(detail::is_finite(spacing) && spacing >= finest, "degen: the grid's spacing must be 0.05 m or more");
  const detail::Surveyor<Lazy> surveyor(site, options);
  const double height = options.height.value_or(usual_height);
  const Eigen::Matrix3d levelling = detail::levelling_of(detail::SiteAccess::model(site));
  const std::vector<Eigen::Vector3d> places = detail::standing_places(site, levelling, spacing, height, options.floor);
  detail::require(!places.empty(),
                  "degen: the map shows no floor with room for the sensor at that height: is its z axis up?");
  const auto cell_of = [&](const Eigen::Vector3d& place) -> Eigen::Vector2d {
    return (place.head<2>() / spacing).array().floor();
  };
  Eigen::AlignedBox2d extent;
  for (const Eigen::Vector3d& place : places) extent.extend(cell_of(place));
  GridSurvey grid{spacing, spacing * extent.min(), static_cast<int>(extent.sizes().x()) + 1,
                  static_cast<int>(extent.sizes().y()) + 1, std::vector<SurveyedCell>(places.size())};
  const int headings = detail::sees_all_round(options.sensor) && options.tilt == 0 ? 1 : 8;
  detail::run_stage(options, "judging cell", places.size(), [&](std::size_t i) {
    const Eigen::Vector2i at = (cell_of(places[i]) - extent.min()).template cast<int>();
    grid.cells[i] = {at.x(), at.y(), {}};
    for (int k = 0; k < headings; ++k) {
      const Eigen::Isometry3d vehicle =
          detail::make_pose(levelling.transpose() * detail::so3_exp({0, 0, 2 * detail::pi * k / headings}),
                            places[i] + height * levelling.row(2).transpose());
      grid.cells[i].headings.push_back(surveyor.judge(surveyor.mounted(vehicle, 0)));
    }
  });
  std::sort(grid.cells.begin(), grid.cells.end(), [](const SurveyedCell& a, const SurveyedCell& b) {
    return std::pair(a.row, a.column) < std::pair(b.row, b.column);
  });
  return grid;
}

}  // namespace degen
