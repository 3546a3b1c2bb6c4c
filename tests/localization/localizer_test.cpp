#include <degen/localization/localizer.hpp>
#include <functional>

#include "support/testing.hpp"
#include "testbed/aged_sites.hpp"

namespace testing {
namespace {

using aged_sites::at;
using aged_sites::map_along;

Matrix3Xd sweep_of(const sim::Scene& scene, const Isometry3d& pose, std::uint64_t seed = 0) {
  return sim::simulate(scene, aged_sites::robots_sensor(), pose, seed).points;
}

double metres_between(const Isometry3d& a, const Isometry3d& b) { return (a.translation() - b.translation()).norm(); }

const degen::Site& racks() {
  static const degen::Site site(map_along(aged_sites::aisle(1), -14, 35));
  return site;
}

const degen::Site& room() {
  static const degen::Site site(map_along(sim::room(), -3, 3));
  return site;
}

/// A drive along x at 3 m/s.
struct Drive {
  std::vector<degen::Localization> answers;
  std::vector<double> errors;

  /// wheels(x) is what they have counted there.
  Drive(degen::Localizer localizer, const sim::Scene& scene, double from, double to,
        const std::function<double(double)>& wheels) {
    for (int i = 0; from + 0.3 * i <= to; ++i) {
      const double x = from + 0.3 * i;
      answers.push_back(localizer.update(sweep_of(scene, at(x), i), {at(wheels(x)), 0.1 * i, {}}));
      errors.push_back(metres_between(answers.back().pose, at(x)));
    }
  }

