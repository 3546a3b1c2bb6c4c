// The odometry with and without intensities, on the real runs that have them, and on the real corridor cut down to its
// walls, floor and ceiling. Prints one table.

#include <cstdio>

#include "benchmarks/real_runs.hpp"

namespace intensity {

using Plane = Eigen::Hyperplane<double, 3>;

constexpr double thickness = 0.04;  ///< Metres to each side of a plane.
constexpr double reach = 6;         ///< Metres along the corridor, which runs along y.

/// Of the planes along the corridor, by RANSAC.
Plane largest_plane(const std::vector<Eigen::Vector3d>& points, degen::sim::Random& random) {
  Plane best(Eigen::Vector3d::UnitX(), 0);
  std::ptrdiff_t most = 0;
  const auto any = [&] { return points[random.next() % points.size()]; };
  for (int trial = 0; trial < 1000; ++trial) {
    const Eigen::Vector3d a = any();
    const Eigen::Vector3d b = any();
    const Plane plane(Eigen::Vector3d(b - a).cross(any() - a).normalized(), a);
    if (std::abs(plane.normal().y()) > 0.3 || plane.normal().norm() < 0.5) continue;
    const auto count = std::count_if(points.begin(), points.end(),
                                     [&](const Eigen::Vector3d& p) { return plane.absDistance(p) < thickness; });
    if (count > most) best = plane;
    most = std::max(most, count);
  }
  return best;
}

void cut_to_four_planes(Eigen::Matrix3Xd& scan) {
  degen::sim::Random random(1);
  std::vector<Eigen::Vector3d> rest;
  for (const Eigen::Index i : degen::downsample(scan, 0.1)) {
    if (std::abs(scan(1, i)) < reach) rest.emplace_back(scan.col(i));
  }
  std::vector<Plane> planes;
  const auto is_on_one = [&](const Eigen::Vector3d& p) {
    return std::any_of(planes.begin(), planes.end(),
                       [&](const Plane& plane) { return plane.absDistance(p) < thickness; });
  };
  while (planes.size() < 4 && !rest.empty()) {
    planes.push_back(largest_plane(rest, random));
    rest.erase(std::remove_if(rest.begin(), rest.end(),
                              [&](const Eigen::Vector3d& p) { return planes.back().absDistance(p) < 4 * thickness; }),
               rest.end());
  }
  for (Eigen::Index i = 0; i < scan.cols(); ++i) {
    if (std::abs(scan(1, i)) >= reach || !is_on_one(scan.col(i))) scan.col(i).setZero();
  }
}

void print_row(const char* name, recordings::Recording run, const real_runs::Error& error) {
  const double with = error(recordings::track(run, recordings::Aid::none));
  for (degen::sim::Scan& scan : run.scans) scan.intensities.resize(0);
  std::printf("| %s | %.2f | %.2f |\n", name, error(recordings::track(run, recordings::Aid::none)), with);
}

}  // namespace intensity

int main(int argc, char** argv) try {
  if (argc < 2) throw std::invalid_argument("needs the folder of real scans");
  const std::filesystem::path sequences = std::filesystem::path(argv[1]) / "sequences";
  std::printf("| run | shapes alone | with intensity |\n|---|---|---|\n");
  recordings::Recording corridor = real_runs::read(sequences / "corridor-vlp16");
  const real_runs::Error in_length = real_runs::error_in_length(real_runs::corridor_length);
  intensity::print_row("corridor", corridor, in_length);
  for (degen::sim::Scan& scan : corridor.scans) intensity::cut_to_four_planes(scan.points);
  intensity::print_row("corridor, cut down", corridor, in_length);
  const recordings::Recording campus = real_runs::read(sequences / "campus-livox");
  intensity::print_row("campus", campus, real_runs::error_against(campus.truth));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
