// Compiled twice, with and without -ffast-math, and linked in both orders: the linker keeps one copy of each inline
// function, so each half must work on the other's code.

#include <cstring>
#include <degen/detect/analyze.hpp>
#include <degen/sim/simulate.hpp>
#include <degen/simd/hessian.hpp>
#include <iostream>

namespace {

template <class Scalar>
bool skips_missing_points() {
  Eigen::Matrix<Scalar, 3, Eigen::Dynamic> points = degen::sim::simulate(degen::sim::corridor()).points.cast<Scalar>();
  const Eigen::Index usable = points.cols() - 300;
  for (Eigen::Index i = 0; i < 300; ++i)
    std::memset(&points(i % 3, 7 * i), 0xFF, sizeof(Scalar));  // All ones is a NaN.
  const degen::Report report = degen::analyze(points);
  const degen::System system = degen::point_to_plane(points, points, points.row(0));
  return report.points == usable && report.count(degen::State::free) == 1 && system.count == usable &&
         degen::detail::all_finite(system.H) && degen::analyze(points, points).points == usable;
}

}  // namespace

bool fast_half();

#ifdef __FAST_MATH__
bool fast_half() { return skips_missing_points<float>() && skips_missing_points<double>(); }
#else
int main() try {
  return fast_half() && skips_missing_points<float>() && skips_missing_points<double>() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
#endif
