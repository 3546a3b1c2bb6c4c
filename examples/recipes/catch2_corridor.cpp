// A unit test for your own matcher: does it slide in a corridor? Put yours in place of my_matcher.

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_macros.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>

namespace catch2_recipe {

Eigen::Isometry3d my_matcher(const Eigen::Matrix3Xd& source, const Eigen::Matrix3Xd& target,
                             const Eigen::Isometry3d& guess, bool use_degen) {
  degen::RegistrationOptions options;
  options.features = degen::FeatureKind::neighbours;
  options.detector = degen::DetectorKind::none;
  return degen::register_scans(source, target, guess, use_degen ? degen::RegistrationOptions() : options).pose;
}

TEST_CASE("my matcher keeps a good guess along a corridor", "[my_matcher]") {
  namespace sim = degen::sim;
  const Eigen::Isometry3d truth(Eigen::Translation3d(0.4, 0, 0));
  const sim::Scan before = sim::simulate(sim::corridor());
  const sim::Scan after = sim::simulate(sim::corridor(), sim::spinning16(), truth, /*seed=*/1);
  REQUIRE(degen::analyze(after.points).count(degen::State::free) == static_cast<int>(after.free_motions.size()));

  const auto slide = [&](bool use_degen) {
    return (my_matcher(after.points, before.points, truth, use_degen).translation() - truth.translation()).norm();
  };
  CHECK(slide(false) > 0.2);
  CHECK(slide(true) < 0.01);
}

}  // namespace catch2_recipe
