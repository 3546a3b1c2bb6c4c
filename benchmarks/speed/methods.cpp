#include <benchmark/benchmark.h>

#include <memory>

#include "baselines.hpp"
#include "table.hpp"
#include "tests/support/plain_dbscan.hpp"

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
                       benchmark::DoNotOptimize(testing::plain_dbscan_flags_last(times, factors));
                     }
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
}

}  // namespace speed
