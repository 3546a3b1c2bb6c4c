#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/sim/detail/ball.hpp"

namespace degen::sim {

struct Hit {
  double range = 0;
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();  ///< Unit, towards the side that the ray came from; zero in dust.
  double reflectivity = 0.5;                         ///< From 0 to 1.
};

/// Surfaces to cast rays at. Every shape is a shell, seen from inside as well as outside: a room is a box.
class Scene {
 public:
  /// The twists that leave a ready-made scene unchanged, in its own frame. Adding a shape clears them.
  std::vector<Vector6d> free_motions;

  Scene& add_plane(const Eigen::Vector3d& point, const Eigen::Vector3d& normal) {
    return add(Kind::plane, point, frame_with_z(normal), {endless, endless, endless});
  }

  /// A box between two corners, turned about its centre by `yaw` radians.
  Scene& add_box(const Eigen::Vector3d& low, const Eigen::Vector3d& high, double yaw = 0) {
    return add(Kind::box, (low + high) / 2, detail::so3_exp({0, 0, yaw}), (high - low).cwiseAbs() / 2);
  }

  /// A tube with open ends.
  Scene& add_cylinder(const Eigen::Vector3d& start, const Eigen::Vector3d& end, double radius) {
    return add(Kind::cylinder, (start + end) / 2, frame_with_z(end - start),
               {radius, radius, (end - start).norm() / 2});
  }

  Scene& add_sphere(const Eigen::Vector3d& centre, double radius) {
    return add(Kind::sphere, centre, Eigen::Matrix3d::Identity(), {radius, radius, radius});
  }

  /// A bush or a tree's crown: a ball of leaves, which stay where they are. A ray goes `depth` metres in, on average.
  Scene& add_foliage(const Eigen::Vector3d& centre, double radius, double depth = 0.35) {
    foliage_.emplace_back(centre, radius, depth);
    free_motions.clear();
    return *this;
  }

  /// A ball of dust, which stops `opacity` of the rays through its middle, and other ones in each sweep. It leaves the
  /// free motions as they are.
  Scene& add_dust(const Eigen::Vector3d& centre, double radius, double opacity = 0.3) {
    detail::require(opacity > 0 && opacity < 1, "degen: the opacity of dust must lie between 0 and 1");
    dust_.emplace_back(centre, radius, -2 * radius / std::log(1 - opacity));
    return *this;
  }

  /// Gives whatever lies between two corners a reflectivity, from 0 to 1: a poster, a door, a road marking. All else
  /// has 0.5. It leaves the free motions as they are, since those are the shapes'.
  Scene& add_paint(const Eigen::Vector3d& low, const Eigen::Vector3d& high, double reflectivity) {
    detail::require(reflectivity >= 0 && reflectivity <= 1, "degen: a reflectivity must be from 0 to 1");
    paints_.push_back({low.cwiseMin(high), low.cwiseMax(high), reflectivity});
    return *this;
  }

  /// The first thing along a unit direction. The seed decides only whether, and where, dust stops the ray.
  [[nodiscard]] std::optional<Hit> cast(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction,
                                        double max_range, std::uint64_t seed = 0) const {
    std::optional<Hit> hit = cast_at_shapes(origin, direction, max_range);
    const auto offer_inside = [&](std::optional<double> range, const Eigen::Vector3d& normal) {
      if (range && *range < (hit ? hit->range : max_range)) hit = Hit{*range, normal};
    };
    for (const detail::Ball& ball : foliage_) offer_inside(ball.first_leaf(origin, direction), -direction);
    for (const detail::Ball& ball : dust_) offer_inside(ball.first_grain(origin, direction, seed++), {0, 0, 0});
    for (const Paint& paint : paints_) {
      if (hit && paint.covers(origin + hit->range * direction)) hit->reflectivity = paint.reflectivity;
    }
    return hit;
  }

