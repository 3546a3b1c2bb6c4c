#pragma once

#include <Eigen/Eigenvalues>
#include <degen/sim/simulate.hpp>
#include <optional>
#include <string>
#include <vector>

#include "examples/particle_slam/filter.hpp"

// Simulated 2D runs, for the tests, the evaluation and the model's training. A seed varies each plan's sizes.

namespace floor_plans {

using degen::detail::Random;
using Place = Eigen::Vector2d;

struct Plan {
  degen::sim::Scene scene;
  std::vector<Place> route;

  void box(double x0, double y0, double x1, double y1, double yaw = 0) {
    scene.add_box({x0, y0, -1}, {x1, y1, 1}, yaw);
  }
  void post(double x, double y, double radius) { scene.add_cylinder({x, y, -1}, {x, y, 1}, radius); }
  void crate(double x, double y, Random& random) {
    const double half = random.uniform(0.3, 0.7);
    box(x - half, y - half, x + half, y + half, random.uniform(0, 1.5));
  }
};

inline Plan room(Random& random) {
  const double x = random.uniform(4, 6);
  const double y = random.uniform(3, 4.5);
  Plan plan;
  plan.box(-x, -y, x, y);
  for (const double side : {-1.0, 1.0}) {
    plan.crate(side * (x - 0.6), random.uniform(-1, 1), random);
    plan.crate(random.uniform(-2, 2), side * (y - 0.5), random);
  }
  for (int k = 0; k <= 48; ++k) plan.route.emplace_back((x - 2) * std::cos(k * 0.52), (y - 1.8) * std::sin(k * 0.52));
  return plan;
}

/// From a room, down a bare corridor, into another.
inline Plan straight_corridor(Random& random) {
  const double length = random.uniform(55, 70);
  const double half = random.uniform(0.9, 1.6);
  Plan plan{{}, {{-5, 0}, {length + 5, 0}}};
  plan.box(-8, -4, length + 8, 4);
  plan.box(0, half, length, 5);
  plan.box(0, -half, length, -5);
  return plan;
}

/// Once around a block, and a little more.
inline Plan ring_corridor(Random& random) {
  const double x = random.uniform(45, 55);
  const double y = random.uniform(30, 40);
  const double half = random.uniform(1, 1.5);
  Plan plan{{}, {{0, 0}, {x, 0}, {x, y}, {0, y}, {0, 0}, {5, 0}}};
  plan.box(-half, -half, x + half, y + half);
  plan.box(half, half, x - half, y - half);
  return plan;
}

/// Along the fence of an empty lot, with a few things every 30 m.
inline Plan open_place(Random& random) {
  Plan plan{{}, {{0, 0}, {45, 1}, {90, 0}}};
  plan.box(-50, random.uniform(3.5, 5), 150, 6);
  for (int group = 0; group < 4; ++group) {
    const double crate_y = -random.uniform(2, 4);
    plan.crate(30 * group + random.uniform(0, 2), crate_y, random);
    const double post_y = -random.uniform(2, 4);
    plan.post(30 * group + random.uniform(-2, 0), post_y, 0.15);
  }
  return plan;
}

inline Plan pillared_hall(Random& random) {
  const double spacing = random.uniform(4, 5.5);
  Plan plan{{}, {{0, 0}, {8 * spacing, 0}, {8 * spacing, 3 * spacing}, {0, 3 * spacing}}};
  for (int k = 0; k < 72; ++k) plan.crate((k % 12 - 1.5) * spacing, (std::floor(k / 12.0) - 1.5) * spacing, random);
  return plan;
}

/// A corridor that curves all the way.
inline Plan bend(Random& random) {
  const double radius = random.uniform(15, 25);
  Plan plan;
  plan.post(0, 0, radius + 1.2);
  plan.post(0, 0, radius - 1.2);
  for (int k = 0; k < 60; ++k) plan.route.emplace_back(radius * std::cos(k / radius), radius * std::sin(k / radius));
  return plan;
}

// The next three have the sizes of the paper's simulations.

/// 140 m by 1 m, closed at both ends.
inline Plan long_corridor(Random& /*random*/) {
  Plan plan;
  plan.box(-1, -0.5, 139, 0.5);
  for (int x = 0; x <= 138; x += 2) plan.route.emplace_back(x, 0);  // Close enough to keep off the walls.
  return plan;
}

/// Once around a block of 100 m by 100 m.
inline Plan large_ring(Random& random) {
  const double half = random.uniform(1, 1.5);
  Plan plan{{}, {{0, 0}, {100, 0}, {100, 100}, {0, 100}, {0, 0}, {5, 0}}};
  plan.box(-half, -half, 100 + half, 100 + half);
  plan.box(half, half, 100 - half, 100 - half);
  return plan;
}

/// 100 m of open ground, with a crate every 10 m or so.
inline Plan sparse_landmarks(Random& random) {
  Plan plan{{}, {{0, 0}, {60, 0}, {60, 40}}};
  for (int k = 0; k <= 10; ++k) {
    const double along = 10 * k + random.uniform(-2, 2);
    const double aside = (k % 2 == 0 ? -1 : 1) * random.uniform(3, 5);
    k <= 6 ? plan.crate(along, aside, random) : plan.crate(60 + aside, along - 60, random);
  }
  return plan;
}

// The next three are for measuring alone: nothing is trained or tuned on them.

/// A corridor with two right-angled turns, whose first leg has doorways.
inline Plan dogleg(Random& random) {
  const double x = random.uniform(30, 40);
  const double y = random.uniform(22, 30);
  const double half = random.uniform(0.8, 1.4);
  Plan plan{{}, {{0, 0}, {x, 0}, {x, y}, {2 * x, y}}};
  plan.box(-2, -half, 2 * x + 2, y + half);
  plan.box(-3, half, x - half, y + 3);
  plan.box(x + half, -3, 2 * x + 3, y - half);
  for (const double along : {4.0, 9.0}) plan.box(along, half - 0.25, along + 0.9, half + 1);
  return plan;
}

/// Up one aisle between long shelves, and down the next.
inline Plan warehouse(Random& random) {
  const double length = random.uniform(35, 45);
  const double pitch = random.uniform(3.5, 4.5);
  Plan plan{{}, {{-2, 0}, {length + 2, 0}, {length + 2, pitch}, {-2, pitch}}};
  plan.box(-5, -2 * pitch, length + 5, 3 * pitch);
  for (const double row : {-0.5, 0.5, 1.5}) plan.box(0, row * pitch - 0.6, length, row * pitch + 0.6);
  return plan;
}

/// Around the outside of a large building with a few buttresses.
inline Plan facade(Random& random) {
  const double x = random.uniform(50, 60);
  const double y = random.uniform(25, 35);
  const double gap = random.uniform(2, 3.5);
  Plan plan{{}, {{0, -gap}, {x + gap, -gap}, {x + gap, y}}};
  plan.box(0, 0, x, y);
  for (const double along : {1.0, x / 2, x - 2}) plan.crate(along, -0.2, random);
  return plan;
}

struct Step {
  degen::PlanarScan scan;
  slam::Pose truth;
  slam::Pose odometry;
  std::optional<bool> degenerate;  ///< From exact normals; nothing where a handful of beams hold the pose.
};

inline std::optional<bool> truly_degenerate(const std::vector<std::pair<Place, Place>>& hits) {
  if (hits.size() < 5) return true;
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d metric = Eigen::Matrix3d::Zero();
  for (const auto& [p, n] : hits) {
    const Eigen::Vector3d along_x(1, 0, -p.y());
    const Eigen::Vector3d along_y(0, 1, p.x());
    const Eigen::Vector3d row = n.x() * along_x + n.y() * along_y;
    hessian += row * row.transpose();
    metric += along_x * along_x.transpose() + along_y * along_y.transpose();
  }
  const double least = Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::Matrix3d>(hessian, metric).eigenvalues()[0];
  return least < 1e-5 ? std::optional(true) : least > 0.03 ? std::optional(false) : std::nullopt;
}

/// 180 beams over 270 degrees, with 8 m of reach and 1.5 cm of noise.
inline Step observe(const degen::sim::Scene& scene, const slam::Pose& pose, Random& random) {
  Step step{{std::vector<double>(180), -135 * degen::detail::degree, 1.5 * degen::detail::degree, 8}, pose, pose, {}};
  std::vector<std::pair<Place, Place>> hits;
  for (int beam = 0; beam < 180; ++beam) {
    const double angle = pose.z() + step.scan.first_angle + beam * step.scan.angle_step;
    const Eigen::Vector3d ray(std::cos(angle), std::sin(angle), 0);
    const auto hit = scene.cast({pose.x(), pose.y(), 0}, ray, step.scan.max_range);
    if (!hit) continue;
    step.scan.ranges[beam] = hit->range + random.normal(0.015);
    hits.emplace_back(hit->range * ray.head<2>(), hit->normal.head<2>());
  }
  step.degenerate = truly_degenerate(hits);
  return step;
}

/// Shares of the Odometer's errors. The paper's robot has an IMU, and errs by 0.16 m in a bare corridor of 140 m, where
/// only its odometry can hold it. A twentieth of the wheels' error gives that order.
inline constexpr double wheel_odometry = 1;
inline constexpr double precise_odometry = 0.05;

/// Wheel odometry, with 3 % of noise and a small bias, or a share of those.
class Odometer {
 public:
  Odometer(double error_share, Random& random)
      : noise_(0.03 * error_share),
        scale_(1 + random.normal(0.005 * error_share)),
        veer_(random.normal(0.002 * error_share)) {}

