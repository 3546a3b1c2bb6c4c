// Times each job beside its baseline, on one thread, and prints the ratios. Usage: degen_speed [DATA_FOLDER]

#include <benchmark/benchmark.h>

#include <cstdio>
#include <degen/io/read_cloud.hpp>
#include <degen/sim/simulate.hpp>
#include <map>

#include "table.hpp"

namespace {

/// Keeps the fastest repetition of each benchmark: other work on the machine only ever adds time.
class Fastest : public benchmark::BenchmarkReporter {
 public:
  std::map<std::string, double> milliseconds;

  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      double& best = milliseconds.emplace(run.run_name.function_name, 1e300).first->second;
      best = std::min(best, run.GetAdjustedRealTime());
    }
  }
};

speed::Frames load_frames(const std::filesystem::path& data) {
  namespace sim = degen::sim;
  speed::Frames frames{data, {}, {}, {}};
  frames.streets.push_back(
      {"simulated 64-beam street", sim::simulate(sim::street(), sim::spinning64()).points.cast<float>()});
  frames.corridors.push_back({"simulated 16-beam corridor", sim::simulate(sim::corridor()).points.cast<float>()});
  if (data.empty()) return frames;
  const auto real = [&](const char* name) -> Eigen::Matrix3Xf {
    return degen::read_cloud(data / name).points.cast<float>();
  };
  frames.streets.push_back({"real 64-beam street", real("real/street-hdl64.pcd")});
  frames.corridors.push_back({"real 16-beam corridor", real("real/corridor-vlp16-a.pcd")});
  frames.maps.push_back({"real map of a mine", real("sweeps/mine-map.pcd")});
  return frames;
}

void enlist(const std::string& name, const std::function<void()>& job) {
  const auto timed = [job](benchmark::State& state) {
    while (state.KeepRunning()) job();
  };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers.
  benchmark::RegisterBenchmark(name.c_str(), timed)->Unit(benchmark::kMillisecond)->MinTime(0.05)->Repetitions(7);
}

void print_table(const speed::Table& table, const std::map<std::string, double>& milliseconds) {
  std::printf("SIMD path: %s\n\n| job | ms | baseline | ms | ratio | target |\n|---|---|---|---|---|---|\n",
              to_string(degen::best_simd_path()));
  for (const speed::Row& row : table) {
    const auto ours = milliseconds.find(row.job + "/" + row.baseline + "/ours");
    const auto baseline = milliseconds.find(row.job + "/" + row.baseline);
    if (ours == milliseconds.end() || baseline == milliseconds.end()) continue;
    const double ratio = baseline->second / ours->second;
    std::printf("| %s | %.3g | %s | %.3g | %.2fx |  ", row.job.c_str(), ours->second, row.baseline.c_str(),
                baseline->second, ratio);
    row.target > 0 ? std::printf("%.2gx%s |\n", row.target, ratio < row.target ? " MISSED" : "") : std::printf("|\n");
  }
}

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  const speed::Frames frames = load_frames(argc > 1 ? argv[1] : "");
  speed::Table table;
  speed::add_kernel_rows(table);
  speed::add_analyze_rows(frames, table);
  speed::add_method_rows(frames, table);
  for (const speed::Row& row : table) {
    enlist(row.job + "/" + row.baseline + "/ours", row.run_ours);
    enlist(row.job + "/" + row.baseline, row.run_baseline);
  }
  Fastest fastest;
  benchmark::RunSpecifiedBenchmarks(&fastest);
  print_table(table, fastest.milliseconds);
  speed::print_slowest_scans(frames);
  speed::print_working_memory(frames);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
