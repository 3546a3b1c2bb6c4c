#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "degen/geometry/detail/close_groups.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// A disc of a map's surface. Without a normal it is a loose thing, such as leaves or a pole, and faces every ray.
struct Surfel {
  Eigen::Vector3f centre;
  Eigen::Vector3f normal;
  float radius;

  [[nodiscard]] bool is_loose() const { return normal.isZero(0); }

  [[nodiscard]] float distance_to(const Eigen::Vector3f& point) const {
    const float height = normal.dot(point - centre);
    return std::hypot(height, std::max((point - centre - height * normal).norm() - radius, 0.0F));
  }

  [[nodiscard]] Eigen::AlignedBox3f box() const {
    const Eigen::Vector3f half = radius * (1 - normal.array().square()).max(1e-4F).sqrt();
    return {centre - half, centre + half};
  }
};

/// A bounding volume hierarchy with four children a node, whose boxes a ray meets in one vector operation.
class SurfelTree {
 public:
  SurfelTree() = default;

  explicit SurfelTree(std::vector<Surfel> surfels) : surfels_(std::move(surfels)) {
    nodes_.reserve(surfels_.size() / leaf_size + 1);
    centre_boxes_.reserve(nodes_.capacity());
    build(0, static_cast<std::uint32_t>(surfels_.size()));
  }

  [[nodiscard]] const std::vector<Surfel>& surfels() const { return surfels_; }

  /// The range of the first surfel along a unit direction between `near` and `far` for which stops(index) holds, or
  /// else `far`.
  template <class Stops>
  [[nodiscard]] float cast(const Eigen::Vector3f& origin, const Eigen::Vector3f& direction, float near, float far,
                           const Stops& stops) const {
    const Eigen::Array3f inverse =
        (direction.array().abs() < least_slope).select(least_slope, direction.array()).inverse();
    // Which of a box's two planes the ray meets first, along each axis.
    const std::array<int, 3> first{inverse.x() < 0 ? 3 : 0, inverse.y() < 0 ? 4 : 1, inverse.z() < 0 ? 5 : 2};
    std::array<Visit, most_waiting> waiting;  // NOLINT: filled as it is used.
    std::size_t count = 0;
    waiting[count++] = {near, {0, 0}};
    while (count > 0) {
      const Visit visit = waiting[--count];
      if (visit.range >= far) continue;
      if (visit.child.surfels > 0) {
        for (std::uint32_t i = visit.child.index; i < visit.child.index + visit.child.surfels; ++i) {
          const float range = range_to(surfels_[i], origin, direction);
          if (range > near && range < far && stops(i)) far = range;
        }
        continue;
      }
      const Node& node = nodes_[visit.child.index];
      Eigen::Array4f enter = Eigen::Array4f::Constant(near);
      Eigen::Array4f leave = Eigen::Array4f::Constant(far);
      for (int k = 0; k < 3; ++k) {
        enter = enter.max((node.planes.col(first[k]) - origin[k]) * inverse[k]);
        leave = leave.min((node.planes.col(2 * k + 3 - first[k]) - origin[k]) * inverse[k]);
      }
      push_children(node, enter, leave, waiting, count);
    }
    return far;
  }

  /// The same for a bundle of rays, whose ranges are each one's `far`. They walk the tree together, which is quicker
  /// the closer they lie.
  template <class Stops>
  void cast(const Eigen::Vector3f& origin, float near, RayBundle& rays, const Stops& stops, SimdPath simd) const {
    const Beam beam(origin, rays);
    float far = *std::max_element(rays.range, rays.range + max_lanes);
    std::array<Visit, most_waiting> waiting;  // NOLINT: filled as it is used.
    std::size_t count = 0;
    waiting[count++] = {near, {0, 0}};
    while (count > 0) {
      const Visit visit = waiting[--count];
      if (visit.range >= far) continue;
      if (visit.child.surfels == 0) {
        const Node& node = nodes_[visit.child.index];
        Eigen::Array4f enter = Eigen::Array4f::Constant(near);
        Eigen::Array4f leave = Eigen::Array4f::Constant(far);
        beam.clip(node, enter, leave);
        push_children(node, enter, leave, waiting, count);
        continue;
      }
      std::array<Disc, leaf_size> discs;  // NOLINT: filled as it is used.
      int solid = 0;
      for (std::uint32_t i = visit.child.index; i < visit.child.index + visit.child.surfels; ++i) {
        if (stops(i)) discs[solid++] = disc_of(surfels_[i], origin);
      }
      dispatch(simd, [&](auto path) { far = meet_discs(path, discs.data(), solid, near, rays); });
    }
  }