 private:
  [[nodiscard]] std::optional<Hit> cast_at_shapes(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction,
                                                  double max_range) const {
    Hit nearest{max_range};
    const Shape* owner = nullptr;
    for (const Shape& shape : shapes_) {
      const Eigen::Vector3d offset = origin - shape.centre;
      const double ahead = -offset.dot(direction);
      if (offset.squaredNorm() - ahead * ahead > shape.bound * shape.bound || ahead < -shape.bound ||
          ahead - shape.bound > nearest.range) {
        continue;
      }
      const double before = nearest.range;
      intersect(shape, shape.to_local * offset, shape.to_local * direction, nearest);
      if (nearest.range < before) owner = &shape;
    }
    if (owner == nullptr) return std::nullopt;
    const Eigen::Vector3d normal = owner->to_local.transpose() * nearest.normal;
    return Hit{nearest.range, normal * std::copysign(1 / normal.norm(), -normal.dot(direction))};
  }

  static constexpr double endless = 1e9;

  enum class Kind : std::uint8_t { plane, box, cylinder, sphere };

  struct Paint {
    Eigen::Vector3d low;
    Eigen::Vector3d high;
    double reflectivity;

    [[nodiscard]] bool covers(const Eigen::Vector3d& point) const {
      return point.cwiseMax(low).cwiseMin(high) == point;
    }
  };

  struct Shape {
    Kind kind;
    Eigen::Vector3d centre;
    Eigen::Matrix3d to_local;
    Eigen::Vector3d half_size;
    double bound;
  };

  static Eigen::Matrix3d frame_with_z(const Eigen::Vector3d& axis) {
    detail::require(axis.norm() > 0, "degen: a plane's normal or a cylinder's axis must not be zero");
    const Eigen::Vector3d z = axis.normalized();
    const Eigen::Vector3d x = z.unitOrthogonal();
    Eigen::Matrix3d frame;
    frame << x, z.cross(x), z;
    return frame;
  }

  Scene& add(Kind kind, const Eigen::Vector3d& centre, const Eigen::Matrix3d& frame, const Eigen::Vector3d& half_size) {
    detail::require(half_size.minCoeff() >= 0, "degen: a radius must not be negative");
    shapes_.push_back({kind, centre, frame.transpose(), half_size, half_size.norm()});
    free_motions.clear();
    return *this;
  }

  static void offer(double range, const Eigen::Vector3d& normal, Hit& nearest) {
    if (range > 1e-9 && range < nearest.range) nearest = {range, normal};
  }

  /// Lowers `nearest` to where the ray o + t d, in the shape's frame, meets it.
  static void intersect(const Shape& shape, const Eigen::Vector3d& o, const Eigen::Vector3d& d, Hit& nearest) {
    if (shape.kind == Kind::box) return intersect_box(shape.half_size, o, d, nearest);
    if (shape.kind == Kind::plane) {
      if (d.z() != 0) offer(-o.z() / d.z(), {0, 0, 1}, nearest);
      return;
    }
    const double z_weight = shape.kind == Kind::sphere ? 1 : 0;
    const Eigen::Vector3d from(o.x(), o.y(), z_weight * o.z());
    const Eigen::Vector3d along(d.x(), d.y(), z_weight * d.z());
    const double a = along.squaredNorm();
    const double b = from.dot(along);
    const double discriminant = b * b - a * (from.squaredNorm() - detail::square(shape.half_size.x()));
    if (discriminant <= 0) return;
    for (const double sign : {-1.0, 1.0}) {
      const double t = (sign * std::sqrt(discriminant) - b) / a;
      if (std::abs(o.z() + t * d.z()) <= shape.half_size.z()) offer(t, from + t * along, nearest);
    }
  }

  static void intersect_box(const Eigen::Vector3d& half, const Eigen::Vector3d& o, const Eigen::Vector3d& d,
                            Hit& nearest) {
    Hit enter{-endless};
    Hit leave{endless};
    for (int k = 0; k < 3; ++k) {
      if (d[k] == 0 && std::abs(o[k]) > half[k]) return;
      if (d[k] == 0) continue;
      const double middle = -o[k] / d[k];
      const double reach = half[k] / std::abs(d[k]);
      if (middle - reach > enter.range) enter = {middle - reach, Eigen::Vector3d::Unit(k)};
      if (middle + reach < leave.range) leave = {middle + reach, Eigen::Vector3d::Unit(k)};
    }
    if (enter.range > leave.range) return;
    offer(enter.range, enter.normal, nearest);
    offer(leave.range, leave.normal, nearest);
  }

  std::vector<Shape> shapes_;
  std::vector<Paint> paints_;
  std::vector<detail::Ball> foliage_;
  std::vector<detail::Ball> dust_;
};

}  // namespace degen::sim
