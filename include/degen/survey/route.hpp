#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "degen/survey/detail/bound_forecast.hpp"
#include "degen/survey/detail/look_alikes.hpp"
#include "degen/survey/detail/route_check.hpp"
#include "degen/survey/detail/trails.hpp"

namespace degen {
namespace detail {

inline double widest_bound(const std::vector<SurveyedPlace>& places) {
  double widest = 0;
  for (const SurveyedPlace& place : places) widest = std::max(widest, place.error_bound);
  return widest;
}

}  // namespace detail

/// A part of a route along which a direction is free. One pose that holds does not end it.
struct BlindStretch {
  double from = 0;  ///< Metres along the route.
  double to = 0;
  SurveyedPlace middle;    ///< A blind place near its middle, which shows what is free.
  double error_bound = 0;  ///< The widest that it leads to.
  bool unknown = false;    ///< As most of its places are.
};

/// A part of a route along which another pose fits as well, such as the next bay of like racks.
struct LookAlikeStretch {
  double from = 0;  ///< Metres along the route.
  double to = 0;
  SurveyedPlace middle;  ///< Its `look_alike` says how far off that pose lies.
};

struct RouteSurvey {
  /// Without the trails.
  Site site;
  std::vector<SurveyedPlace> places = {};  ///< One for each pose of the route.
  std::vector<BlindStretch> stretches = {};
  std::vector<std::string> warnings = {};  ///< What suggests that the route does not belong to the map.
  std::vector<SurveyedPlace> path = {};    ///< Those places, and the ones between them: about one a metre.
  std::vector<LookAlikeStretch> look_alikes = {};
  std::vector<Eigen::Vector2d> trails = {};  ///< From above: what was taken for the trails of dynamic objects.
  double speed = 0;                          ///< Metres a second: the mean that was assumed.

  /// The widest on the route.
  [[nodiscard]] double error_bound() const { return detail::widest_bound(path); }
};

namespace detail {

/// A route as the sensor travels it, judged at least every metre and a half.
template <class = void>
class RouteSurveyor {
 public:
  RouteSurveyor(const Site& site, const Trajectory& route, const SurveyOptions& options)
      : options_(without_landmarks(options)),
        route_(mounted(site, route, options), options.speed),
        site_(SiteAccess::without(site, TrailFinder<>(SiteAccess::model(site), route_.all.poses).marks())),
        places_(route_.all.poses.size()),
        look_alikes_(site_, options_, judge_bare_site()) {
    set_landmarks(options.landmarks);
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
    const auto update = [&](std::size_t i) {
      const auto is_in_reach = [&](const Landmark& box) {
        return (box.centre - places_[i].pose.translation()).norm() < options_.sensor.max_range + box.size.norm();
      };
      const bool is_changed = std::any_of(changed.begin(), changed.end(), is_in_reach);
      if (is_changed) judge(surveyor, i);
      if (is_changed || is_fresh_) {
        const bool sees_any = !places_[i].degenerate() && std::any_of(landmarks.begin(), landmarks.end(), is_in_reach);
        const std::vector<Landmark> seen =
            sees_any ? surveyor.seen_of(landmarks, places_[i].pose) : std::vector<Landmark>();
        places_[i].look_alike = places_[i].degenerate() ? 0 : look_alikes_.distance_at(i, seen, landmarks);
      }
    };
    changed.empty() ? run_all({}, places_.size(), update)
                    : run_stage(options_, "judging with landmarks, pose", places_.size(), update);
    if (!std::exchange(is_fresh_, false) || !changed.empty()) forecast_bounds(site_, route_, options_, places_);
    if (!options_.is_odometry) widen_by_look_alikes(places_);
  }

  [[nodiscard]] std::vector<BlindStretch> stretches() const {
    std::vector<BlindStretch> found;
    for (const Span& span : spans_of([](const SurveyedPlace& place) { return place.degenerate(); })) {
      // An odometry's bound still rises a little when the scene corrects the aid, and a look-alike may widen any.
      double widest = 0;
      for (std::size_t i = span.first; i < places_.size() && (i <= span.last || !places_[i].degenerate()); ++i)
        widest = std::max(widest, places_[i].error_bound);
      std::size_t unknown = 0;
      for (std::size_t i = span.first; i <= span.last; ++i) unknown += places_[i].unknown ? 1 : 0;
      found.push_back({span.from, span.to, places_[span.middle], widest, 2 * unknown > span.last - span.first});
    }
    return found;
  }

  [[nodiscard]] std::vector<LookAlikeStretch> look_alikes() const {
    std::vector<LookAlikeStretch> found;
    for (const Span& span : spans_of([](const SurveyedPlace& place) { return place.look_alike > 0; }))
      found.push_back({span.from, span.to, places_[span.middle]});
    return found;
  }

  [[nodiscard]] RouteSurvey result() const {
    const SiteModel& model = SiteAccess::model(site_);
    const double seconds = route_.all.times.back();
    RouteSurvey survey{site_,
                       {},
                       stretches(),
                       doubts_about(model, route_.all.poses),
                       places_,
                       look_alikes(),
                       plan_of_marked(model, SiteAccess::ghosts(site_)),
                       seconds > 0 ? route_.distances.back() / seconds : 0};
    for (const std::size_t i : route_.given) survey.places.push_back(places_[i]);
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

  static SurveyOptions without_landmarks(SurveyOptions options) {
    options.landmarks.clear();
    return options;
  }

  void judge(const Surveyor<>& surveyor, std::size_t i) {
    places_[i] = surveyor.judge(route_.all.poses[i]);
    places_[i].distance = route_.distances[i];
    places_[i].is_waypoint = std::binary_search(route_.given.begin(), route_.given.end(), i);
  }

  const std::vector<SurveyedPlace>& judge_bare_site() {
    const Surveyor<> surveyor(site_, options_);
    run_stage(options_, "judging pose", places_.size(), [&](std::size_t i) { judge(surveyor, i); });
    forecast_bounds(site_, route_, options_, places_);
    return places_;
  }

  /// Places in a row, and the metres that they stand for: halfway to their neighbours.
  struct Span {
    std::size_t first;
    std::size_t last;
    std::size_t middle;
    double from;
    double to;
  };

  /// One place for which it does not hold ends no span.
  template <class Holds>
  [[nodiscard]] std::vector<Span> spans_of(const Holds& holds) const {
    const auto is_in = [&](std::size_t i) { return i < places_.size() && holds(places_[i]); };
    const auto halfway = [&](std::size_t a, std::size_t b) { return (route_.distances[a] + route_.distances[b]) / 2; };
    std::vector<Span> spans;
    for (std::size_t first = 0, last = 0; first < places_.size(); first = ++last) {
      if (!is_in(first)) continue;
      while (is_in(last + 1) || is_in(last + 2)) ++last;
      const std::size_t middle = (first + last) / 2;
      spans.push_back({first, last, is_in(middle) ? middle : middle + 1, halfway(first > 0 ? first - 1 : 0, first),
                       halfway(last, std::min(last + 1, places_.size() - 1))});
    }
    return spans;
  }

  SurveyOptions options_;
  TimedRoute route_;
  Site site_;
  std::vector<SurveyedPlace> places_;
  LookAlikes<> look_alikes_;
  bool is_fresh_ = true;  ///< The places have no look-alikes yet.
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
