#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "degen/run/detail/aids.hpp"
#include "degen/run/sensor_frame.hpp"

// Needs lz4, zstd, bzip2, zlib and SQLite, as io/recording.hpp does.

namespace degen {

/// A folder of scans, a log or a recording as one stream of sweeps and aids, on one clock:
///
///     degen::Run run("my.bag", options);
///     degen::Odometry odometry(run.configured(degen::OdometryOptions()));
///     for (degen::Sweep sweep; run.next(sweep);) {
///       sweep.feed(odometry);
///       const degen::Registration result = odometry.update(sweep.points, sweep.info());
///     }
class Run {
 public:
  /// Throws ReadError. A recording that has both clouds and 2D scans gives its clouds, unless the topic is named.
  explicit Run(const std::filesystem::path& path, const RunOptions& options = {})
      : Run(ScanReader(path, options.scans, true), options) {}

  /// The options' selection is not used.
  Run(ScanReader scans, const RunOptions& options)
      : scans_(std::move(scans)),
        options_(options),
        aids_(scans_.path(), scans_.recorded_ ? &*scans_.recorded_ : nullptr, options),
        warnings_(aids_.warnings),
        period_(scans_.period()),
        is_planar_(scans_.is_planar()) {
    if (!scans_.files().empty()) look_over(scans_.files());
    if (scans_.recorded_ && !is_planar_) {
      Message first;
      is_planar_ = scans_.recording()->play({scans_.topic()}).next(first) && is_flat(first.cloud.points);
    }
  }

  /// False at the end. A scan that cannot be read comes without points. Throws ReadError for an aid that cannot be
  /// paired with the scans.
  bool next(Sweep& sweep) {
    if (!scans_.next(sweep.scan)) {
      if (span_) require_imu_within(span_->from, span_->to);
      return false;
    }
    Cloud& cloud = sweep.scan.cloud;
    if (sweep.scan.planar) take_beams(*sweep.scan.planar, cloud);
    if (ignores_viewpoints_) cloud.viewpoint.setIdentity();
    if (ignores_point_times_) cloud.times.resize(0);
    sweep.points = in_sensor_frame(cloud);
    if (is_planar_ && is_flat(sweep.points)) sweep.points.row(2).setZero();
    const std::optional<double> time = take_time(sweep);
    if (count_ == 0) choose_pairing(time);
    const std::optional<double> prior_time = take_paired_prior(sweep);
    take_aids(time, sweep);
    sweep.time = time ? *time : prior_time ? *prior_time : count_ == 0 ? 0 : last_written_ + step_;
    step_ = count_++ > 0 ? sweep.time - last_written_ : sweep.time > 0 ? 0.001 : 1;
    last_written_ = sweep.time;
    return true;
  }

  /// A Guard's or an Odometry's options, with this run's mount, and for its kind of scanner.
  template <class Options>
  [[nodiscard]] Options configured(Options options) const {
    options.imu.lidar_in_imu = aids_.lidar_in_imu;
    options.planar = options.planar || is_planar_;
    return options;
  }

  [[nodiscard]] const ScanReader& scans() const { return scans_; }

  /// Whether they are a 2D scanner's, or flat clouds.
  [[nodiscard]] bool is_planar() const { return is_planar_; }

  /// The GNSS antenna's position in the LiDAR's frame, by tf; else zeros.
  [[nodiscard]] const Eigen::Vector3d& antenna() const { return aids_.antenna; }

  /// Every file that it reads, for check_outputs().
  [[nodiscard]] std::vector<std::filesystem::path> inputs() const {
    std::vector<std::filesystem::path> all = scans_.inputs();
    all.insert(all.end(), aids_.files.begin(), aids_.files.end());
    return all;
  }

  /// "path: cause", for what has been found wrong so far. A scan's own are in its cloud.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = scans_.warnings();
    all.insert(all.end(), warnings_.begin(), warnings_.end());
    return all;
  }

