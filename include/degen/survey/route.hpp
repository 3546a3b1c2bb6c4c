#pragma once

#include <string>
#include <vector>

#include "degen/survey/detail/bound_forecast.hpp"
#include "degen/survey/detail/route_check.hpp"
#include "degen/survey/detail/surveyor.hpp"

namespace degen {

/// A part of a route along which a direction is free. One pose that holds does not end it.
struct BlindStretch {
  double from = 0;  ///< Metres along the route.
  double to = 0;
  SurveyedPlace middle;    ///< A blind place near its middle, which shows what is free.
  double error_bound = 0;  ///< Once it has been passed.
  bool unknown = false;    ///< As most of its places are.
};

struct RouteSurvey {
  /// Without what stood in the route's way, which is taken for the trails of dynamic objects.
  Site site;
  std::vector<SurveyedPlace> places = {};  ///< One for each pose of the route.
  std::vector<BlindStretch> stretches = {};
  std::vector<std::string> warnings = {};  ///< What suggests that the route does not belong to the map.

  [[nodiscard]] double error_bound() const { return places.back().error_bound; }
};

namespace detail {

/// A route as the sensor travels it, judged at least every metre and a half.
template <class = void>
class RouteSurveyor {
 public:
  RouteSurveyor(const Site& site, const Trajectory& route, const SurveyOptions& options)
      : options_(options),
        route_(mounted(site, route, options), options.speed),
        site_(SiteAccess::cleared_along(site, route_.all.poses)),
        places_(route_.all.poses.size()) {
    const Surveyor<> surveyor(site_, options);
    run_all(options.for_each, places_.size(), [&](std::size_t i) { places_[i] = surveyor.judge(route_.all.poses[i]); });
    forecast_bounds(route_, options_, places_);
  }

  [[nodiscard]] const Site& site() const { return site_; }
  [[nodiscard]] const TimedRoute& route() const { return route_; }
  [[nodiscard]] const std::vector<SurveyedPlace>& places() const { return places_; }

  /// Surveys again, with these landmarks on the site. Only the places within reach of a change can differ.
  void set_landmarks(const std::vector<Landmark>& landmarks) {
    std::vector<Landmark> changed;
    const auto add_missing = [&](const std::vector<Landmark>& these, const std::vector<Landmark>& among) {
      std::copy_if(these.begin(), these.end(), std::back_inserter(changed), [&](const Landmark& one) {
        return std::none_of(among.begin(), among.end(),
                            [&](const Landmark& other) { return other.centre == one.centre; });
      });
    };
    add_missing(landmarks, options_.landmarks);
    add_missing(options_.landmarks, landmarks);
    options_.landmarks = landmarks;
    const Surveyor<> surveyor(site_, options_);
    run_all(options_.for_each, places_.size(), [&](std::size_t i) {
      const auto is_in_reach = [&](const Landmark& box) {
        return (box.centre - places_[i].pose.translation()).norm() < options_.sensor.max_range + box.size.norm();
      };
      if (std::any_of(changed.begin(), changed.end(), is_in_reach)) places_[i] = surveyor.judge(route_.all.poses[i]);
    });
    forecast_bounds(route_, options_, places_);
  }

  [[nodiscard]] std::vector<BlindStretch> stretches() const {
    const auto is_blind = [&](std::size_t i) { return i < places_.size() && places_[i].degenerate(); };
    // A place stands for the way halfway to its neighbours.
    const auto halfway = [&](std::size_t a, std::size_t b) { return (route_.distances[a] + route_.distances[b]) / 2; };
    std::vector<BlindStretch> found;
    for (std::size_t first = 0, last = 0; first < places_.size(); first = ++last) {
      if (!is_blind(first)) continue;
      while (is_blind(last + 1) || is_blind(last + 2)) ++last;
      const std::size_t after = std::min(last + 1, places_.size() - 1);
      std::size_t passed = after;  // The bound still rises a little when the scene corrects the aid.
      while (passed + 1 < places_.size() && !is_blind(passed + 1)) ++passed;
      const std::size_t middle = (first + last) / 2;
      std::size_t unknown = 0;
      for (std::size_t i = first; i <= last; ++i) unknown += places_[i].unknown ? 1 : 0;
      found.push_back({halfway(first > 0 ? first - 1 : 0, first), halfway(last, after),
                       place(is_blind(middle) ? middle : middle + 1), places_[passed].error_bound,
                       2 * unknown > last - first});
    }
    return found;
  }

  [[nodiscard]] RouteSurvey result() const {
    RouteSurvey survey{site_, {}, stretches(), doubts_about(SiteAccess::model(site_), route_.all.poses)};
    for (const std::size_t i : route_.given) survey.places.push_back(place(i));
    return survey;
  }

 private:
  static Trajectory mounted(const Site& site, Trajectory route, const SurveyOptions& options) {
    require(route.times.empty() || route.times.size() == route.poses.size(),
            "degen: the route needs one time for each pose, or none");
    require(is_positive(options.speed.value_or(1)), "degen: the speed must be positive");
    require(is_non_negative(options.wheel_error) && options.wheel_error < 1,
            "degen: the wheels' error must be a share from 0 to 1");
    const Surveyor<> surveyor(site, options);
    for (Eigen::Isometry3d& pose : route.poses) pose = surveyor.mounted(pose, options.height.value_or(0));
    require_on_site(SiteAccess::model(site), route.poses);
    return route;
  }

  [[nodiscard]] SurveyedPlace place(std::size_t i) const {
    SurveyedPlace surveyed = places_[i];
    surveyed.distance = route_.distances[i];
    return surveyed;
  }

  SurveyOptions options_;
  TimedRoute route_;
  Site site_;
  std::vector<SurveyedPlace> places_;
};

}  // namespace detail

/// The verdict and the error bound at each pose of a route, which is in the map's frame and looks along its own x.
/// Where its poses lie far apart, it goes straight between them. One that lies mostly outside the map throws
/// std::invalid_argument.
template <class Lazy = void>
RouteSurvey survey_route(const Site& site, const Trajectory& route, const SurveyOptions& options = {}) {
  return detail::RouteSurveyor<Lazy>(site, route, options).result();
}

}  // namespace degen
