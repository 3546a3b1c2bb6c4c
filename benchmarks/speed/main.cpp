// The C++ half of benchmarks/python/speed.py: degen_speed FOLDER SEED [DATA]. Writes the inputs to the folder, times
// each call beside its baseline on one thread, and prints a line of JSON for each.

#include <benchmark/benchmark.h>

#include <iomanip>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>

#include "benchmarks/heap.hpp"
#include "slowest.hpp"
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
      best = std::min(best, run.GetAdjustedCPUTime());
    }
  }
};

/// Those that it has, each under its key in the JSON.
std::map<std::string, speed::Job> jobs_of(const speed::Row& row) {
  std::map<std::string, speed::Job> jobs{{"ms", row.ours}};
  if (row.baseline) jobs["beside_ms"] = row.baseline;
  if (row.on_a_tenth) jobs["tenth_ms"] = row.on_a_tenth;
  return jobs;
}

std::string name_of(const speed::Row& row, const std::string& key) { return row.job + "/" + row.beside + "/" + key; }

void enlist(const std::string& name, const speed::Job& job) {
  const auto timed = [job](benchmark::State& state) {
    while (state.KeepRunning()) job();
  };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers.
  benchmark::RegisterBenchmark(name.c_str(), timed)->Unit(benchmark::kMillisecond)->MinTime(0.02)->Repetitions(3);
}

void print_slowest_scan(const std::filesystem::path& data) {
  const std::vector<double> times = speed::sorted_scan_times(data / "sequences/campus-livox/scans");
  std::cout << nlohmann::json{{"job", "`Odometry`, the slowest sweep of a real campus"},
                              {"ms", times.back()},
                              {"beside", "its median"},
                              {"beside_ms", times[times.size() / 2]}}
            << '\n';
}

/// An analyzer keeps all that it allocates, so what it holds after a scan is its working memory.
void say_working_memory(const Eigen::Matrix3Xd& sweep) {
  const double before = heap_bytes();
  degen::Analyzer analyzer;
  analyzer.analyze(sweep);
  std::cerr << "An Analyzer keeps " << std::setprecision(2) << (heap_bytes() - before) / 1e6 << " MB for "
            << sweep.cols() << " points.\n";
}

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (argc < 3) throw std::invalid_argument("usage: degen_speed FOLDER SEED [DATA]");
  const speed::Inputs inputs = speed::make_inputs(argv[1], std::stoull(argv[2]), argc > 3 ? argv[3] : "");
  for (const speed::Sized* sized : {&inputs.small, &inputs.large}) say_working_memory(sized->sweep);
  speed::Table table;
  speed::add_kernel_rows(table);
  speed::add_sweep_rows(inputs, table);
  speed::add_run_rows(inputs, table);
  for (const speed::Row& row : table) {
    for (const auto& [key, job] : jobs_of(row)) enlist(name_of(row, key), job);
  }
  Fastest fastest;
  benchmark::RunSpecifiedBenchmarks(&fastest);
  for (const speed::Row& row : table) {
    nlohmann::json line{{"job", row.job}, {"beside", row.beside}};
    for (const auto& entry : jobs_of(row))
      line[entry.first] = fastest.milliseconds.at(name_of(row, entry.first)) / row.items;
    std::cout << line << '\n';
  }
  if (!inputs.data.empty()) print_slowest_scan(inputs.data);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
