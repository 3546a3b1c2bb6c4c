#include <benchmark/benchmark.h>

#include <cstdio>
#include <degen/sim/simulate.hpp>
#include <memory>

#include "baselines.hpp"
#include "benchmarks/heap.hpp"
#include "table.hpp"

namespace speed {
namespace {

std::function<void()> analyze_afresh(const Eigen::Matrix3Xf& points, degen::SimdPath path = degen::best_simd_path()) {
  degen::AnalyzeOptions options;
  options.simd = path;
  return [=] { benchmark::DoNotOptimize(degen::analyze(points, options)); };
}

Eigen::Matrix3Xf dense_street() {
  const double degree = degen::detail::degree;
  return degen::sim::simulate(degen::sim::street(), degen::sim::spinning(160, 8000, -24.8 * degree, 2 * degree))
      .points.cast<float>();
}

}  // namespace

void add_analyze_rows(const Frames& frames, Table& table) {
  const degen::SimdPath best = degen::best_simd_path();
  const auto add = [&](const Frame& frame, double target, degen::SimdPath path) {
    table.push_back({"analyze, " + frame.name + (path == best ? "" : std::string(", forced to ") + to_string(path)),
                     "voxels, 20-neighbour normals, Eigen", target, analyze_afresh(frame.points, path),
                     [=] { benchmark::DoNotOptimize(neighbour_analysis(frame.points)); }});
  };
  const Frame& street = frames.streets.back();
  for (const Frame& frame : frames.streets) add(frame, 50, best);
  if (best == degen::SimdPath::avx512) add(street, 20, degen::SimdPath::avx2);
  table.push_back({"analyze, " + street.name, "our scalar path", 2.5, analyze_afresh(street.points),
                   analyze_afresh(street.points, degen::SimdPath::scalar)});
  for (const Frame& frame : frames.corridors) add(frame, 8, best);
  for (const Frame& frame : frames.maps) add(frame, 3, best);
  const auto once = analyze_afresh(frames.streets.front().points);
  table.push_back(
      {"analyze, ten times the street's points", "twelve runs on the street", 1, analyze_afresh(dense_street()), [=] {
         for (int i = 0; i < 12; ++i) once();
       }});
}

/// An analyzer keeps all that it allocates, so what it holds after a scan is its working memory.
void print_working_memory(const Frames& frames) {
  std::printf("\n| working memory of analyze | points | MB | bytes a point |\n|---|---|---|---|\n");
  for (const Frame& frame : {frames.corridors.front(), frames.streets.back(), Frame{"dense street", dense_street()}}) {
    const double before = heap_bytes();
    degen::Analyzer analyzer;
    analyzer.analyze(frame.points);
    const double bytes = heap_bytes() - before;
    std::printf("| %s | %ld | %.1f | %.0f |\n", frame.name.c_str(), frame.points.cols(), bytes / 1e6,
                bytes / static_cast<double>(frame.points.cols()));
  }
}

}  // namespace speed