  /// The nearest surfel within `reach` metres for which accepts(surfel) holds, or null.
  template <class Accepts>
  [[nodiscard]] const Surfel* nearest(const Eigen::Vector3f& point, float reach, const Accepts& accepts) const {
    const Surfel* best = nullptr;
    float least2 = reach * reach;
    std::array<Visit, most_waiting> waiting;  // NOLINT: filled as it is used.
    std::size_t count = 0;
    waiting[count++] = {0, {0, 0}};
    while (count > 0) {
      const Visit visit = waiting[--count];
      if (visit.range >= least2) continue;
      for (std::uint32_t i = visit.child.index; i < visit.child.index + visit.child.surfels; ++i) {
        const float distance2 = (surfels_[i].centre - point).squaredNorm();
        if (distance2 >= least2 || !accepts(surfels_[i])) continue;
        least2 = distance2;
        best = &surfels_[i];
      }
      if (visit.child.surfels > 0) continue;
      const Boxes& boxes = centre_boxes_[visit.child.index];
      Eigen::Array4f gaps2 = Eigen::Array4f::Zero();
      for (int k = 0; k < 3; ++k)
        gaps2 += (boxes.col(k) - point[k]).max(point[k] - boxes.col(k + 3)).max(0.0F).min(2 * reach).square();
      push_children(nodes_[visit.child.index], gaps2, Eigen::Array4f::Constant(least2), waiting, count);
    }
    return best;
  }

  /// Calls visit(index) for each surfel whose centre lies in a box.
  template <class Visitor>
  void for_each_in(const Eigen::AlignedBox3f& box, const Visitor& visit, std::uint32_t node = 0) const {
    for (int i = 0; i < 4; ++i) {
      const Eigen::Matrix<float, 6, 1> planes = centre_boxes_[node].row(i);
      if (!box.intersects(Eigen::AlignedBox3f(planes.head<3>(), planes.tail<3>()))) continue;
      const Child child = nodes_[node].children[i];
      if (child.surfels == 0) for_each_in(box, visit, child.index);
      for (std::uint32_t k = child.index; k < child.index + child.surfels; ++k) {
        if (box.contains(surfels_[k].centre)) visit(k);
      }
    }
  }

 private:
  static constexpr std::uint32_t leaf_size = 6;
  static constexpr std::size_t most_waiting = 64;  ///< Three for each of at most sixteen levels, and some.
  static constexpr float least_slope = 1e-9F;      ///< Stands in for 0, whose inverse would not be finite.

  /// A node, or with a count of surfels a leaf that starts at this one.
  struct Child {
    std::uint32_t index;
    std::uint32_t surfels;
  };

  using Boxes = Eigen::Array<float, 4, 6>;  ///< A row a child: its box's low corner, then its high one.

  struct Node {
    Boxes planes;
    std::array<Child, 4> children;
  };

  struct Visit {
    float range;
    Child child;
  };

  /// All rays whose directions lie within the bounds of a bundle's. Of those, the one with the greatest x is the first
  /// or the last to be above a box's least x, and so for each of the box's six planes.
  class Beam {
   public:
    Beam(const Eigen::Vector3f& origin, const RayBundle& rays) {
      int last = 6;
      for (int column = 0; column < 6; ++column) {
        const Eigen::Map<const Eigen::Array<float, max_lanes, 1>> along(rays.direction[column % 3]);
        const float slope = column < 3 ? along.maxCoeff() : along.minCoeff();
        const float inverse = 1 / (std::abs(slope) < least_slope ? least_slope : slope);
        planes_[(inverse > 0) == (column < 3) ? entries_++ : --last] = {Eigen::Array4f::Constant(origin[column % 3]),
                                                                        Eigen::Array4f::Constant(inverse), column};
      }
    }

    /// Narrows the ranges to those at which some ray may be within each child's box.
    void clip(const Node& node, Eigen::Array4f& enter, Eigen::Array4f& leave) const {
      const auto range_to = [&](const Plane& plane) -> Eigen::Array4f {
        return (node.planes.col(plane.column) - plane.origin) * plane.inverse;
      };
      for (int k = 0; k < entries_; ++k) enter = enter.max(range_to(planes_[k]));
      for (int k = entries_; k < 6; ++k) leave = leave.min(range_to(planes_[k]));
    }

