// Needs counting_new.cpp, and EIGEN_RUNTIME_NO_MALLOC.

#include "counting_new.hpp"
#include "support/testing.hpp"

namespace testing {

TEST_CASE("a warm analyzer allocates nothing", "[allocation]") {
  const std::vector<sim::Scan> scans = {sim::simulate(sim::street()), sim::simulate(sim::corridor()),
                                        sim::simulate(sim::poles())};
  degen::Analyzer analyzer;
  degen::Analyzer of_maps({Vector3d::Zero(), degen::Viewpoint::none});
  const auto allocations_of_a_pass = [&] {
    const long before = allocations();
    for (const sim::Scan& scan : scans) {
      analyzer.analyze(scan.points);
      of_maps.analyze(scan.points);
      analyzer.analyze(scan.points, scan.normals);
    }
    return allocations() - before;
  };
  CHECK(allocations_of_a_pass() > 0);
  Eigen::internal::set_is_malloc_allowed(false);
  const long warm = allocations_of_a_pass();
  Eigen::internal::set_is_malloc_allowed(true);
  CHECK(warm == 0);
}

TEST_CASE("a warm guard allocates nothing", "[allocation]") {
  std::vector<sim::Scan> scans;
  scans.reserve(5);
  sim::Sensor sensor = sim::spinning16();
  sensor.intensity.emplace();
  for (int i = 0; i < 5; ++i)
    scans.push_back(
        sim::simulate(sim::corridor().add_paint({1, -3, -1}, {2, 3, 1}, 0.9), sensor, pose_at(0.6 * i, 0), i));
  degen::Guard guard;
  double time = 0;
  const auto allocations_of_a_lap = [&] {
    const long before = allocations();
    for (const int i : {0, 1, 2, 3, 4, 3, 2, 1}) {
      for (int k = 0; k < 10; ++k) guard.add_imu({time += 0.01, {0, 0, 0}, {0, 0, 9.81}});
      const degen::SweepInfo info{pose_at(0.6 * i, 0), time - 0.01, scans[i].times, 0.01, scans[i].intensities};
      guard.correct(scans[i].points, guard.predict(info), pose_at(0.6 * i, 0));
    }
    return allocations() - before;
  };
  for (int lap = 0; lap < 20; ++lap) allocations_of_a_lap();
  Eigen::internal::set_is_malloc_allowed(false);
  const long warm = allocations_of_a_lap();
  Eigen::internal::set_is_malloc_allowed(true);
  CHECK(warm == 0);
}

}  // namespace testing
