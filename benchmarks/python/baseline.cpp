// The C++ side of overhead.py. Prints the least milliseconds for `analyze FILE`, or for `odometry FOLDER`.

#include <chrono>
#include <degen/degen.hpp>
#include <degen/io/list_scans.hpp>
#include <degen/io/read_cloud.hpp>
#include <iostream>

namespace {

template <class Job>
double least_milliseconds(int repeats, const Job& job) {
  std::chrono::duration<double, std::milli> least = std::chrono::hours(1);
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    job();
    least = std::min<decltype(least)>(least, std::chrono::steady_clock::now() - start);
  }
  return least.count();
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) return 2;
  const int repeats = std::stoi(argv[3]);
  if (std::string_view(argv[1]) == "analyze") {
    const Eigen::Matrix3Xd points = degen::read_cloud(argv[2]).points;
    degen::Analyzer analyzer;
    std::cout << least_milliseconds(repeats, [&] { analyzer.analyze(points); });
    return 0;
  }
  std::vector<Eigen::Matrix3Xd> sweeps;
  for (const auto& file : degen::list_scans(argv[2])) sweeps.push_back(degen::read_cloud(file).points);
  std::cout << least_milliseconds(repeats, [&] {
    degen::Odometry odometry;
    for (const Eigen::Matrix3Xd& sweep : sweeps) odometry.update(sweep);
  });
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