  slam::Pose measure(const slam::Pose& motion, Random& random) const {
    const slam::Pose error = random.normals<3>(noise_).cwiseProduct(
        slam::Pose(motion.x(), 0.3 * motion.x(), std::abs(motion.z()) + 0.4 * std::abs(motion.x())));
    return scale_ * motion + error + slam::Pose(0, 0, veer_ * motion.x());
  }

 private:
  double noise_;
  double scale_;
  double veer_;  ///< Radians a metre.
};

/// Follows the route in steps of about 0.4 m, weaving a little.
inline std::vector<Step> drive(Plan (*make)(Random&), std::uint64_t seed, double error_share = wheel_odometry) {
  Random random(seed);
  const Plan plan = make(random);
  const Place start = plan.route[1] - plan.route[0];
  slam::Pose pose(plan.route[0].x(), plan.route[0].y(), std::atan2(start.y(), start.x()));
  std::vector<Step> steps{observe(plan.scene, pose, random)};
  const Odometer odometer(error_share, random);
  for (const Place& goal : plan.route) {
    while ((goal - pose.head<2>()).norm() > 0.5) {
      const Place ahead = goal - pose.head<2>();
      const double turn = degen::detail::wrapped(std::atan2(ahead.y(), ahead.x()) - pose.z()) + random.normal(0.04);
      const slam::Pose motion(std::abs(turn) > 0.5 ? 0.05 : random.uniform(0.3, 0.5), 0, std::clamp(turn, -0.4, 0.4));
      const slam::Pose odometry = slam::compose(steps.back().odometry, odometer.measure(motion, random));
      steps.push_back(observe(plan.scene, pose = slam::compose(pose, motion), random));
      steps.back().odometry = odometry;
    }
  }
  return steps;
}

template <class Filter>
std::vector<slam::Pose> track(const std::vector<Step>& steps, Filter filter) {
  for (const Step& step : steps) filter.update(step.scan, step.odometry);
  return filter.path();
}

/// The root mean square distance from the truth, without alignment.
inline double path_error(const std::vector<Step>& steps, const std::vector<slam::Pose>& path) {
  double squares = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) squares += (path[i] - steps[i].truth).head<2>().squaredNorm();
  return std::sqrt(squares / static_cast<double>(steps.size()));
}

