#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "degen/alignment/detail/peak_finder.hpp"
#include "degen/alignment/detail/sweep_features.hpp"
#include "degen/localization/detail/rival_tracks.hpp"
#include "degen/localization/detail/site_marks.hpp"
#include "degen/mitigate/detail/alignment.hpp"

namespace degen::detail {

inline bool is_verified(const Report& report) {
  return std::all_of(report.directions.begin(), report.directions.end(),
                     [](const Direction& one) { return one.verified; });
}

/// Fits sweeps to a site: near the prediction, and at each peak within a region about it.
template <class = void>
class MapMatcher {
 public:
  MapMatcher(const Site& site, const AnalyzeOptions& analysis, bool is_planar)
      : marks_(site), is_planar_(is_planar), features_(analysis, is_planar), terms_(is_planar) {}

  [[nodiscard]] const Site& site() const { return marks_.site(); }
  [[nodiscard]] const Report& own_verdict() const { return features_.report(); }

  /// Metres: the width of the kernel for planes.
  [[nodiscard]] double width() const { return scale_.of_planes(); }

  void look(const PointView& sweep) { features_.look(sweep, {}); }

  /// The best pose. A prior that `coasts` has only constant velocity behind it.
  Eigen::Isometry3d search(const PosePrior& prior, const SearchRegion& region,
                           const std::optional<Eigen::Isometry3d>& found, bool is_in_doubt, bool coasts = false) {
    terms_.take(features_.marks(), own_verdict(), scale_, target(), prior.pose());
    const bool is_routine = !is_in_doubt && region.major.norm() < same_start * target().unit;
    marks_.check_sides(!is_routine);
    if (is_routine) {
      const Fit first = search_.find(terms_, target(), prior, {}, usual_overlaps_, few_terms);
      chosen_ = 0;
      if (search_.tried().size() == 1 && !is_far(first, prior)) return first.pose;
      marks_.check_sides(true);
    }
    try_starts(prior, region, found);
    choose(prior, coasts);
    return search_.tried()[chosen_].pose;
  }

  /// After search(): the other poses, at least `least` metres away, that several objects hold and that explain about as
  /// much.
  std::vector<Eigen::Isometry3d> poses_that_fit(const PosePrior& prior, double least) {
    std::vector<Eigen::Isometry3d> poses;
    const Candidates<>& tried = search_.tried();
    for (std::size_t k = 0; k < tried.size(); ++k) {
      if (explains_less(tried[k], tried[chosen_]) || prior.miss(tried[k].pose).tail<3>().norm() < least) continue;
      if (is_verified(refine(prior.moved_to(tried[k].pose), tried[k].pose).verdict.report))
        poses.push_back(tried[k].pose);
    }
    return poses;
  }

  /// After search(), for the same marks. New rivals are only those of a pose that the scene holds.
  void follow(RivalTracks<>& rivals, const PosePrior& prior, bool is_held) {
    const std::size_t count = search_.tried().size();
    rivals.update(search_, chosen_, target(), prior);
    if (is_held) rivals.adopt(search_, count, chosen_, target());
  }

  /// After look() has been called again for the same sweep, which lies near `pose`.
  void take_new_marks(const Eigen::Isometry3d& pose) {
    terms_.take(features_.marks(), own_verdict(), scale_, target(), pose);
  }

  /// Solves with all the terms, and judges the fit. Unless it `trusts_objects`, what one of them alone holds is free.
  Alignment refine(const PosePrior& prior, const Eigen::Isometry3d& start, bool trusts_objects = true) {
    aligner_.take(terms_, fine_terms);
    const Fit fit = aligner_.solve(target(), prior, start, 0);
    const FitJudge<> judge(terms_, aligner_, target(), fit.pose, in_map);
    FitVerdict verdict = judge.judge(own_verdict(), is_planar_ ? 3 : 6, std::nullopt);
    for (int i = 0; i < (is_planar_ ? 3 : 6); ++i) {
      Direction& direction = verdict.report.directions[i];
      judge.verify(direction, std::min(largest_object, features_.scale()));
      marks_.trust_building(fit.pose, direction);
      if (!trusts_objects && direction.rests_on_one_witness()) direction = {direction.twist, 0, State::free};
    }
    auto& directions = verdict.report.directions;
    std::partition(directions.begin(), directions.end(), [](const Direction& one) { return one.state == State::free; });
    Alignment held = held_part(fit, verdict, terms_, aligner_, prior);
    if (is_planar_) held.lay_in_plane_of(prior.pose());
    return held;
  }

  /// The last fit's overlap over the usual one; or 0 if many of its rays go through walls.
  [[nodiscard]] double quality_of(const Alignment& last) const {
    double all = 0;
    double through = 0;
    for (std::size_t i = 0; i < aligner_.terms().size(); ++i) {
      const auto& pair = aligner_.pairs()[i];
      all += aligner_.terms()[i].weight;
      if (pair.fits_poorly() && pair.sight == Sight::contradicts) through += aligner_.terms()[i].weight;
    }
    return through < most_through * all ? last.fit.overlap() / usual_overlaps_[1] : 0;
  }

