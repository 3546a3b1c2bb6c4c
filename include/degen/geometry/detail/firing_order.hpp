#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <optional>
#include <vector>

#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/view_blocks.hpp"

namespace degen::detail {

/// What the order of a sweep's points says about where it was taken from.
///
/// Three rays that follow each other along a ring, a column or any other scan line lie in one plane with the sensor.
/// Range noise and steps in depth spread their points within that plane, so the three points show it, and the sensor
/// is where all such planes meet.
class FiringOrder {
 public:
  /// Each anchor gives the plane of the next two points, and that of the same beam's next two: the beams' period is
  /// the step that keeps three points closest together.
  void read(const PointView& points) {
    planes_.clear();
    const PointMemory& memory = memory_of(points);
    for (Eigen::Index anchor = 0; anchor < anchors && points.size() >= 2 * span; ++anchor) {
      const Eigen::Index first = scattered_pick(anchor, anchors, points.size() - span);
      if (const auto* const packed = memory.packed<float>()) {
        read_run(packed + 3 * first);
      } else {
        double run[3 * span];
        memory.copy(first, span, run);
        read_run(run);
      }
    }
  }

  /// Whether many of the planes pass through a place, and are not all one plane.
  [[nodiscard]] bool points_to(const Eigen::Vector3d& place) const {
    const Eigen::Vector3d spread = spread_of_planes_through(place);
    return spread.sum() > least_share && spread[1] > least_fan;
  }

  /// Where the planes meet, by least squares on angles under a shrinking Geman-McClure kernel. Nothing when the points
  /// are not in firing order, or the planes meet in a line.
  [[nodiscard]] std::optional<Eigen::Vector3d> sensor() const {
    if (planes_.size() < anchors / 2) return std::nullopt;
    const Eigen::Vector3d place = meeting_place<2 * anchors>(0, planes_.size());
    if (!all_finite(place)) return std::nullopt;
    const Eigen::Vector3d spread = spread_of_planes_through(place);
    const bool sure = spread.sum() > sure_share && spread[1] > least_fan && spread[0] > least_depth;
    if (!sure) return std::nullopt;
    const std::size_t half = planes_.size() / 2;
    const bool one_sweep =
        (meeting_place<anchors>(0, half) - meeting_place<anchors>(half, planes_.size())).norm() < longest_sweep;
    return one_sweep ? std::optional(place) : std::nullopt;
  }

 private:
  static constexpr Eigen::Index anchors = 48;
  static constexpr Eigen::Index most_beams = 128;
  static constexpr Eigen::Index span = 2 * most_beams + 1;
  static constexpr int rounds = 20;
  static constexpr double longest_sweep = 1.5;  ///< Metres between the halves of a sweep, at 30 m/s. More is a map.
  static constexpr double tolerance = 0.03;     ///< Radians by which a plane may miss: real beams jitter.
  static constexpr double least_share = 0.3;    ///< Of the planes. Chance gives a tenth, and a real sensor over 0.4.
  static constexpr double sure_share = 0.5;     ///< For a place that was fitted to them.
  static constexpr double least_fan = 0.002;    ///< A squared sine: with less, the planes are all one.
  static constexpr double least_depth = 0.001;  ///< Another: with less, they share a line.

  struct Plane {
    Eigen::Vector3d point;
    Eigen::Vector3d normal;
  };

  template <class Scalar>
  void read_run(const Scalar* xyz) {
    const auto at = [xyz](Eigen::Index i) { return Eigen::Matrix<Scalar, 3, 1>::Map(xyz + 3 * i); };
    Eigen::Index period = 2;
    double least = 1e300;
    for (Eigen::Index step = 2; step <= most_beams; ++step) {
      const double to_middle = (at(step) - at(0)).squaredNorm();
      if (to_middle >= least) continue;
      const double length = to_middle + (at(2 * step) - at(step)).squaredNorm();
      if (length < least && is_usable(at(step).template cast<double>().eval())) {
        least = length;
        period = step;
      }
    }
    for (const Eigen::Index step : {Eigen::Index{1}, period})
      add_plane(at(0).template cast<double>(), at(step).template cast<double>(), at(2 * step).template cast<double>());
  }

  void add_plane(const Eigen::Vector3d& a, const Eigen::Vector3d& b, const Eigen::Vector3d& c) {
    if (!is_usable(a) || !is_usable(b) || !is_usable(c)) return;
    const Eigen::Vector3d normal = (a - b).cross(c - b);
    if (normal.norm() > 1e-3 * (a - b).norm() * (c - b).norm()) planes_.push_back({b, normal.normalized()});
  }

  /// Of the planes [first, end), by least squares under a kernel that shrinks.
  template <int Count>
  [[nodiscard]] Eigen::Vector3d meeting_place(std::size_t first, std::size_t end) const {
    Eigen::Vector3d place = Eigen::Vector3d::Zero();
    for (std::size_t i = first; i < end; ++i) place += planes_[i].point / static_cast<double>(end - first);
    // One array for each coordinate, about that place, and padded with planes that have no normal.
    using Column = Eigen::Array<float, Count, 1>;
    Eigen::Array<float, Count, 3> p = Eigen::Array<float, Count, 3>::Ones();
    Eigen::Array<float, Count, 3> n = Eigen::Array<float, Count, 3>::Zero();
    for (std::size_t i = first; i < end; ++i) {
      const auto row = static_cast<Eigen::Index>(i - first);
      p.row(row) = (planes_[i].point - place).cast<float>();
      n.row(row) = planes_[i].normal.cast<float>();
    }
    Eigen::Vector3f moved = Eigen::Vector3f::Zero();
    float scale = 1;
    for (int round = 0; round < rounds; ++round, scale = std::max(0.7F * scale, static_cast<float>(tolerance / 3))) {
      Column miss = Column::Zero();
      Column range2 = Column::Constant(1e-12F);
      for (int k = 0; k < 3; ++k) {
        miss += n.col(k) * (p.col(k) - moved[k]);
        range2 += (p.col(k) - moved[k]).square();
      }
      const Column weight = range2 / (scale * scale * range2 + miss.square()).square();
      Eigen::Matrix3d information;
      Eigen::Vector3d pull;
      for (int r = 0; r < 3; ++r) {
        const Column weighted = weight * n.col(r);
        for (int c = r; c < 3; ++c) information(r, c) = information(c, r) = (weighted * n.col(c)).sum();
        pull[r] = (weighted * miss).sum();
      }
      information += 1e-6 * information.trace() * Eigen::Matrix3d::Identity();
      moved += (Eigen::Matrix3d(information.inverse()) * pull).cast<float>();
    }
    return place + moved.cast<double>();
  }

  /// The eigenvalues of mean n n' with the planes that miss counted as zero: they sum to the share that does not.
  [[nodiscard]] Eigen::Vector3d spread_of_planes_through(const Eigen::Vector3d& place) const {
    Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
    for (const Plane& plane : planes_) {
      const Eigen::Vector3d ray = plane.point - place;
      if (square(plane.normal.dot(ray)) < square(tolerance) * ray.squaredNorm())
        scatter += plane.normal * plane.normal.transpose();
    }
    return SymmetricEigen<3>(scatter / std::max<double>(static_cast<double>(planes_.size()), anchors)).values;
  }

  std::vector<Plane> planes_;
};

}  // namespace degen::detail
