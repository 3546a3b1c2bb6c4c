#include <degen/detect/analyze.hpp>
#include <iostream>

int main() try {
  Eigen::Matrix3Xd floor(3, 10'000);
  for (int i = 0; i < floor.cols(); ++i)
    floor.col(i) = Eigen::Vector3d(i % 100 - 50, std::floor(i / 100.0) - 50, -15) / 10;
  const degen::Report report = degen::analyze(floor);
  std::cout << report;
  return report.count(degen::State::free) == 3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
