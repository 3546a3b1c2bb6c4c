#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "degen/alignment/detail/aligner.hpp"

namespace degen::detail {

/// The fits of one sweep that have been solved, all with the same terms, and which of them is the best.
template <class = void>
class Candidates {
 public:
  /// `usual_overlaps` are those of right poses in this run.
  void clear(const ScoreTerms<>& terms, const Vector6d& usual_overlaps) {
    fits_.clear();
    testimonies_.clear();
    best_ = 0;
    to_coordinates_ = terms.directions().inverse();
    usual_overlaps_ = usual_overlaps;
  }

  /// Takes the fit that the aligner has just solved. Returns whether it is the best: if it lags by less than its head
  /// start.
  bool add(const Fit& fit, const Aligner<>& aligner, double head_start = 0) {
    fits_.push_back(fit);
    for (const auto& pair : aligner.pairs()) testimonies_.push_back({pair.closeness, pair.sight});
    if (fits_.size() == 1 || lag_of(fits_.size() - 1, best_, aligner.terms()) < head_start) best_ = fits_.size() - 1;
    return best_ + 1 == fits_.size();
  }

  [[nodiscard]] const Fit& best() const { return fits_[best_]; }

  [[nodiscard]] std::size_t size() const { return fits_.size(); }
  [[nodiscard]] std::size_t best_index() const { return best_; }
  const Fit& operator[](std::size_t k) const { return fits_[k]; }

  [[nodiscard]] bool has_near(const Eigen::Isometry3d& pose, double metres) const {
    return std::any_of(fits_.begin(), fits_.end(),
                       [&](const Fit& fit) { return distance_between(fit.pose, pose) < metres; });
  }

  /// The nats by which one fit lags behind another. A mark has no say if the map may lack it at either pose, or if it
  /// slides along its surface from the one to the other: that it finds a partner at only one of them shows where the
  /// map ends, and nothing else.
  [[nodiscard]] double lag_of(std::size_t k, std::size_t behind, const std::vector<Term>& terms) const {
    constexpr double telling = 0.3;  // The cosine between a mark's normal and its motion that gives it a full say.
    const Fit& fit = fits_[k];
    const Vector6d twist = se3_log(fits_[behind].pose.inverse() * fit.pose);
    const Vector6d coordinates = to_coordinates_ * twist;
    const std::array<double, 4> by_sight{1, new_say, say_of_hidden(fit, fits_[behind]), 0};
    double misfit = 0;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const Testimony& own = testimonies_[k * terms.size() + i];
      const Testimony& other = testimonies_[behind * terms.size() + i];
      const Term& term = terms[i];
      const double across2 = square(term.row.dot(coordinates) / telling);
      const double say = std::min(square(across2 / (motion_at(twist, term.mark.point).squaredNorm() + 1e-12)), 1.0);
      misfit += say * by_sight[static_cast<int>(std::max(own.sight, other.sight))] *
                (Aligner<>::cost_of(term, own.closeness) - Aligner<>::cost_of(term, other.closeness));
    }
    const bool counts = misfit < 0 ? is_credible(fit, fits_[behind]) : is_credible(fits_[behind], fit);
    return (counts ? misfit : 0) + fit.surprise - fits_[behind].surprise;
  }

  /// A pose that faces away from the map has no mark against it. It is still no rival of one that fits as right ones
  /// do.
  [[nodiscard]] bool is_outclassed(std::size_t k) const {
    return best().overlaps.mean() >
           std::max(most_needed * usual_overlaps_.mean(), stands_out * fits_[k].overlaps.mean());
  }

 private:
  static constexpr double credible_share = 0.5;  ///< Of the usual overlap. With less, a pose is right only by chance.

  static constexpr double share_a_nat = 0.03;   ///< More of it: a surprising pose has been chosen from among many.
  static constexpr double usual_surprise = 10;  ///< Nats of the prior, which a jolt gives.
  static constexpr double most_needed = 0.8;    ///< Of the usual overlap, which most right poses have.
  static constexpr double stands_out = 2;       ///< Times another fit's overlap. Fits by chance differ by less.
  static constexpr double new_say =
      0.6;  ///< What is new since a map says less against a pose than a wall that is missing.

  struct Testimony {
    double closeness;
    Sight sight;
  };

  /// Among poses that all fit far worse than right ones do, the best is only the luckiest; unless it stands out, as
  /// after a sharp turn, where even the right one fits little.
  [[nodiscard]] bool is_credible(const Fit& better, const Fit& worse) const {
    constexpr double margin = 0.25;  // Of the needed share: twice nothing is no fit.
    const double needed =
        std::min(credible_share + share_a_nat * std::max(better.surprise - usual_surprise, 0.0), most_needed);
    return better.overlaps.mean() >
           std::min(needed * usual_overlaps_.mean(), stands_out * worse.overlaps.mean() + margin * needed);
  }

  /// What was hidden from the earlier sweeps fits nowhere, so a pose near theirs always fits more. That must not decide
  /// between two poses that both fit well.
  [[nodiscard]] double say_of_hidden(const Fit& fit, const Fit& other) const {
    constexpr double good = 0.45;  // Of the usual overlap: a right pose keeps that much after a gap.
    constexpr double bad = 0.2;    // Of the usual overlap: a wrong one has that much by chance.
    const double share = std::min(fit.overlaps[0], other.overlaps[0]) / usual_overlaps_[0];
    constexpr double same_view = 1;  // Metres. From places that lie nearer, much the same things are hidden.
    const double apart = (fit.pose.translation() - other.pose.translation()).norm();
    return std::clamp(std::max((good - share) / (good - bad), 1 - apart / same_view), 0.0, 1.0);
  }

  std::vector<Fit> fits_;
  std::vector<Testimony> testimonies_;  ///< Of each term, fit by fit.
  std::size_t best_ = 0;
  Matrix6d to_coordinates_ = Matrix6d::Identity();
  Vector6d usual_overlaps_ = Vector6d::Ones();
};

}  // namespace degen::detail