   private:
    struct Plane {
      Eigen::Array4f origin;
      Eigen::Array4f inverse;  ///< Of the slope.
      int column;
    };

    std::array<Plane, 6> planes_;  ///< First those that rays enter by, then those that they leave by.
    int entries_ = 0;
  };

  static Disc disc_of(const Surfel& surfel, const Eigen::Vector3f& origin) {
    const Eigen::Vector3f c = surfel.centre - origin;
    const Eigen::Vector3f& n = surfel.normal;
    return {{c.x(), c.y(), c.z()}, {n.x(), n.y(), n.z()}, n.dot(c), surfel.radius * surfel.radius, surfel.is_loose()};
  }

  /// Those whose range is within its limit. The nearest ends up on top.
  static void push_children(const Node& node, const Eigen::Array4f& ranges, const Eigen::Array4f& limits,
                            std::array<Visit, most_waiting>& waiting, std::size_t& count) {
    const std::size_t bottom = count;
    for (int i = 0; i < 4; ++i) {
      if (ranges[i] > limits[i]) continue;
      std::size_t at = count++;
      for (; at > bottom && waiting[at - 1].range < ranges[i]; --at) waiting[at] = waiting[at - 1];
      waiting[at] = {ranges[i], node.children[i]};
    }
  }

  /// Negative for a miss.
  static float range_to(const Surfel& surfel, const Eigen::Vector3f& origin, const Eigen::Vector3f& direction) {
    const Eigen::Vector3f offset = surfel.centre - origin;
    const float slope = surfel.normal.dot(direction);
    const float range = slope != 0 ? surfel.normal.dot(offset) / slope : direction.dot(offset);
    const bool meets = (range * direction - offset).squaredNorm() < surfel.radius * surfel.radius;
    return meets && (slope != 0 || surfel.is_loose()) ? range : -1;
  }

  /// Returns where the second half starts.
  std::uint32_t halve(std::uint32_t begin, std::uint32_t end) {
    const auto centre_of = [](const Surfel& surfel) -> const Eigen::Vector3f& { return surfel.centre; };
    const auto first = surfels_.begin();
    return static_cast<std::uint32_t>(halve_in_groups(first + begin, first + end, leaf_size, centre_of) - first);
  }

  /// Of some discs, and of their centres.
  struct Bounds {
    Eigen::AlignedBox3f discs;
    Eigen::AlignedBox3f centres;

    void extend(const Bounds& other) {
      discs.extend(other.discs);
      centres.extend(other.centres);
    }
  };

  static void set_row(Boxes& boxes, int row, const Eigen::AlignedBox3f& box) {
    constexpr float nowhere = 1e20F;  // An empty box, whose products with a ray stay finite.
    boxes.row(row) << box.min().cwiseMin(nowhere).transpose(), box.max().cwiseMax(-nowhere).transpose();
  }

  /// Appends a node and all below it.
  Bounds build(std::uint32_t begin, std::uint32_t end) {
    const std::size_t index = nodes_.size();
    nodes_.push_back({Boxes::Zero(), {}});
    centre_boxes_.emplace_back(Boxes::Zero());
    const std::uint32_t middle = halve(begin, end);
    const std::array<std::uint32_t, 5> cuts{begin, halve(begin, middle), middle, halve(middle, end), end};
    Bounds all;
    for (int i = 0; i < 4; ++i) {
      const std::uint32_t count = cuts[i + 1] - cuts[i];
      Child child{cuts[i], count};
      Bounds bounds;
      if (count > leaf_size) {
        child = {static_cast<std::uint32_t>(nodes_.size()), 0};
        bounds = build(cuts[i], cuts[i + 1]);
      } else {
        for (std::uint32_t k = cuts[i]; k < cuts[i + 1]; ++k)
          bounds.extend({surfels_[k].box(), Eigen::AlignedBox3f(surfels_[k].centre)});
      }
      all.extend(bounds);
      set_row(nodes_[index].planes, i, bounds.discs);
      set_row(centre_boxes_[index], i, bounds.centres);
      nodes_[index].children[i] = child;
    }
    return all;
  }

  std::vector<Surfel> surfels_;
  std::vector<Node> nodes_;
  std::vector<Boxes> centre_boxes_;  ///< One a node. Unlike the discs' they do not overlap, so a search opens fewer.
};

}  // namespace degen::detail
