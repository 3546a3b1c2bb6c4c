#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "degen/core/finite.hpp"
#include "degen/core/scattered_pick.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/patch.hpp"

// The pieces of line and the posts in a 2D sweep, as upright patches. Points lie in the plane z = 0, sorted by bearing.

namespace degen::detail {

namespace lines {
inline constexpr double widest_gap = 0.06;        ///< Radians. Beams farther apart get no more slack for a slope.
inline constexpr double steepest = 6;             ///< Depth over width between two beams: 80 degrees of slant.
inline constexpr double range_slack = 0.08;       ///< Metres: noise in two ranges.
inline constexpr double most_range_slack = 0.2;   ///< Metres: likewise, of the noisiest scanner.
inline constexpr double least_noise = 0.01;       ///< Metres. A few points can look straighter than their noise.
inline constexpr double flatness = 0.04;          ///< Of variances: a line is five times as long as thick,
inline constexpr double thickest = 0.05;          ///< no thicker than these metres,
inline constexpr double worst_tilt = 5 * degree;  ///< and its direction no less sure than this.
inline constexpr double shortest = 0.2;           ///< Metres: the side of a door frame.
inline constexpr double longest = 0.7;            ///< Metres. What is no line by then is clutter.
inline constexpr double least_advance = 0.03;     ///< Metres between two tries, however dense the points.
inline constexpr double place_size = 0.25;        ///< Metres: one unit of evidence is this long.
inline constexpr double widest_post = 0.45;       ///< Metres.
inline constexpr double thinnest_post = 0.02;     ///< Metres; less is one echo seen twice.
inline constexpr double edge_on_cosine = 0.8;     ///< A chord closer to its ray is a wall seen edge-on.
inline constexpr double beside_cosine = 0.995;    ///< A nearer return within 6 degrees may hide more of a post.
inline constexpr double post_tilt = 3 * degree;
inline constexpr double post_evidence = 1.5;  ///< Places: one post is enough to hold a motion.
}  // namespace lines

inline void sort_by_bearing(std::vector<Eigen::Vector3d>& points) {
  // The sort key, for now. It rises with the bearing, and costs no arc tangent.
  for (Eigen::Vector3d& point : points)
    point.z() = std::copysign(1 - point.x() / (std::abs(point.x()) + std::abs(point.y())), point.y());
  const auto is_before = [](const Eigen::Vector3d& a, const Eigen::Vector3d& b) { return a.z() < b.z(); };
  if (!std::is_sorted(points.begin(), points.end(), is_before)) std::sort(points.begin(), points.end(), is_before);
  for (Eigen::Vector3d& point : points) point.z() = 0;
}

/// The usable points of a 2xN or Nx2 array, in that form.
template <class Derived>
std::vector<Eigen::Vector3d> by_bearing(const Eigen::MatrixBase<Derived>& points) {
  constexpr bool columns = Derived::RowsAtCompileTime == 2;
  const auto& values = points.derived().eval();
  std::vector<Eigen::Vector3d> usable;
  usable.reserve(values.size() / 2);
  for (Eigen::Index i = 0; i < values.size() / 2; ++i) {
    const Eigen::Vector3d point(columns ? values(0, i) : values(i, 0), columns ? values(1, i) : values(i, 1), 0);
    if (is_usable(point)) usable.push_back(point);
  }
  sort_by_bearing(usable);
  return usable;
}

/// Tells where one surface ends in a scan, by that scan's own spacing and noise.
class BreakTest {
 public:
  BreakTest() = default;

  explicit BreakTest(const std::vector<Eigen::Vector3d>& points) {
    constexpr Eigen::Index most_picks = 33;  // Enough for a median.
    constexpr double missed_beams = 4;       // A dark patch swallows so many. Across more, nothing is known.
    constexpr double medians = 4;            // Of the second differences: 4.7 deviations of two ranges' difference.
    const auto size = static_cast<Eigen::Index>(points.size()) - 2;
    const Eigen::Index picks = std::min(size, most_picks);
    if (picks < most_picks) return;
    std::array<double, most_picks> steps{};
    std::array<double, most_picks> bends{};
    for (Eigen::Index k = 0; k < picks; ++k) {
      const Eigen::Vector3d* const point = &points[scattered_pick(k, picks, size)];
      steps[k] = angle_between(point[0], point[1]);
      bends[k] = std::abs(point[0].norm() - 2 * point[1].norm() + point[2].norm());
    }
    for (auto* values : {&steps, &bends}) std::nth_element(values->begin(), values->begin() + picks / 2, values->end());
    widest_hole_ = std::max(missed_beams * steps[picks / 2], 2 * lines::widest_gap);
    slack_ = std::clamp(medians * bends[picks / 2], lines::range_slack, lines::most_range_slack);
  }

