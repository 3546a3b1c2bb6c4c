// The calls that take a run, or a map.

#include <benchmark/benchmark.h>

#include <degen/localization/localizer.hpp>
#include <degen/survey/survey.hpp>

#include "table.hpp"

namespace speed {
namespace {

/// Runs call(drive) on the large drive and on the small, beside the verdicts on the large one's sweeps.
template <class Call>
Row drive_row(const std::string& job, const Drive& large, const Drive& small, bool is_planar, const Call& call) {
  const Job verdicts = [&large, is_planar] {
    for (const Eigen::Matrix3Xd& sweep : large.sweeps) {
      is_planar ? benchmark::DoNotOptimize(degen::analyze(sweep.topRows<2>()))
                : benchmark::DoNotOptimize(degen::analyze(sweep));
    }
  };
  return {job,      [&large, call] { call(large); }, "`analyze`",
          verdicts, [&small, call] { call(small); }, static_cast<double>(large.sweeps.size())};
}

template <class Tracker>
void track(Tracker tracker, const Drive& drive) {
  for (const Eigen::Matrix3Xd& sweep : drive.sweeps) benchmark::DoNotOptimize(tracker.update(sweep));
}

void add_drive_rows(const Drive& large, const Drive& small, bool is_planar, Table& table) {
  const auto add = [&](const std::string& job, const auto& call) {
    table.push_back(drive_row(job + (is_planar ? " in 2D" : ""), large, small, is_planar, call));
  };
  add("`Guard`, a sweep", [=](const Drive& drive) {
    degen::GuardOptions options;
    options.planar = is_planar;
    degen::Guard guard(options);
    for (std::size_t i = 0; i < drive.sweeps.size(); ++i)  // The host is perfect, and takes no time.
      benchmark::DoNotOptimize(guard.correct(drive.sweeps[i], guard.predict(), drive.route.poses[i]));
  });
  add("`Odometry`, a sweep", [=](const Drive& drive) {
    degen::OdometryOptions options;
    options.planar = is_planar;
    track(degen::Odometry(options), drive);
  });
  const degen::Site site(large.map);
  add("`Localizer`, a sweep", [=](const Drive& drive) {
    degen::LocalizerOptions options;
    options.planar = is_planar;
    track(degen::Localizer(site, along_x(0), 1, options), drive);
  });
  degen::SurveyOptions options;
  if (is_planar) options.sensor = degen::sim::planar_laser();
  add("`survey_route`, a pose",
      [=](const Drive& drive) { benchmark::DoNotOptimize(degen::survey_route(site, drive.route, options)); });
}

}  // namespace

void add_run_rows(const Inputs& inputs, Table& table) {
  const auto preparing = [](const Sized& sized) -> Job {
    return [&] { benchmark::DoNotOptimize(degen::Site(sized.map)); };
  };
  table.push_back({"`Site`, the street's map", preparing(inputs.large), {}, {}, preparing(inputs.small)});
  add_drive_rows(inputs.large.drive, inputs.small.drive, false, table);
  add_drive_rows(inputs.large.laser, inputs.small.laser, true, table);
}

}  // namespace speed