  [[nodiscard]] bool is_covered() const {
    for (std::size_t i = 0; i < answers.size(); ++i) {
      if (errors[i] > answers[i].error_bound.value_or(0)) return false;
    }
    return true;
  }
};

}  // namespace

TEST_CASE("a check takes a right pose to the bit, mends a wrong one, and knows another place", "[localization]") {
  const Isometry3d truth = pose_at(1, -0.5, 0.7);
  const Matrix3Xd sweep = sweep_of(sim::room(), truth);
  const degen::Localization right = degen::check_pose(room(), sweep, truth, 0.3);
  CHECK((right.fits && right.rivals.empty() && !right.report.degenerate()));
  CHECK(gap(right.pose.matrix(), truth.matrix()) == 0);
  CHECK(right.error_bound.value() < 0.2);
  const degen::Localization wrong = degen::check_pose(room(), sweep, pose_at(2.2, 0.1, 0.75), 2);
  CHECK((wrong.status == Status::ok && !wrong.fits));
  CHECK(metres_between(wrong.pose, truth) < 0.03);
  const degen::Localization elsewhere = degen::check_pose(room(), sweep_of(sim::corridor(5), truth), truth, 1);
  CHECK((elsewhere.status == Status::lost && !elsewhere.fits && !elsewhere.error_bound));
}

TEST_CASE("a pose fits however far it has slid along a free direction, and not across", "[localization]") {
  const degen::Site corridor(map_along(sim::corridor(), -20, 20));
  const Isometry3d truth = pose_at(0, 0.6, 0.6);
  const Matrix3Xd sweep = sweep_of(sim::corridor(), truth);
  for (const auto& [shift, fits] : {std::pair(Vector3d(2, 0, 0), true), std::pair(Vector3d(0, -0.5, 0), false)}) {
    degen::Localizer localizer(corridor, truth, 0.3);
    localizer.update(sweep, {});
    CHECK(localizer.correct(sweep, Eigen::Translation3d(shift) * truth).fits == fits);
  }
}

TEST_CASE("a covariance is along the map's axes, also in UTM coordinates", "[localization]") {
  const Isometry3d to_map = Eigen::Translation3d(5e5, 5.4e6, 300) * pose_at(0, 0, 90 * degree);
  std::vector<Vector3d> map = map_along(sim::corridor(), -12, 12);
  for (Vector3d& point : map) point = to_map * point;
  const Isometry3d truth = pose_at(0, 0.2, 0.6);
  const degen::Localization here =
      degen::check_pose(degen::Site(map), sweep_of(sim::corridor(), truth), to_map * truth, 2);
  CHECK((here.fits && here.report.count(State::free) == 1));
  CHECK(std::sqrt(here.covariance(4, 4)) == Approx(2 / 2.58).epsilon(0.1));
  CHECK(std::sqrt(here.covariance(3, 3)) < 0.05);
}

TEST_CASE("what is new since the map holds nothing, and does not count against a pose", "[localization]") {
  const degen::Site site(map_along(sim::corridor(), -12, 12));
  const sim::Scene today =
      sim::corridor().add_box({2, 0.3, -2}, {3, 1.2, 0.6}).add_box({-5, -1.2, -2}, {-4, -0.3, 0.6});
  const Matrix3Xd sweep = sweep_of(today, at(0));
  REQUIRE_FALSE(degen::analyze(sweep).degenerate());
  const degen::Localization here = degen::check_pose(site, sweep, at(0), 1);
  CHECK((here.fits && here.report.degenerate()));
  CHECK(site.distance_to({2, 0.6, 0}) == Approx(0.6).margin(0.03));
  CHECK(site.distance_to({2, 1.2, 0}) < 0.03);
}

TEST_CASE("the next bay is a rival until the aisle's end decides", "[localization]") {
  for (const double off : {aged_sites::bay, 0.0}) {
    CAPTURE(off);
    const Drive drive({racks(), at(8 + off), 3.5}, aged_sites::aisle(2), 8, 32, [](double x) { return x; });
    CHECK(drive.is_covered());
    const degen::Localization& first = drive.answers[0];
    REQUIRE_FALSE(first.rivals.empty());
    CHECK(std::remainder(metres_between(first.rivals[0].pose, first.pose), aged_sites::bay) == Approx(0).margin(0.1));
    CHECK(first.covariance(3, 3) > 0.1);
    CHECK(drive.errors.back() < 0.03);
    CHECK(drive.answers.back().error_bound.value() < 0.3);
  }
}

TEST_CASE("after any slip in a corridor its end fixes the pose, and the bound falls", "[localization]") {
  const sim::Scene scene = aged_sites::closed_corridor(32);
  const degen::Site site(map_along(scene, -3, 31));
  for (const double slip : {0.0, 0.3, -1.0, 3.0}) {
    CAPTURE(slip);
    const Drive drive({site, at(0), 0.3}, scene, 0, 27,
                      [&](double x) { return 1.01 * x + slip * std::clamp((x - 10) / 4, 0.0, 1.0); });
    CHECK(drive.errors.back() < 0.02);
    CHECK(drive.answers[70].report.degenerate());
    CHECK(drive.answers[70].error_bound.value() > 0.7);
    if (std::abs(slip) > 0.5) continue;  // Beyond prior_slip.
    CHECK(drive.is_covered());
    CHECK(drive.answers.back().error_bound.value() < 0.2);
  }
}

TEST_CASE("one cabinet that was moved does not outvote calibrated wheels", "[localization]") {
  const auto with_cabinet = [](double x) {
    return aged_sites::closed_corridor(60, 4).add_box({x, 0.8, -2}, {x + 1.2, 2, 0.8});
  };
  const Drive drive({degen::Site(map_along(with_cabinet(20), -3, 36)), at(-2), 0.3}, with_cabinet(20.9), -2, 26,
                    [](double x) { return 1.02 * x; });
  CHECK(drive.is_covered());
  CHECK(*std::max_element(drive.errors.begin(), drive.errors.end()) < 0.9 / 2);
}

TEST_CASE("a robot that was carried off is lost until it is told where it is", "[localization]") {
  const sim::Scene scene = sim::room().add_box({20, -2, -1.2}, {26, 2, 1.2});
  std::vector<Vector3d> map = map_along(scene, -3, 3);
  for (const Vector3d& point : map_along(scene, 21, 25)) map.push_back(point);
  degen::Localizer localizer(degen::Site(map), at(0), 0.3);
  for (int i = 0; i < 20; ++i) {
    const degen::Localization here = localizer.update(sweep_of(scene, at(i < 5 ? 0 : 22), i), {at(0), 0.1 * i, {}});
    CHECK(here.status == (i < 5 ? Status::ok : Status::lost));
    CHECK(here.error_bound.has_value() == (i < 5));
  }
  localizer.relocate(at(22.4), 1);
  const degen::Localization found = localizer.update(sweep_of(scene, at(22)), {at(0), 2, {}});
  CHECK((found.status == Status::ok && metres_between(found.pose, at(22)) < 0.03));
}

TEST_CASE("without an aid, the bound grows while the first sweeps are empty", "[localization]") {
  degen::Localizer localizer(room(), at(0), 0.3);
  for (int i = 0; i < 10; ++i) localizer.update(Matrix3Xd(3, 0), {{}, 0.1 * i, {}});
  CHECK(localizer.update(Matrix3Xd(3, 0), {{}, 1, {}}).error_bound.value() > 1);
}

TEST_CASE("the bound of a start on the move allows for the skew that nothing can undo yet", "[localization]") {
  const double step = GENERATE(0.5, 1.0);
  const double heading = GENERATE(1.0, 2.0);
  const bool has_wheels = GENERATE(false, true);
  const auto truth = [&](double i) { return pose_at(-2 + step * i, 0.3, heading); };
  degen::Localizer localizer(room(), truth(0), 0.5);
  for (int i = 0; i < 5; ++i) {
    CAPTURE(step, heading, has_wheels, i);
    const sim::Scan scan = sim::simulate(sim::room(), aged_sites::robots_sensor(), truth(i - 0.5), truth(i + 0.5), i);
    const degen::Localization here =
        localizer.update(scan.points, {has_wheels ? std::optional(truth(i)) : std::nullopt, 0.1 * i, scan.times});
    CHECK(metres_between(here.pose, truth(i)) < here.error_bound.value_or(0));
  }
}

TEST_CASE("a start that cannot be is refused by name", "[localization]") {
  CHECK(contains(refusal_of([] { return degen::Localizer(room(), at(140), 1); }), "another frame"));
  CHECK(contains(refusal_of([] { return degen::Localizer(room(), at(not_a_number), 1); }), "finite"));
  CHECK(contains(refusal_of([] { return degen::Localizer(room(), at(0), -1); }), "not negative"));
}

TEST_CASE("a slanted dense map has few discs, which still close its walls", "[localization]") {
  const Isometry3d turn = pose_at(0.13, 0.07, 0.6);
  std::vector<Vector3d> map = map_along(aged_sites::closed_corridor(12), -3, 11);
  for (Vector3d& point : map) point = turn * point;
  const degen::Site site(map);
  const degen::detail::SiteModel& model = degen::detail::SiteAccess::model(site);
  CHECK(2 * model.tree.surfels().size() < map.size());
  Random random(1);
  int met = 0;
  for (int i = 0; i < 1000; ++i) {
    const Vector3d ray = random.normals<3>().normalized();
    const sim::Hit hit = aged_sites::closed_corridor(12).cast({4, 0, 0}, ray, 20).value();
    met += std::abs((model.cast(turn * Vector3d(4, 0, 0), turn.linear() * ray, 0, 20) - hit.range) *
                    hit.normal.dot(ray)) < 0.03
               ? 1
               : 0;
  }
  CHECK(met > 970);
}

TEST_CASE("register_scans keeps a good guess, though the next bay's loads fit better", "[localization]") {
  const auto loaded = [](double x) {
    sim::Scene scene = aged_sites::aisle(0);
    for (const double load : {-4.9, -2.1, 0.6, 3.5})
      scene.add_box({x + load, load > 0 ? 1.2 : -2, -2}, {x + load + 1, load > 0 ? 2 : -1.2, 0.8});
    return scene;
  };
  const degen::Registration found =
      degen::register_scans(sweep_of(loaded(0), at(0)), map_along(loaded(aged_sites::bay), -9, 12), at(0.1));
  CHECK(metres_between(found.pose, at(0)) < 0.15);
}

}  // namespace testing
