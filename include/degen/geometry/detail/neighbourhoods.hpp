#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/geometry/detail/close_groups.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// The exact nearest neighbours of all the usable points of a cloud. Points that lie together search together, which
/// is over twice as fast as asking nanoflann for each. It keeps its memory from one cloud to the next.
template <class = void>
class Neighbourhoods {
 public:
  Neighbourhoods() = default;
  explicit Neighbourhoods(const PointView& cloud) { build(cloud); }

  void build(const PointView& cloud) {
    entries_.clear();
    nodes_.clear();
    for_each_usable(cloud, [&](Eigen::Index i, const Eigen::Vector3d& point) { entries_.push_back({point, i}); });
    if (entries_.empty()) return;
    points_.resize(padded(size()));
    split(0, size());
    std::fill(points_.begin() + size(), points_.end(), entries_.back().place);
  }

  [[nodiscard]] Eigen::Index size() const { return static_cast<Eigen::Index>(entries_.size()); }

  /// Calls visit(index in the cloud, covariance) for each point, with that of its nearest points, itself among them.
  template <class Visit>
  void for_each(int neighbours, SimdPath simd, const Visit& visit) {
    if (entries_.empty()) return;
    const auto count = static_cast<int>(std::min<Eigen::Index>(neighbours, size()));
    distances2_.resize(count * max_lanes);
    leaves_.resize(nodes_.size());
    const NeighbourSearch search{nodes_.data(), points_[0].data(), count, distances2_.data(), leaves_.data()};
    for (Eigen::Index first = 0; first < size(); first += max_lanes) {
      double rows[6][max_lanes];
      dispatch(simd, [&](auto path) { spread_of_neighbours(path, search, first, &rows[0][0]); });
      for (Eigen::Index k = 0; k < std::min<Eigen::Index>(max_lanes, size() - first); ++k) {
        Eigen::Matrix3d covariance;
        covariance << rows[0][k], rows[1][k], rows[2][k],  //
            rows[1][k], rows[3][k], rows[4][k],            //
            rows[2][k], rows[4][k], rows[5][k];
        visit(entries_[first + k].index, covariance);
      }
    }
  }

 private:
  struct Entry {
    Eigen::Vector3d place;
    Eigen::Index index;
  };

  /// Appends a node and all below it, and returns its box.
  Eigen::AlignedBox3d split(Eigen::Index first, Eigen::Index end) {
    const auto place_of = [](const Entry& entry) -> const Eigen::Vector3d& { return entry.place; };
    const auto all = entries_.begin();
    const Eigen::Index middle = halve_in_groups(all + first, all + end, BoxNode::leaf_size, place_of) - all;
    const std::size_t index = nodes_.size();
    nodes_.emplace_back();
    BoxNode node{{}, {}, static_cast<std::int32_t>(first), static_cast<std::int32_t>(end), 0, 0};
    Eigen::AlignedBox3d box;
    if (middle == end) {
      for (Eigen::Index i = first; i < end; ++i) box.extend(points_[i] = entries_[i].place);
    } else {
      box = split(first, middle);
      node.second = static_cast<std::int32_t>(nodes_.size());
      box.extend(split(middle, end));
      box.sizes().maxCoeff(&node.axis);
    }
    std::copy_n(box.min().data(), 3, node.low);
    std::copy_n(box.max().data(), 3, node.high);
    nodes_[index] = node;
    return box;
  }

  std::vector<Entry> entries_;           ///< In the order of the leaves.
  std::vector<Eigen::Vector3d> points_;  ///< Likewise; the last is repeated to fill a kernel's lanes.
  std::vector<BoxNode> nodes_;
  std::vector<double> distances2_;
  std::vector<std::int32_t> leaves_;
};

}  // namespace degen::detail
