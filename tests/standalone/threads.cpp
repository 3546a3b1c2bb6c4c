// Separate analyzers on two threads give what one gives alone. Meant to run under ThreadSanitizer too.

#include <degen/detect/analyze.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>
#include <thread>

int main() try {
  const Eigen::Matrix3Xd sweep = degen::sim::simulate(degen::sim::corridor()).points;
  const Eigen::Matrix3Xd map = sweep.array() + 1000;
  const auto work = [&](double& sum) {
    degen::Analyzer analyzer;
    for (int i = 0; i < 3; ++i)
      sum += analyzer.analyze(sweep).directions[1].strength + analyzer.analyze(map).directions[1].strength;
  };
  double sums[3] = {};
  std::thread other(work, std::ref(sums[0]));
  work(sums[1]);
  other.join();
  work(sums[2]);
  return sums[0] == sums[2] && sums[1] == sums[2] && sums[2] > 0.1 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
