// The calls that take one sweep.

#include <benchmark/benchmark.h>

#include <degen/detect/planar.hpp>
#include <fstream>
#include <memory>

#include "baselines.hpp"
#include "table.hpp"

namespace speed {
namespace {

constexpr const char* usual_check = "the usual check";

template <class Call>
Job job_on(const Eigen::Matrix3Xd& points, const Call& call) {
  return [call, floats = Eigen::Matrix3Xf(points.cast<float>())] { benchmark::DoNotOptimize(call(floats)); };
}

Row analyze_row(const std::string& name, const Eigen::Matrix3Xd& points,
                degen::SimdPath path = degen::best_simd_path()) {
  degen::AnalyzeOptions options;
  options.simd = path;
  return {"`analyze`, " + name, job_on(points, [=](const auto& floats) { return degen::analyze(floats, options); }),
          usual_check, job_on(points, neighbour_analysis)};
}

Job reading(const std::filesystem::path& file) {
  return [=] { benchmark::DoNotOptimize(degen::read_cloud(file)); };
}

Job plain_reading(const std::filesystem::path& file) {
  return [=] {
    const auto size = static_cast<std::streamsize>(std::filesystem::file_size(file));
    const std::unique_ptr<char[]> bytes(new char[size]);
    benchmark::DoNotOptimize(std::ifstream(file, std::ios::binary).read(bytes.get(), size).good());
  };
}

Job planar_analysis(int beams) {
  const degen::sim::Scan scan = degen::sim::simulate(degen::sim::room(), degen::sim::planar_laser(beams));
  return [points = Eigen::Matrix2Xd(scan.points.topRows<2>())] { benchmark::DoNotOptimize(degen::analyze(points)); };
}

void add_analyze_rows(const Inputs& inputs, Table& table) {
  table.push_back(analyze_row("64 beams", inputs.large.sweep));
  table.back().on_a_tenth = analyze_row("", inputs.small.sweep).ours;
  if (degen::best_simd_path() == degen::SimdPath::avx512)
    table.push_back(analyze_row("64 beams, forced to AVX2", inputs.large.sweep, degen::SimdPath::avx2));
  table.push_back(analyze_row("64 beams, without SIMD", inputs.large.sweep, degen::SimdPath::scalar));
  table.push_back(analyze_row("16 beams in a corridor", degen::sim::simulate(degen::sim::corridor()).points));
  table.push_back({"`analyze`, 1,800 beams in 2D", planar_analysis(1800), {}, {}, planar_analysis(180)});
  if (inputs.data.empty()) return;
  const auto real = [&](const char* name) { return degen::read_cloud(inputs.data / name).points; };
  table.push_back(analyze_row("64 beams, KITTI", real("real/street-hdl64.pcd")));
  table.push_back(analyze_row("16 beams in a real corridor", real("real/corridor-vlp16-a.pcd")));
  table.push_back(analyze_row("a real map of a mine", real("sweeps/mine-map.pcd")));
}

}  // namespace

void add_sweep_rows(const Inputs& inputs, Table& table) {
  const Sized& large = inputs.large;
  const Sized& small = inputs.small;
  table.push_back({"`read_cloud`, a binary PCD", reading(large.sweep_file), "reading its bytes",
                   plain_reading(large.sweep_file), reading(small.sweep_file)});
  add_analyze_rows(inputs, table);
  const auto add = [&](const char* job, const auto& call, const char* beside, const Job& baseline) {
    table.push_back({job, job_on(large.sweep, call), beside, baseline, job_on(small.sweep, call)});
  };
  const std::vector<Eigen::Vector3f> points = as_vector(large.sweep.cast<float>());
  const Job normals = [=] { benchmark::DoNotOptimize(neighbour_normals(points)); };
  add(
      "`classify`", [](const auto& sweep) { return degen::classify(sweep); }, "nanoflann's normals", normals);
  add(
      "`neighbour_normals`", [](const auto& sweep) { return degen::neighbour_normals(sweep); }, "nanoflann's normals",
      normals);
  add(
      "`AdaptiveVoxels`", [](const auto& sweep) { return degen::AdaptiveVoxels(sweep); }, "building a nanoflann tree",
      [=] { benchmark::DoNotOptimize(degen::detail::KdTree<Eigen::Vector3f>(points)); });
  const auto matching = [](const Sized& sized) -> Job {
    return [&] { benchmark::DoNotOptimize(degen::register_scans(sized.next, sized.sweep)); };
  };
  table.push_back(
      {"`register_scans`", matching(large), usual_check, job_on(large.sweep, neighbour_analysis), matching(small)});
}

}  // namespace speed
