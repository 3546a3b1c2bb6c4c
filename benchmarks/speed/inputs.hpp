#pragma once

#include <algorithm>
#include <degen/degen.hpp>
#include <degen/io/read_cloud.hpp>
#include <degen/io/trajectory.hpp>
#include <degen/io/write_pcd.hpp>
#include <degen/sim/simulate.hpp>
#include <filesystem>
#include <numeric>
#include <string>
#include <vector>

// A street and an aisle that a seed draws, at two sizes. They are written to files, so that C++, Python and the program
// get the same.

namespace speed {

/// A drive along x, and the map that it makes.
struct Drive {
  std::vector<Eigen::Matrix3Xd> sweeps;
  degen::Trajectory route;
  Eigen::Matrix3Xd map;
};

struct Sized {
  std::filesystem::path sweep_file;
  Eigen::Matrix3Xd sweep;  ///< Of 64 beams.
  Eigen::Matrix3Xd next;   ///< Half a metre on.
  Eigen::Matrix3Xd map;    ///< A part of the large drive's.
  Drive drive;             ///< With 64 beams.
  Drive laser;             ///< With a 2D laser, in the aisle.
};

struct Inputs {
  Sized small;
  Sized large;                 ///< Ten times the points in a sweep and in the map, and ten times the sweeps in a drive.
  std::filesystem::path data;  ///< Of real scans; or empty.
};

inline Eigen::Isometry3d along_x(double metres) { return Eigen::Isometry3d(Eigen::Translation3d(metres, 0, 0)); }

/// 50 m long and 6 m wide, with pallets along both walls.
inline degen::sim::Scene aisle(std::uint64_t seed) {
  degen::sim::Scene scene = degen::sim::Scene().add_box({-10, -3, -1}, {40, 3, 3});
  degen::sim::Random random(seed);
  for (int i = 0; i < 30; ++i) {
    const Eigen::Vector3d corner(random.uniform(-9, 38), i % 2 == 0 ? 1.8 : -2.6, -1);
    scene.add_box(corner, corner + Eigen::Vector3d(1.2, 0.8, 2), random.uniform(-0.2, 0.2));
  }
  return scene;
}

/// The points as a reader gives them.
inline Eigen::Matrix3Xd stored(const std::filesystem::path& file, const degen::PointView& points,
                               const degen::PcdOptions& options = {}) {
  degen::write_pcd(file, points, options);
  return degen::read_cloud(file).points;
}

/// Writes `folder`, and beside it the route and the map under its name. `spacing` is the map's, in metres.
inline Drive drive_along(const degen::sim::Scene& scene, const degen::sim::Sensor& sensor, int sweeps, double step,
                         double spacing, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  Drive drive;
  std::vector<Eigen::Vector3d> seen;
  for (int i = 0; i < sweeps; ++i) {
    const Eigen::Isometry3d& pose = drive.route.poses.emplace_back(along_x(step * i));
    drive.route.times.push_back(0.1 * i);
    const Eigen::Matrix3Xd& sweep = drive.sweeps.emplace_back(
        stored(folder / (std::to_string(i) + ".pcd"), degen::sim::simulate(scene, sensor, pose, i).points));
    for (const Eigen::Index k : degen::downsample(sweep, spacing)) seen.push_back(pose * sweep.col(k));
  }
  degen::write_trajectory(folder.string() + ".tum", drive.route);
  drive.map = stored(folder.string() + ".pcd", degen::select(seen, degen::downsample(seen, spacing)));
  return drive;
}

/// `scale` is 1 or 10.
inline Sized make_sized(std::uint64_t seed, int scale, const std::filesystem::path& folder) {
  namespace sim = degen::sim;
  const sim::Scene street = sim::street(seed);
  Sized sized;
  sized.drive = drive_along(street, sim::spinning64(), 4 * scale, 0.5, 0.2, folder / "drive");
  sized.laser = drive_along(aisle(seed), sim::planar_laser(), 30 * scale, 0.1, 0.05, folder / "laser");
  const sim::Sensor sensor = sim::spinning(64, 200 * scale, -24.8 * degen::detail::degree, 2 * degen::detail::degree);
  const sim::Scan scan = sim::simulate(street, sensor);
  sized.sweep_file = folder / "sweep.pcd";
  sized.sweep = stored(sized.sweep_file, scan.points, {along_x(0), {}, scan.times / 10, scan.times});
  sized.next = sim::simulate(street, sensor, along_x(0.5), 1).points;
  return sized;
}

inline Inputs make_inputs(const std::filesystem::path& folder, std::uint64_t seed, const std::filesystem::path& data) {
  Inputs inputs{make_sized(seed, 1, folder / "small"), make_sized(seed, 10, folder / "large"), data};
  const Eigen::Matrix3Xd& map = inputs.large.map = inputs.large.drive.map;
  std::vector<Eigen::Index> nearest(map.cols());
  std::iota(nearest.begin(), nearest.end(), 0);
  std::sort(nearest.begin(), nearest.end(), [&](auto a, auto b) { return std::abs(map(0, a)) < std::abs(map(0, b)); });
  nearest.resize(nearest.size() / 10);
  inputs.small.map = degen::select(map, nearest);
  return inputs;
}

}  // namespace speed
