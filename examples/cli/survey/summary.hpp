#pragma once

#include <optional>
#include <string>
#include <vector>

#include "findings.hpp"

// What a survey has found, in words. The answer comes first.

namespace cli {

inline std::string percent(double share) { return fixed(100 * share, 0) + " %"; }

inline std::string in_plan(const Eigen::Vector3d& place) {
  return "(" + fixed(place.x(), 1) + ", " + fixed(place.y(), 1) + ")";
}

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

struct SummaryLine {
  std::string text;
  std::optional<Eigen::Vector3d> place = std::nullopt;  ///< What it is about, if it is an item of a list.
};

class SurveySummary {
 public:
  SurveySummary(const Findings& found, const SurveyArguments& arguments) : arguments_(arguments) {
    if (found.route) add_answer(found);
    answers_ = lines_.size();
    if (found.advice) add_landmarks(*found.advice);
    if (found.route) add_stretches(found);
    if (found.grid) add_floor(found);
    answers_ = std::max<std::size_t>(answers_, 1);
  }

  [[nodiscard]] const std::vector<SummaryLine>& lines() const { return lines_; }

  /// How many of the first lines are the answer.
  [[nodiscard]] std::size_t answers() const { return answers_; }

 private:
  static std::string counted(std::size_t count, const std::string& one, const std::string& several) {
    return std::to_string(count) + " " + (count == 1 ? one : several);
  }

  static std::string span_of(double from, double to, const degen::SurveyedPlace& middle) {
    return fixed(from, 1) + " to " + fixed(to, 1) + " m, around " + in_plan(middle.pose.translation()) + ": ";
  }

  void add_answer(const Findings& found) {
    const std::string aid = arguments_.aid == "wheels" ? "wheels of " + fixed(arguments_.wheel_percent, 1) + " %"
                            : arguments_.aid == "imu"  ? "an IMU of " + arguments_.imu_grade + " grade"
                                                       : "no aid";
    lines_.push_back({std::string(arguments_.odometry ? "An odometry's error bound" : "The error bound in this map") +
                      " reaches " + fixed(found.route->error_bound(), 2) + " m, with " + aid + " at " +
                      fixed(found.route->speed, 1) + " m/s."});
    lines_.push_back({found.advice ? advice_in_words(*found.advice)
                                   : "--tolerance METRES says what to add to keep it within that."});
  }

  [[nodiscard]] std::string advice_in_words(const degen::Advice& advice) const {
    const std::string within = "within " + fixed(*arguments_.tolerance, 2) + " m";
    const std::string& kind = arguments_.landmark;
    if (!advice.is_enough)
      return "No number of " + kind + "s keeps the bound " + within + ": try a better aid, or another sensor or mount.";
    const std::string left =
        advice.survey.look_alikes.empty() ? "" : " No number of " + kind + "s tells the look-alike places apart.";
    if (advice.landmarks.empty()) return "The bound stays " + within + ": nothing need be added for that." + left;
    const Eigen::Vector3d& size = advice.landmarks[0].size;
    return "To stay " + within + (left.empty() ? " with no look-alike place" : "") + ", add " +
           counted(advice.landmarks.size(), kind, kind + "s") + " of " + fixed(size.x(), 2) + " x " +
           fixed(size.y(), 2) + " x " + fixed(size.z(), 1) + " m; surveyed again, the bound reaches " +
           fixed(advice.survey.error_bound(), 2) + " m." + left;
  }

  void add_landmarks(const degen::Advice& advice) {
    for (std::size_t i = 0; i < advice.landmarks.size(); ++i) {
      const degen::Landmark& landmark = advice.landmarks[i];
      lines_.push_back({arguments_.landmark + " " + std::to_string(i + 1) + " at " + in_plan(landmark.centre) +
                            ", turned by " + std::to_string(std::lround(landmark.yaw / degree)) + " degrees",
                        landmark.centre});
    }
  }

  void add_stretches(const Findings& found) {
    const degen::RouteSurvey& route = *found.route;
    lines_.push_back({"Route: " + fixed(found.blind_metres(), 1) + " of " + fixed(route.path.back().distance, 1) +
                      " m are blind, in " + counted(route.stretches.size(), "stretch", "stretches") + "."});
    for (const degen::BlindStretch& stretch : route.stretches) {
      lines_.push_back(
          {span_of(stretch.from, stretch.to, stretch.middle) + free_motions(stretch.middle) + "; bound " +
               fixed(stretch.error_bound, 2) + " m" +
               (stretch.unknown ? " (unknown: the map has holes here, and unmapped surfaces may constrain the pose)"
                                : ""),
           stretch.middle.pose.translation()});
    }
    if (!route.look_alikes.empty())
      lines_.push_back({"Look-alike places, in " + counted(route.look_alikes.size(), "stretch", "stretches") +
                        ": a robot that starts or slips there can settle on the wrong one."});
    for (const degen::LookAlikeStretch& stretch : route.look_alikes) {
      lines_.push_back({span_of(stretch.from, stretch.to, stretch.middle) + "a pose " +
                            fixed(stretch.middle.look_alike, 1) + " m away fits as well",
                        stretch.middle.pose.translation()});
    }
    if (!route.trails.empty())
      lines_.push_back({"Removed from the map, as trails of things that moved or as doors: " +
                        fixed(0.01 * static_cast<double>(route.trails.size()), 2) +
                        " square metres beside the route. The page (--out) shows where."});
  }

  void add_floor(const Findings& found) {
    lines_.push_back({"Floor: " + std::to_string(found.grid->cells.size()) + " cells of " +
                      fixed(found.grid->spacing, 2) + " m" +
                      (found.grid->cells[0].headings.size() > 1 ? ", each in the worst of eight headings: " : ": ") +
                      percent(found.share_of_floor("free")) + " blind, " + percent(found.share_of_floor("weak")) +
                      " weak, " + percent(found.share_of_floor("unknown")) + " unknown."});
  }

  const SurveyArguments& arguments_;
  std::vector<SummaryLine> lines_;
  std::size_t answers_ = 0;
};

}  // namespace cli
