#include <degen/estimation/detail/gate.hpp>
#include <degen/estimation/detail/velocity_model.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("row by row, the filter gives the batch solution, and the batch chi-squared", "[mitigate]") {
  using degen::detail::Part;
  Random random(12);
  const auto random_matrix = [&] { return Matrix6d(Matrix6d::Map(random.normals<36>().data())); };
  const Matrix6d F = random_matrix();
  const Matrix6d H = random_matrix();
  degen::detail::Belief belief;
  belief.reset(Part::step, 6, 2);
  belief.assign(Part::step, degen::detail::StateRows(6).by(Part::step, F), Vector6d::Zero());
  degen::detail::Measurement measurement{degen::detail::StateRows(6), random.normals<6>(),
                                         random.normals<6>().cwiseAbs2()};
  measurement.rows.by(Part::step, H);
  const degen::detail::Innovation innovation = belief.update(measurement);

  const Matrix6d P = 4 * F * F.transpose();
  const Matrix6d inverse = Matrix6d(H * P * H.transpose() + Matrix6d(measurement.variances.asDiagonal())).inverse();
  const Matrix6d K = P * H.transpose() * inverse;
  CHECK(gap(belief.part<6>(Part::step), K * measurement.values) < 1e-9);
  CHECK(gap(belief.covariance(degen::detail::StateRows(6).by(Part::step, Matrix6d::Identity())), P - K * H * P) < 1e-9);
  CHECK(gap(innovation.normalised.squaredNorm(), measurement.values.dot(inverse * measurement.values)) < 1e-9);
}

TEST_CASE("the window finds a bias that one sweep does not show, and neither noise nor an outlier", "[mitigate]") {
  const auto failures_with = [](double bias, double outlier) {
    Random random(13);
    degen::detail::InnovationWindow window;
    int failures = 0;
    for (int i = 0; i < 1000; ++i) {
      window.add({(random.normal() + bias + (i == 500 ? outlier : 0)) * Vector6d::Unit(0), Vector6d::Zero(), 1});
      failures += degen::detail::passes(window.scaled_mean()) ? 0 : 1;
    }
    return failures;
  };
  CHECK(failures_with(0, 100) == 0);
  CHECK(failures_with(2, 0) > 900);
}

TEST_CASE("a source is left out after three failures, and comes back later each time", "[mitigate]") {
  degen::detail::GateRecord record;
  for (const int probation : {5, 10, 20}) {
    for (int i = 0; i < 2; ++i) record.add(false);
    CHECK(record.state() == degen::SourceState::doubted);
    record.add(false);
    int passes = 0;
    for (; record.is_left_out(); ++passes) record.add(true);
    CHECK(passes == probation);
  }
}

TEST_CASE("constant velocity does not explain a jolt in pitch by metres of an uncertain slide", "[mitigate]") {
  using degen::detail::Part;
  degen::detail::Belief belief;
  belief.mean[Part::last_step + 3] = 0.5;
  belief.mean[Part::step + 3] = 0.5;
  belief.mean[Part::step + 1] = 0.1;
  // The scene has measured the step, but for a slide along x that pitches by 0.015 radians a metre.
  belief.reset(Part::step + 3, 1, 10);
  Matrix6d slide = Matrix6d::Zero();
  slide(1, 3) = 0.015;
  slide(3, 3) = 1;
  belief.assign(Part::step, degen::detail::StateRows(6).by(Part::step, slide), belief.part<6>(Part::step));
  degen::detail::VelocityModel<> velocity;
  velocity.open({});
  velocity.apply(belief);
  CHECK(gap(belief.mean[Part::step + 3], 0.5) < 0.01);
  CHECK(gap(belief.mean[Part::step + 1], 0.1) < 0.001);
}

}  // namespace testing
