#include <benchmark/benchmark.h>

#include <degen/io/list_scans.hpp>
#include <degen/sim/simulate.hpp>

#include "baselines.hpp"
#include "table.hpp"
#include "testbed/courses.hpp"
#include "testbed/plain_dbscan.hpp"

namespace speed {
namespace {

void add_dbscan_row(Table& table) {
  degen::detail::Random random(2);
  std::vector<double> times(1000);
  std::vector<double> factors(1000);
  for (int i = 0; i < 1000; ++i) {
    times[i] = 0.1 * i;
    factors[i] = 3 * std::exp(random.normal(0.3)) * (i % 200 < 5 ? 10 : 1);
  }
  auto ours = [factors, detector = degen::DbscanDetector(), next = std::size_t{0}]() mutable {
    degen::Matrix6d hessian = degen::Matrix6d::Identity();
    hessian(0, 0) = hessian(3, 3) = factors[next++ % 1000];
    benchmark::DoNotOptimize(detector.update(hessian));
  };
  for (int i = 0; i < 1000; ++i) ours();
  table.push_back({"DBSCAN update, both factors, 1,000 samples", "quadratic DBSCAN", 10, ours, [=] {
                     for (int factor = 0; factor < 2; ++factor) {
                       benchmark::ClobberMemory();
                       benchmark::DoNotOptimize(plain::dbscan_flags_last(times, factors));
                     }
                   }});
}

/// The mean over a whole sequence, map building included.
void add_odometry_row(const std::string& name, const std::vector<Eigen::Matrix3Xf>& scans, Table& table) {
  table.push_back({"odometry, " + name, "voxels, 20-neighbour normals, Eigen", 10,
                   [=] {
                     degen::Odometry odometry;
                     for (const Eigen::Matrix3Xf& scan : scans) benchmark::DoNotOptimize(odometry.update(scan));
                   },
                   [=] {
                     for (const Eigen::Matrix3Xf& scan : scans) benchmark::DoNotOptimize(neighbour_analysis(scan));
                   }});
}

void add_odometry_rows(const Frames& frames, Table& table) {
  std::vector<Eigen::Matrix3Xf> scans(10);
  for (int i = 0; i < 10; ++i) {
    const Eigen::Isometry3d pose(Eigen::Translation3d(0.8 * i, 0, 0));
    scans[i] = degen::sim::simulate(degen::sim::street(), degen::sim::spinning64(), pose, i).points.cast<float>();
  }
  add_odometry_row("10 simulated 64-beam sweeps", scans, table);
  if (frames.data.empty()) return;
  scans.clear();
  for (const auto& file : degen::list_scans(frames.data / "sequences/street-hdl64/scans")) {
    scans.emplace_back(degen::read_cloud(file).points.cast<float>());
  }
  add_odometry_row("20 real 64-beam sweeps", scans, table);
}

/// There and back again, so that the run can be repeated for ever. The host is perfect, and takes no time.
void add_guard_row(const std::string& name, const degen::sim::Scene& scene, double most_added, Table& table) {
  std::vector<Eigen::Isometry3d> poses;
  std::vector<Eigen::Matrix3Xf> scans;
  for (int i = 0; i < 20; ++i) {
    poses.emplace_back(Eigen::Translation3d(0.25 * std::min(i, 20 - i), 0, 0));
    scans.emplace_back(degen::sim::simulate(scene, degen::sim::spinning16(), poses.back(), i).points.cast<float>());
  }
  table.push_back({"Guard with its analysis, 20 sweeps of " + name, "analyze alone", 1 / (1 + most_added),
                   [=, guard = degen::Guard()]() mutable {
                     for (std::size_t i = 0; i < scans.size(); ++i)
                       benchmark::DoNotOptimize(guard.correct(scans[i], guard.predict({poses[i], {}, {}}), poses[i]));
                   },
                   [=, analyzer = degen::Analyzer()]() mutable {
                     for (const Eigen::Matrix3Xf& scan : scans) benchmark::DoNotOptimize(analyzer.analyze(scan));
                   }});
}

}  // namespace

void add_method_rows(const Frames& frames, Table& table) {
  for (const Frame& frame : frames.corridors) {
    table.push_back({"AVS, " + frame.name, "building a nanoflann tree", 1,
                     [=] { benchmark::DoNotOptimize(degen::AdaptiveVoxels(frame.points)); },
                     [points = as_vector(frame.points)] {
                       benchmark::DoNotOptimize(degen::detail::KdTree<Eigen::Vector3f>(points));
                     }});
  }
  for (const Frame& frame : frames.streets) {
    table.push_back({"projection, normals and classes, " + frame.name, "20-neighbour normals", 10,
                     [=] { benchmark::DoNotOptimize(degen::classify(frame.points)); },
                     [points = as_vector(frame.points)] { benchmark::DoNotOptimize(neighbour_normals(points)); }});
  }
  add_dbscan_row(table);
  add_guard_row("a street", degen::sim::street(), 0.5, table);
  add_guard_row("a room", degen::sim::room(), 0.5, table);
  add_guard_row("a corridor with lockers", courses::lockers(), 2, table);
  add_odometry_rows(frames, table);
}

}  // namespace speed
