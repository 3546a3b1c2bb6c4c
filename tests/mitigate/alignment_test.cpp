#include <degen/alignment/detail/aligner.hpp>
#include <degen/alignment/detail/reference.hpp>
#include <degen/alignment/detail/sweep_features.hpp>

#include "support/guarded_walk.hpp"

// Open ground, where the rings of a few beams lie metres apart.

namespace testing {

inline sim::Scene roadside(std::uint64_t seed) {
  Random random(seed);
  sim::Scene scene;
  scene.add_plane({0, 0, -2}, {0, 0, 1});
  for (const double side : {-3.5, 5.0}) scene.add_box({-99, side, -1.6}, {99, side + 0.08, -1.3});
  for (double x = -40; x < 50; x += random.uniform(5, 18)) {
    const double y = random.uniform(5, 12) * (random.uniform(0, 1) < 0.5 ? -1 : 1);
    scene.add_box({x, y, -2}, {x + 0.4, y + 0.4, 7});
  }
  return scene;
}

TEST_CASE("a pose scores the same however wide its kernel began", "[mitigate]") {
  namespace detail = degen::detail;
  detail::SweepFeatures<> features({}, false);
  detail::Reference<> reference(100, 0.2);
  features.look(sim::simulate(roadside(0), sim::spinning16()).points, {});
  reference.add(features.marks(), features.unit(), Isometry3d::Identity());
  const Isometry3d pose = pose_at(1.8, 0);
  features.look(sim::simulate(roadside(0), sim::spinning16(), pose, 1).points, {});
  detail::ScoreTerms<> terms;
  terms.take(features.marks(), features.report(), detail::ResidualScale(0.05), reference.recent(), pose);
  detail::Aligner<> aligner(60);
  aligner.take(terms, 400);
  const auto misfit_from = [&](double slack) {
    return aligner.solve(reference.recent(), detail::PosePrior::at(pose), pose, slack).misfit;
  };
  CHECK(misfit_from(1) == Approx(misfit_from(0)).epsilon(0.03));
}

TEST_CASE("a car that is at speed from its first sweep is followed over open ground", "[mitigate]") {
  sim::Sensor sensor = sim::spinning(16, 900, -15 * degree, 15 * degree);
  sensor.max_range = 40;
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const sim::Scene scene = roadside(seed);
    degen::Odometry odometry;
    for (int i = 0; i < 4; ++i) {
      const degen::Registration result = odometry.update(sim::simulate(scene, sensor, pose_at(1.8 * i, 0), i).points);
      CHECK(result.pose(0, 3) == Approx(1.8 * i).margin(0.2));
    }
  }
}

}  // namespace testing
