// Built with unusual flags by odd_builds.sh. With an argument, it makes a caller's mistake.

#include <degen/degen.hpp>

bool tracks();

#ifdef OTHER_HALF
bool tracks() {
  Eigen::Matrix3Xd floor(3, 10'000);
  for (int i = 0; i < floor.cols(); ++i)
    floor.col(i) = Eigen::Vector3d(i % 100 - 50, std::floor(i / 100.0) - 50, -15) / 10;
  degen::Guard guard;
  guard.correct(floor, guard.predict(), guard.pose());
  return guard.correct(floor, guard.predict(), guard.pose()).report.count(degen::State::free) == 3 &&
         degen::neighbour_normals(floor).row(2).minCoeff() > 0.99;
}
#endif

#ifdef MAIN_HALF
int main(int argc, char** /*argv*/) {  // NOLINT(bugprone-exception-escape): the script looks for the message.
  degen::GuardOptions options;
  options.analysis.min_range = 1 - argc;
  return degen::Guard(options).error_bound() == 0 && tracks() ? 0 : 1;
}
#endif
