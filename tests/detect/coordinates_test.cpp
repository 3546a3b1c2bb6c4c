#include <degen/detect/planar.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("millimetres get a status, and a wide map in metres a verdict", "[detect]") {
  for (const sim::Sensor& sensor : {sim::spinning16(), sim::spinning64(), sim::depth_camera()}) {
    const Matrix3Xd sweep = sim::simulate(sim::corridor(), sensor).points;
    CHECK(degen::analyze(1000 * sweep).status == Status::not_in_metres);
  }
  const Eigen::Matrix2Xd beams = 1000 * sim::simulate(sim::corridor(), sim::planar_laser()).points.topRows<2>();
  CHECK(degen::analyze(beams).status == Status::not_in_metres);
  Random random(1);
  Matrix3Xd road(3, 60'000);
  for (Eigen::Index i = 0; i < road.cols(); ++i) road.col(i) << random.uniform(0, 2000), random.uniform(0, 8), 1;
  CHECK(degen::detail::check_coordinates(road) == Status::ok);
}

TEST_CASE("floats in UTM coordinates get a status, and doubles a verdict", "[detect]") {
  const Isometry3d place = pose_at(5e5, 54e5, 0.5);
  const Matrix3Xd map = place * sim::simulate(sim::corridor()).points;
  const degen::AnalyzeOptions options{place.translation()};
  CHECK(degen::analyze(map, options).count(State::free) == 1);
  const Eigen::Matrix3Xf rounded = map.cast<float>();
  CHECK(degen::analyze(rounded, options).status == Status::rounded_off);
  CHECK(degen::analyze(rounded.cast<double>(), options).status == Status::rounded_off);
}

}  // namespace testing
