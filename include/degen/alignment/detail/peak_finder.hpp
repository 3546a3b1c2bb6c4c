#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "degen/alignment/detail/score_terms.hpp"

namespace degen::detail {

/// Where a sensor may be, about a pose and in its frame: an ellipse of places, and a fan of headings.
struct SearchRegion {
  Eigen::Vector3d major = Eigen::Vector3d::Zero();  ///< Half axes, in metres.
  Eigen::Vector3d minor = Eigen::Vector3d::Zero();
  Eigen::Vector3d turn = Eigen::Vector3d::Zero();  ///< To either side, in radians about its axis.
};

/// Lays a grid over a region, and finds the poses at which the few marks that face its axes fit best.
template <class = void>
class PeakFinder {
 public:
  /// The best first. Valid until the next call.
  const std::vector<Eigen::Isometry3d>& find(const std::vector<Term>& terms, const Target& target,
                                             const Eigen::Isometry3d& pose, const SearchRegion& region) {
    peaks_.clear();
    nodes_.clear();
    const double step = grid_step * target.unit;
    const auto steps = [](const Eigen::Vector3d& half, double size, double most) {
      return static_cast<int>(std::min(half.norm() / size + 0.5, most));
    };
    const int across = steps(region.minor, step, most_across);
    const int along = steps(region.major, step, across > 0 ? most_across : most_along);
    const int turns = steps(region.turn, turn_step, most_turns);
    const Eigen::Vector3d major = region.major.normalized();
    const Eigen::Vector3d minor = across > 0 ? Eigen::Vector3d(region.minor.normalized()) : Eigen::Vector3d::Zero();
    if (along + turns == 0) return peaks_;
    choose_voters(terms, major, minor);
    const Eigen::Rotation2Dd onto_walls(across > 0 ? angle_of_walls(major, minor) : 0);
    const int rows = across > 0 ? along : 0;
    for (int i = -along; i <= along; ++i) {
      for (int j = -rows; j <= rows; ++j) {
        const Eigen::Vector2d at = onto_walls * Eigen::Vector2d(i, j);
        if (square(at.x() / (along + 0.5)) + square(at.y() / (across + 0.5)) > 1) continue;
        const Eigen::Vector3d shift = step * (at.x() * major + at.y() * minor);
        Node& node = nodes_.emplace_back();
        for (int k = -turns; k <= turns; ++k) {
          const Eigen::Isometry3d there = pose * make_pose(so3_exp(k * turn_step * region.turn.normalized()), shift);
          if (const double votes = votes_at(target, there); votes > node.votes) node = {there, votes};
        }
      }
    }
    take_peaks(peak_gap * target.unit);
    return peaks_;
  }

 private:
  static constexpr double grid_step = 0.5;         ///< Metres: the truth lies within a solve's reach of some node.
  static constexpr double turn_step = 4 * degree;  ///< Likewise, at the usual ranges indoors.
  static constexpr double most_along = 200;        ///< Steps to either side, along a line. They bound the time.
  static constexpr double most_across = 20;        ///< Likewise, over an area.
  static constexpr double most_turns = 8;          ///< Likewise.
  static constexpr double peak_gap = 0.8;          ///< Metres. Closer starts end in one minimum.
  static constexpr double least_votes = 0.5;       ///< Witnesses: one mark that fits well.
  static constexpr double least_share = 0.5;       ///< Of the best peak's votes. A coarse grid errs by less.
  static constexpr std::size_t most_voters = 60;   ///< Enough to rank the peaks.
  static constexpr std::size_t most_peaks = 8;     ///< Each costs a solve.

  struct Node {
    Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
    double votes = 0;
  };

  void choose_voters(const std::vector<Term>& terms, const Eigen::Vector3d& major, const Eigen::Vector3d& minor) {
    constexpr double facing = 0.5;  // A cosine.
    voters_.clear();
    for (const Term& term : terms) {
      if (std::hypot(term.mark.normal.dot(major), term.mark.normal.dot(minor)) > facing) voters_.push_back(term);
    }
    const std::size_t all = voters_.size();
    if (all <= most_voters) return;
    for (std::size_t k = 0; k < most_voters; ++k) {
      voters_[k] = voters_[k * all / most_voters];
      voters_[k].weight *= static_cast<double>(all) / most_voters;
    }
    voters_.resize(most_voters);
  }

  /// The grid lies along the voters' walls. Else nodes along an aisle lie unequally far beside its middle, and that
  /// outweighs all that tells one bay from the next.
  [[nodiscard]] double angle_of_walls(const Eigen::Vector3d& major, const Eigen::Vector3d& minor) const {
    std::complex<double> sum = 0;  // Of fourth powers, in which right angles vanish.
    for (const Term& voter : voters_) {
      const std::complex<double> normal(voter.mark.normal.dot(major), voter.mark.normal.dot(minor));
      sum += voter.weight * normal * normal * normal * normal;
    }
    return std::arg(sum) / 4;
  }

  [[nodiscard]] double votes_at(const Target& target, const Eigen::Isometry3d& pose) const {
    const Eigen::Isometry3d to_map = target.origin.inverse() * pose;
    const double reach = grid_step * target.unit;
    double votes = 0;
    for (const Term& voter : voters_) {
      const Mark own = placed(to_map, voter.mark);
      if (const std::optional<Mark> partner = target.partner_of(own, reach))
        votes += voter.weight * (1 - square(residual_of(own, *partner) / reach));
    }
    return votes;
  }

  void take_peaks(double gap) {
    std::sort(nodes_.begin(), nodes_.end(), [](const Node& a, const Node& b) { return a.votes > b.votes; });
    for (const Node& node : nodes_) {
      if (peaks_.size() == most_peaks || node.votes < std::max(least_votes, least_share * nodes_[0].votes)) break;
      const auto is_near = [&](const Eigen::Isometry3d& peak) {
        return (peak.translation() - node.pose.translation()).norm() < gap;
      };
      if (std::none_of(peaks_.begin(), peaks_.end(), is_near)) peaks_.push_back(node.pose);
    }
  }

  std::vector<Term> voters_;
  std::vector<Node> nodes_;
  std::vector<Eigen::Isometry3d> peaks_;
};

}  // namespace degen::detail
