#pragma once

#include <functional>
#include <future>

#include "common/health_log.hpp"
#include "common/progress.hpp"
#include "common/source.hpp"

namespace cli {

/// A folder of scans, a recording or a log, with its aids.
inline degen::Run open_run(const std::string& path, const SourceArguments& source, const AidArguments& aids) {
  if (!std::filesystem::exists(path)) throw degen::ReadError(path, "no such folder or recording");
  degen::Run run(path, run_options_of(source, aids));
  if (std::filesystem::is_regular_file(path) && !run.scans().files().empty())
    throw degen::ReadError(path, "is a file, not a folder of scans or a recording");
  return run;
}

/// Reads a run's next sweep on a second thread.
class ReadAhead {
 public:
  /// It is taken to be as large as the last, which had these `points`.
  ReadAhead(degen::Run& run, degen::Sweep& sweep, Eigen::Index points)
      : read_(std::async(points < least_points ? std::launch::deferred : std::launch::async | std::launch::deferred,
                         [&run, &sweep] { return run.next(sweep); })) {}

  void wait() const { read_.wait(); }

  /// Throws what the reading has thrown.
  bool has_one() { return read_.get(); }

 private:
  static constexpr Eigen::Index least_points = 5000;  ///< Fewer are read in the time that a thread takes to start.

  std::future<bool> read_;
};

/// The one loop that tracks a run, with its progress and its warnings. Its engine is an Odometry or a Localizer.
template <class Engine>
class Tracker {
 public:
  using Result = decltype(std::declval<Engine>().update({}, degen::SweepInfo()));
  using OnSweep = std::function<bool(degen::Sweep&, const Result&)>;  ///< It may take the scan. False ends the run.

  /// The engine is made from `first` and the options.
  template <class Options, class... First>
  Tracker(degen::Run run, const AidArguments& aids, const Options& options, bool is_quiet, const First&... first)
      : run_(std::move(run)),
        engine_(first..., configured(run_, aids, options)),
        health_(run_.scans().path(), aids),
        is_quiet_(is_quiet) {}

  [[nodiscard]] const degen::Run& run() const { return run_; }
  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] const HealthLog& health() const { return health_; }

  /// prepare(sweep) may change it first.
  void track(const std::function<void(degen::Sweep&)>& prepare, const OnSweep& on_sweep) {
    Warnings warnings;
    Progress progress(!is_quiet_);
    warnings.say(run_.warnings());
    degen::Sweep sweep;
    degen::Sweep next;
    for (bool goes_on = warnings.next(run_, sweep); goes_on; std::swap(sweep, next)) {
      say_troubles(sweep.scan);
      if (prepare) prepare(sweep);
      ReadAhead ahead(run_, next, sweep.points.cols());
      sweep.feed(engine_);
      const Result result = engine_.update(sweep.points, sweep.info());
      ahead.wait();  // The callers may use the run.
      health_.add(engine_.health(), engine_.prediction(), sweep.time,
                  result.status == degen::Status::ok && result.report.degenerate());
      const std::size_t done = sweep.scan.index + 1;
      goes_on = on_sweep(sweep, result);
      progress.show(done, run_.scans().size());
      goes_on = goes_on && warnings.after(run_, [&] { return ahead.has_one(); });
    }
    health_.warn(engine_.calibration());
  }

  /// The last sweep as from its middle.
  [[nodiscard]] Eigen::Matrix3Xd deskewed(const degen::Sweep& sweep) const {
    const degen::SweepInfo info = sweep.info();
    if (info.point_times.empty()) return sweep.points;
    const degen::Vector6d step = degen::se3_log(engine_.prediction().last_pose.inverse() * engine_.pose());
    return degen::deskew(sweep.points, info.point_times, degen::se3_exp(info.sweep_share * step));
  }

 private:
  degen::Run run_;
  Engine engine_;
  HealthLog health_;
  bool is_quiet_;
};

}  // namespace cli