  /// Farther apart than one surface can put neighbouring beams, unless it is seen almost edge-on.
  bool operator()(const Eigen::Vector3d& a, const Eigen::Vector3d& b) const {
    // Most pairs lie too close for either test, since the angle is at most their distance over the nearer range.
    const double nearer2 = std::min(a.squaredNorm(), b.squaredNorm());
    if ((a - b).squaredNorm() < std::min(square(slack_), square(widest_hole_) * nearer2)) return false;
    const double angle = angle_between(a, b);
    const double across = std::min(angle, lines::widest_gap) * std::min(a.norm(), b.norm());
    return angle > widest_hole_ || (a - b).norm() > slack_ + lines::steepest * across;
  }

 private:
  static double angle_between(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
    return (a.normalized() - b.normalized()).norm();
  }

  double widest_hole_ = 2;  ///< Radians.
  double slack_ = lines::range_slack;
};

/// The best line through some points.
struct Line {
  Eigen::Vector3d normal;
  double length2;     ///< Their variance along it.
  double thickness2;  ///< Their variance across it.
};

inline Line line_of(const Moments& moments) {
  const Eigen::Matrix3d c = moments.covariance();
  const double half_gap = std::hypot((c(0, 0) - c(1, 1)) / 2, c(0, 1));
  const double along = (c(0, 0) + c(1, 1)) / 2 + half_gap;
  const double angle = std::atan2(2 * c(0, 1), c(0, 0) - c(1, 1)) / 2;
  return {{-std::sin(angle), std::cos(angle), 0}, along, std::max(along - 2 * half_gap, 0.0)};
}

/// Adds the line through points [first, end) if they are thin against their length, and returns whether it did.
inline bool add_segment(const Eigen::Vector3d* first, const Eigen::Vector3d* end, std::vector<Patch>& patches) {
  Moments moments;
  for (const Eigen::Vector3d* point = first; point != end; ++point) moments.add(*point);
  const auto [normal, along, thickness2] = line_of(moments);
  const double variance = std::max(thickness2 / (moments.count() - 2), square(lines::least_noise) / moments.count()) /
                          std::max(along, 1e-12);
  if (thickness2 > lines::flatness * along || thickness2 > square(lines::thickest) ||
      variance > square(lines::worst_tilt))
    return false;
  const double length = (*(end - 1) - *first).norm();
  patches.push_back({moments.mean(), normal, 1, variance, std::min(length / lines::place_size, 2.0)});
  return true;
}

/// Walks along one unbroken run of points, taking the shortest piece of line that fits at each place.
inline void add_segments(const Eigen::Vector3d* first, const Eigen::Vector3d* end, std::vector<Patch>& patches) {
  while (end - first >= 3) {
    const Eigen::Vector3d* next = first + 1;
    for (const Eigen::Vector3d* last = first + 2; last != end;
         last += 1 + std::min(end - last - 1, (last - first) / 16)) {
      const double length = (*last - *first).norm();
      if (length < lines::shortest) continue;
      if (add_segment(first, last + 1, patches)) next = last;
      if (next == last || length > lines::longest) break;
    }
    while (next != end && (*next - *first).norm() < lines::least_advance) ++next;
    first = next;
  }
}

/// A post holds both directions, so it gives two patches of half the weight.
inline void add_post(const Eigen::Vector3d& middle, std::vector<Patch>& patches) {
  for (const int axis : {0, 1})
    patches.push_back({middle, Eigen::Vector3d::Unit(axis), 0.5, square(lines::post_tilt), lines::post_evidence});
}

inline void find_planar_patches(const std::vector<Eigen::Vector3d>& points, std::vector<Patch>& patches) {
  patches.clear();
  const BreakTest is_break(points);
  for (std::size_t first = 0, end = 1; first < points.size(); first = end++) {
    while (end < points.size() && !is_break(points[end - 1], points[end])) ++end;
    const Eigen::Vector3d middle = 0.5 * (points[first] + points[end - 1]);
    // A post is small, and has nothing nearer just beside it.
    const auto is_clear = [&](std::size_t beside) {
      return beside >= points.size() || points[beside].norm() > middle.norm() ||
             points[beside].normalized().dot(middle.normalized()) < lines::beside_cosine;
    };
    const Eigen::Vector3d chord = points[end - 1] - points[first];
    const bool small = chord.norm() < lines::widest_post && chord.norm() > lines::thinnest_post &&
                       std::abs(chord.normalized().dot(middle.normalized())) < lines::edge_on_cosine;
    if (end - first >= 2 && small && is_clear(first - 1) && is_clear(end)) {
      add_post(middle, patches);
    } else {
      add_segments(&points[first], points.data() + end, patches);
    }
  }
}

}  // namespace degen::detail