 private:
  static constexpr double prior_slack = 0.11;  ///< Seconds that a scan may lie outside the prior: about one sweep.
  static constexpr double lead = 1;            ///< Seconds past a scan's time: more than a sweep lasts.
  static constexpr double longest_period = 1;  ///< Seconds. A longer mean comes of wild stamps.
  static constexpr double run_up = 5;          ///< Seconds before the first scan: more than a Guard keeps.

  static std::string in_text(double seconds) { return detail::with_decimals(seconds, 3); }

  static void take_beams(const PlanarScan& scan, Cloud& cloud) {
    const auto beams = static_cast<Eigen::Index>(scan.ranges.size());
    cloud.points = Eigen::Matrix3Xd::Zero(3, beams);
    cloud.points.topRows<2>() = scan.points();
    cloud.times.resize(scan.time_step != 0 ? beams : 0);
    for (Eigen::Index i = 0; i < cloud.times.size(); ++i) cloud.times[i] = static_cast<double>(i) * scan.time_step;
  }

  /// What the scans show of their kind. One that is unreadable is named when its turn comes.
  void look_over(const std::vector<std::filesystem::path>& files) try {
    const Cloud middle = read_cloud(files[(files.size() - 1) / 2]);
    is_planar_ = is_flat(middle.points);
    if (files.size() == 1) return;
    const Cloud last = read_cloud(files.back());
    ignores_viewpoints_ = viewpoint_is_world_pose(last) || viewpoint_is_world_pose(middle);
    if (ignores_viewpoints_)
      warnings_.push_back(scans_.path() + ": VIEWPOINT is ignored, since the points lie in the sensor's own frame");
    const std::optional<double> time = sweep_timing(last).middle;
    ignores_point_times_ = time && !sweep_timing(last).duration && time == sweep_timing(middle).middle;
    if (ignores_point_times_) {
      warnings_.push_back(scans_.path() +
                          ": all its points have one time, as after rounding to text; their times are ignored");
    }
  } catch (const ReadError&) {
    return;
  }

  /// Of the sweep's middle. A stamp that repeats the last is a period later; a sweep without point times is stamped as
  /// the last one was.
  std::optional<double> take_time(Sweep& sweep) {
    const SweepTiming timing = sweep_timing(sweep.scan.cloud);
    std::optional<double> time = timing.middle;
    if (const std::optional<double> stamp = sweep.scan.stamp) {
      if (timing.duration) to_middle_ = middle_of_sweep(sweep.scan.cloud, *stamp, period_) - *stamp;
      const bool repeats = std::exchange(last_stamp_, stamp) == stamp;
      time = repeats && last_time_ ? *last_time_ + std::min(period_.value_or(0), longest_period) : *stamp + to_middle_;
    }
    const bool follows = timing.duration && time && last_time_ && *time > *last_time_;
    sweep.share_ = follows ? std::min(1.0, *timing.duration / (*time - *last_time_)) : 1;
    sweep.is_skewed_ = timing.duration.has_value();
    sweep.is_timed_ = time.has_value();
    return last_time_ = time;
  }

  [[nodiscard]] std::optional<double> duration() const {
    return period_ ? std::optional(*period_ * static_cast<double>(scans_.size() - 1)) : std::nullopt;
  }

  void choose_pairing(const std::optional<double>& first_time) {
    const detail::Extent& prior = aids_.prior.extent();
    const std::size_t scans = scans_.size();
    if (prior.count == 0) return;
    if (first_time && aids_.prior_has_times) {
      const double last_time = *first_time + duration().value_or(static_cast<double>(scans));
      if (prior.meets(*first_time - prior_slack, last_time + prior_slack)) return;
      const std::string apart =
          "its times, from " + in_text(prior.first) + " s, do not meet the scans', from " + in_text(*first_time) + " s";
      if (prior.count != scans) throw ReadError(options_.prior, apart);
      warnings_.push_back(options_.prior + ": " + apart + "; paired line by line");
    }
    const std::string counts = "has " + std::to_string(prior.count) + " poses for " + std::to_string(scans) +
                               " scans, which without times on both are paired line by line";
    if (prior.count < scans) throw ReadError(options_.prior, counts);
    if (prior.count > scans) warnings_.push_back(options_.prior + ": " + counts);
    pairs_by_line_ = true;
  }

