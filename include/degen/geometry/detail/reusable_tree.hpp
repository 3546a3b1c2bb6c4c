#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <utility>
#include <vector>

#include "degen/core/types.hpp"

namespace degen::detail {

/// A k-d tree that keeps its memory from one cloud to the next, which nanoflann's cannot.
class ReusableTree {
 public:
  using Neighbour = std::pair<double, const Eigen::Vector3d*>;  ///< With its squared distance.

  void build(const std::vector<Eigen::Vector3d>& points) {
    points_ = points;
    cuts_.resize(2 * points.size() / leaf_size + 2);
    Eigen::AlignedBox3d box;
    for (const Eigen::Vector3d& point : points) box.extend(point);
    split({1, 0, points.size()}, box);
  }

  /// The k nearest, or all there are, in no order. Valid until the next call.
  std::vector<Neighbour>& nearest(const Eigen::Vector3d& query, std::size_t k) {
    found_.clear();
    query_ = query;
    wanted_ = k;
    bound2_ = 1e300;
    search({1, 0, points_.size()}, Eigen::Vector3d::Zero());
    prune();
    return found_;
  }

 private:
  static constexpr std::size_t leaf_size = 24;  ///< Reading so many costs about as much as a wrong guess at a branch.

  /// Node i has the children 2 i and 2 i + 1, which share its points in halves.
  struct Node {
    std::size_t number;
    std::size_t first;
    std::size_t end;

    [[nodiscard]] bool is_leaf() const { return end - first <= leaf_size; }
    [[nodiscard]] std::size_t middle() const { return (first + end) / 2; }
    [[nodiscard]] Node child(bool upper) const {
      return upper ? Node{2 * number + 1, middle(), end} : Node{2 * number, first, middle()};
    }
  };

  struct Cut {
    int axis = 0;
    double at = 0;
  };

  void split(const Node& node, const Eigen::AlignedBox3d& box) {
    if (node.is_leaf()) return;
    Cut& cut = cuts_[node.number];
    box.sizes().maxCoeff(&cut.axis);
    Eigen::Vector3d* const all = points_.data();
    std::nth_element(all + node.first, all + node.middle(), all + node.end,
                     [axis = cut.axis](const auto& a, const auto& b) { return a[axis] < b[axis]; });
    cut.at = all[node.middle()][cut.axis];
    for (const bool upper : {false, true}) {
      Eigen::AlignedBox3d half = box;
      (upper ? half.min() : half.max())[cut.axis] = cut.at;
      split(node.child(upper), half);
    }
  }

  /// `gaps` leads from the node's box to the query.
  void search(const Node& node, Eigen::Vector3d gaps) {
    if (node.is_leaf()) return read(node);
    const Cut& cut = cuts_[node.number];
    const double gap = query_[cut.axis] - cut.at;
    search(node.child(gap >= 0), gaps);
    gaps[cut.axis] = gap;
    if (gaps.squaredNorm() < bound2_) search(node.child(gap < 0), gaps);
  }

  void read(const Node& leaf) {
    std::size_t count = found_.size();
    found_.resize(count + leaf.end - leaf.first);
    for (std::size_t i = leaf.first; i < leaf.end; ++i) {
      found_[count] = {(points_[i] - query_).squaredNorm(), &points_[i]};
      count += static_cast<std::size_t>(found_[count].first < bound2_);  // A branch here would be a coin toss.
    }
    found_.resize(count);
    if (count >= 2 * wanted_) prune();
  }

  void prune() {
    if (found_.size() <= wanted_) return;
    std::nth_element(found_.data(), &found_[wanted_], found_.data() + found_.size(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    bound2_ = found_[wanted_].first;
    found_.resize(wanted_);
  }

  std::vector<Eigen::Vector3d> points_;
  std::vector<Cut> cuts_;
  std::vector<Neighbour> found_;
  Eigen::Vector3d query_ = Eigen::Vector3d::Zero();
  std::size_t wanted_ = 0;
  double bound2_ = 0;
};

}  // namespace degen::detail