  /// From the last fit, which has been taken.
  void learn(const Alignment& last) {
    aligner_.teach(scale_, features_.unit());
    usual_overlaps_ += overlap_gain * (last.fit.overlaps - usual_overlaps_);
  }

 private:
  static constexpr int fine_terms = 500;        ///< More gain nothing against the map's own errors.
  static constexpr int few_terms = 120;         ///< Enough to see that a prediction is right.
  static constexpr int most_iterations = 60;    ///< By then a solve only swaps its pairs.
  static constexpr double least_width = 0.05;   ///< Metres: a map's planes are no flatter.
  static constexpr double luck = 3;             ///< Nats by which the best of many like peaks is better by chance.
  static constexpr double surprising = 4;       ///< Nats of the prior: a pose beyond them lies outside the error bound.
  static constexpr double clear_share = 0.9;    ///< Of the usual overlap along the weakest direction, for a clear fix.
  static constexpr double clear_gain = 3;       ///< Times the overlap near the prediction, for a clear fix.
  static constexpr double unclear = 30;         ///< Nats by which any other surprising pose must win.
  static constexpr double same_start = 0.3;     ///< Metres. A closer start ends in the same minimum.
  static constexpr double peak_slack = 0.4;     ///< Metres: more than a peak's node lies from it.
  static constexpr double largest_object = 2;   ///< Metres from its middle: a cabinet, a pallet, a parked car.
  static constexpr double first_overlap = 0.6;  ///< Of a sweep with a map that has aged, until a run has shown its own.
  static constexpr double overlap_gain = 0.03;  ///< From sweep to sweep: some seconds count as usual.
  static constexpr double most_through = 0.6;   ///< Of the rays. Open doors and loads that are gone let fewer through.

  /// A map shows a tree's whole crown, all of which fits; and it has no rings that would fit themselves.
  static constexpr ChanceTest in_map{10, 1};

  [[nodiscard]] Target target() const { return marks_.target(features_.unit()); }

  [[nodiscard]] bool is_far(const Fit& fit, const PosePrior& prior) const {
    return prior.miss(fit.pose).tail<3>().norm() > same_start * target().unit;
  }

  [[nodiscard]] bool is_usual(const Fit& fit) const { return fit.overlaps[0] > clear_share * usual_overlaps_[0]; }

  void try_starts(const PosePrior& prior, SearchRegion region, const std::optional<Eigen::Isometry3d>& found) {
    const Fit first = search_.find(terms_, target(), prior, {}, usual_overlaps_);
    const auto consider = [&](const Eigen::Isometry3d& start, double slack) {
      for (std::size_t k = 0; k < search_.tried().size(); ++k) {
        if (distance_between(start, search_.tried()[k].pose) < same_start * target().unit) return;
      }
      search_.add(target(), prior, start, slack * target().unit);
    };
    if (found) consider(*found, 0);
    // A pose that fits has shown the heading, which a look-alike place shares.
    const Eigen::Isometry3d turned = make_pose(first.pose.linear(), prior.pose().translation());
    if (is_usual(first)) region.turn.setZero();
    for (const Eigen::Isometry3d& peak :
         peaks_.find(search_.terms(), target(), is_usual(first) ? turned : prior.pose(), region))
      consider(peak, peak_slack);
    // A solve that has had to turn far may have slid on its way.
    if (is_far(first, prior)) search_.add(target(), prior, turned, 0);
  }

  /// Real maps have doubled walls and the trails of people, which lend a wrong pose some witnesses. So a pose that is
  /// far from a measured or given one must win clearly.
  void choose(const PosePrior& prior, bool coasts) {
    const Candidates<>& tried = search_.tried();
    double nearby = 0;
    for (std::size_t k = 0; k < tried.size(); ++k)
      nearby = std::max(nearby, is_far(tried[k], prior) ? 0 : tried[k].overlaps[0]);
    const auto handicap_of = [&](const Fit& fit) {
      const bool is_clear = is_usual(fit) && fit.overlaps[0] > clear_gain * nearby;
      return coasts || !is_far(fit, prior)                                              ? 0
             : (fit.surprise < surprising && !explains_less(fit, tried[0])) || is_clear ? luck
                                                                                        : unclear;
    };
    chosen_ = 0;
    for (std::size_t k = 1; k < tried.size(); ++k) {
      if (search_.lag_of(k, chosen_) + handicap_of(tried[k]) < handicap_of(tried[chosen_])) chosen_ = k;
    }
  }

  SiteMarks marks_;
  bool is_planar_;
  SweepFeatures<> features_;
  ResidualScale scale_{least_width};
  ScoreTerms<> terms_;
  PoseSearch<> search_{Eigen::Vector3d::UnitZ(), most_iterations};
  PeakFinder<> peaks_;
  Aligner<> aligner_{most_iterations};
  Vector6d usual_overlaps_ = Vector6d::Constant(first_overlap);
  std::size_t chosen_ = 0;
};

}  // namespace degen::detail