  /// Returns its time, if it has one. A log's own poses serve where no prior is given.
  std::optional<double> take_paired_prior(Sweep& sweep) {
    sweep.paired_prior_.reset();
    if (const std::optional<Eigen::Vector3d>& logged = sweep.scan.logged_pose; logged && aids_.prior.empty())
      sweep.paired_prior_ = detail::make_pose(detail::so3_exp({0, 0, logged->z()}), {logged->x(), logged->y(), 0});
    std::optional<TimedPose> entry;
    for (; pairs_by_line_ && line_ <= sweep.scan.index; ++line_) entry = aids_.prior.pop();
    if (entry) sweep.paired_prior_ = entry->pose;
    return entry && aids_.prior_has_times ? std::optional(entry->time) : std::nullopt;
  }

  void take_aids(const std::optional<double>& time, Sweep& sweep) {
    sweep.imu.clear();
    sweep.prior.clear();
    sweep.fixes.clear();
    if (!time) return require_no_timed_aid(sweep);
    if (!span_) require_imu_within(*time, *time + duration().value_or(1e300));
    const double since = span_ ? -1e300 : *time - run_up;
    span_ = {span_ ? std::min(span_->from, *time) : *time, span_ ? std::max(span_->to, *time) : *time};
    // A stamp that is hours ahead is wrong, and must not take all the readings that are left.
    const double until = (*time > last_fed_ + detail::hour ? last_fed_ : *time) + lead;
    last_fed_ = *time;
    aids_.imu.take(since, until, sweep.imu);
    if (!pairs_by_line_) aids_.prior.take(since, until, sweep.prior);
    aids_.gnss.take(-1e300, until, sweep.fixes);
  }

  void require_no_timed_aid(const Sweep& sweep) const {
    if (span_ || (aids_.imu.empty() && aids_.gnss.empty()) || detail::count_usable(sweep.points) == 0) return;
    const std::string need = " needs the scans' times: a times.txt, or times in their names";
    if (!aids_.imu.empty()) throw ReadError(options_.imu, "an IMU" + need);
    if (!aids_.gnss.empty()) throw ReadError(options_.gnss, "GNSS" + need);
  }

  void require_imu_within(double first, double last) const {
    const detail::Extent& imu = aids_.imu.extent();
    if (imu.count == 0 || imu.meets(first, last)) return;
    throw ReadError(options_.imu,
                    "its times, " + in_text(imu.first) + " to " + in_text(imu.last) + " s, do not meet the scans', " +
                        in_text(first) +
                        (span_ || (last < 1e299 && !scans_.recorded_) ? " to " + in_text(last) + " s" : " s on") +
                        "; if the clocks differ, give the offset with --imu-time-shift");
  }

  ScanReader scans_;
  RunOptions options_;
  detail::Aids aids_;
  std::vector<std::string> warnings_;
  std::optional<double> period_;
  bool is_planar_;
  bool ignores_viewpoints_ = false;
  bool ignores_point_times_ = false;
  bool pairs_by_line_ = false;

  std::size_t count_ = 0;                  ///< Of the sweeps so far,
  std::size_t line_ = 0;                   ///< and of the prior's poses that they were paired with.
  std::optional<detail::TimeRange> span_;  ///< Of their times.
  std::optional<double> last_time_;
  std::optional<double> last_stamp_;
  double to_middle_ = 0;  ///< Seconds from a stamp.
  double last_fed_ = 1e300;
  double last_written_ = 0;
  double step_ = 0;
};

}  // namespace degen