inline double trajectory_error(const std::vector<Step>& steps, const slam::FilterOptions& options) {
  return path_error(steps, track(steps, slam::Filter(options)));
}

/// Runs the filter without the strategy, mapping or else localising in the true map, with 30 to 100 particles. Calls
/// visit(step, particle cloud) after each scan but the first few.
template <class Visit>
void for_each_cloud(Plan (*make)(Random&), std::uint64_t seed, bool mapping, const Visit& visit) {
  const std::vector<Step> steps = drive(make, seed);
  Random random(seed + 1);
  const slam::FilterOptions options{static_cast<int>(random.uniform(30, 101)), slam::Level::none, false,
                                    random.uniform(0.08, 0.2), seed};
  slam::GridMap map;
  // A surveyed map has no gaps in its walls, so it takes several scans from each place.
  Random same(seed);
  const Plan plan = make(same);
  for (std::size_t i = 0; i < 6 * steps.size() && !mapping; ++i) {
    const slam::Pose pose = steps[i / 6].truth + slam::Pose(0, 0, random.uniform(-3, 3));
    map.insert(pose, slam::returns_of(observe(plan.scene, pose, random).scan, 180));
  }
  slam::Filter filter = mapping ? slam::Filter(options) : slam::Filter(options, map);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    filter.update(steps[i].scan, steps[i].odometry);
    if (i >= 4) visit(steps[i], filter.cloud());
  }
}

}  // namespace floor_plans
