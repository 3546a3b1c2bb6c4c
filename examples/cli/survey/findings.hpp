#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "inputs.hpp"

// What a survey with one setup has found, in words and as JSON.

namespace cli {

struct Findings {
  Setup setup;
  degen::Site site;
  std::optional<degen::RouteSurvey> route = {};
  std::optional<degen::GridSurvey> grid = {};
  std::optional<degen::Advice> advice = {};

  [[nodiscard]] double blind_metres() const {
    double sum = 0;
    for (const degen::BlindStretch& stretch : route->stretches) sum += stretch.to - stretch.from;
    return sum;
  }

  /// Of all cells and headings.
  [[nodiscard]] double share_of_floor(const std::string& state) const;
};

/// Its worst direction's, unless the map cannot tell.
inline std::string state_of(const degen::SurveyedPlace& place) {
  if (place.unknown) return "unknown";
  return place.degenerate() ? "free" : place.count(degen::State::weak) > 0 ? "weak" : "constrained";
}

inline double Findings::share_of_floor(const std::string& state) const {
  double share = 0;
  for (const degen::SurveyedCell& cell : grid->cells) {
    for (const degen::SurveyedPlace& place : cell.headings)
      share += state_of(place) == state ? 1.0 / static_cast<double>(cell.headings.size() * grid->cells.size()) : 0;
  }
  return share;
}

inline std::string percent(double share) { return fixed(100 * share, 0) + " %"; }

inline std::string in_plan(const Eigen::Vector3d& place) {
  return "(" + fixed(place.x(), 1) + ", " + fixed(place.y(), 1) + ")";
}

inline double yaw_in_degrees(const Eigen::Isometry3d& pose) { return std::atan2(pose(1, 0), pose(0, 0)) / degree; }

/// What is free, in the map's frame.
inline std::string free_motions(const degen::SurveyedPlace& place) {
  if (place.status != degen::Status::ok) return "the sensor sees too little";
  std::string text;
  for (degen::Direction direction : place.directions) {
    if (direction.state != degen::State::free) continue;
    direction.twist = degen::adjoint(place.pose) * direction.twist;
    text += (text.empty() ? "free: " : "; ") + degen::describe(direction, place.pose * place.centroid);
  }
  return text;
}

inline std::string aid_in_words(const SurveyArguments& arguments) {
  const std::string aid = arguments.aid == "wheels" ? fixed(arguments.wheel_percent, 1) + " % of wheel odometry error"
                          : arguments.aid == "imu"  ? "an IMU of " + arguments.imu_grade + " grade"
                                                    : "no aid";
  return aid + (arguments.speed ? " at " + fixed(*arguments.speed, 1) + " m/s" : "");
}

inline void add_advice_lines(const degen::Advice& advice, const SurveyArguments& arguments,
                             std::vector<std::string>& lines) {
  const std::string within = "within " + fixed(*arguments.tolerance, 2) + " m";
  const std::size_t count = advice.landmarks.size();
  if (!advice.is_enough) {
    lines.push_back("No number of " + arguments.landmark + "s keeps the bound " + within +
                    ": try a better aid, or another sensor or mount.");
  } else if (count == 0) {
    lines.push_back("The bound stays " + within + ": nothing need be added.");
  } else {
    const Eigen::Vector3d& size = advice.landmarks[0].size;
    lines.push_back("To stay " + within + ", add " + std::to_string(count) + " " + arguments.landmark +
                    (count > 1 ? "s" : "") + " of " + fixed(size.x(), 2) + " x " + fixed(size.y(), 2) + " x " +
                    fixed(size.z(), 1) + " m; surveyed again, the bound is " + fixed(advice.survey.error_bound(), 2) +
                    " m:");
  }
  for (const degen::Landmark& landmark : advice.landmarks)
    lines.push_back("  at " + in_plan(landmark.centre) + ", turned by " +
                    std::to_string(std::lround(landmark.yaw / degree)) + " degrees");
}

inline std::vector<std::string> in_words(const Findings& found, const SurveyArguments& arguments) {
  std::vector<std::string> lines;
  if (const auto& route = found.route) {
    const std::size_t count = route->stretches.size();
    lines.push_back("Route: " + fixed(found.blind_metres(), 1) + " of " + fixed(route->places.back().distance, 1) +
                    " m are blind, in " + std::to_string(count) + (count == 1 ? " stretch" : " stretches") + ". With " +
                    aid_in_words(arguments) + ", the error bound ends at " + fixed(route->error_bound(), 2) + " m.");
    for (const degen::BlindStretch& stretch : route->stretches) {
      lines.push_back(
          "  " + fixed(stretch.from, 1) + " to " + fixed(stretch.to, 1) + " m, around " +
          in_plan(stretch.middle.pose.translation()) + ": " + free_motions(stretch.middle) + "; bound " +
          fixed(stretch.error_bound, 2) + " m" +
          (stretch.unknown ? " (unknown: the map has holes here, and unmapped surfaces may constrain the pose)" : ""));
    }
  }
  if (found.advice) add_advice_lines(*found.advice, arguments, lines);
  if (const auto& grid = found.grid) {
    lines.push_back("Floor: " + std::to_string(grid->cells.size()) + " cells of " + fixed(grid->spacing, 2) + " m" +
                    (grid->cells[0].headings.size() > 1 ? ", each in eight headings: " : ": ") +
                    percent(found.share_of_floor("free")) + " blind, " + percent(found.share_of_floor("weak")) +
                    " weak, " + percent(found.share_of_floor("unknown")) + " unknown.");
  }
  return lines;
}

inline Json place_as_json(Json line, const degen::SurveyedPlace& place) {
  line.update({{"position", to_json(Eigen::Vector3d(place.pose.translation()))},
               {"status", to_string(place.status)},
               {"degenerate", place.degenerate()},
               {"unknown", place.unknown},
               {"directions", directions_as_json(place)}});
  return line;
}

inline Json advice_as_json(const degen::Advice& advice) {
  Json landmarks = Json::array();
  for (const degen::Landmark& landmark : advice.landmarks)
    landmarks.push_back(
        {{"centre", to_json(landmark.centre)}, {"size", to_json(landmark.size)}, {"yaw", landmark.yaw}});
  return {{"is_enough", advice.is_enough}, {"landmarks", landmarks}, {"error_bound", advice.survey.error_bound()}};
}

/// `times` are the route's, if it has any.
inline void print_json(const Findings& found, const std::vector<double>& times) {
  for (std::size_t i = 0; found.route && i < found.route->places.size(); ++i) {
    const degen::SurveyedPlace& place = found.route->places[i];
    Json line = place_as_json({{"time", times.empty() ? Json() : Json(times[i])}, {"distance", place.distance}}, place);
    line["error_bound"] = place.error_bound;
    print(line);
  }
  if (found.advice) print({{"advice", advice_as_json(*found.advice)}});
  if (!found.grid) return;
  for (const degen::SurveyedCell& cell : found.grid->cells) {
    for (const degen::SurveyedPlace& place : cell.headings)
      print(place_as_json({{"cell", {cell.column, cell.row}}, {"heading", yaw_in_degrees(place.pose)}}, place));
  }
}

/// A row of the table that compares setups.
inline Json summary_of(const Findings& found) {
  const degen::SurveyOptions& options = found.setup.options;
  Json row{{"sensor", found.setup.sensor},
           {"max_range", options.sensor.max_range},
           {"height", options.height ? Json(*options.height) : Json()},
           {"tilt", options.tilt / degree}};
  if (found.route)
    row.update({{"blind_metres", found.blind_metres()},
                {"stretches", found.route->stretches.size()},
                {"error_bound", found.route->error_bound()}});
  if (found.advice) row["landmarks"] = found.advice->is_enough ? Json(found.advice->landmarks.size()) : Json();
  if (found.grid)
    row.update({{"blind_share", found.share_of_floor("free")}, {"unknown_share", found.share_of_floor("unknown")}});
  return row;
}

inline void print_table(const std::vector<Json>& rows) {
  constexpr int width = 14;
  std::cout << std::left;
  for (const auto& column : rows[0].items()) std::cout << std::setw(width) << column.key();
  for (const Json& row : rows) {
    std::cout << '\n';
    for (const Json& value : row) {
      std::cout << std::setw(width)
                << (value.is_string() ? value.get<std::string>()
                    : value.is_null() ? "-"
                                      : fixed(value, value.is_number_float() ? 2 : 0));
    }
  }
  std::cout << '\n';
}

}  // namespace cli
