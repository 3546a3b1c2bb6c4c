#pragma once

#include <mutex>

#include "odometry.hpp"
#include "settings.hpp"
#include "topics.hpp"

namespace degen_ros {

/// Judges each scan, and republishes the odometry with the covariance that follows.
template <class Ros>
class ScanMonitor {
 public:
  ScanMonitor(Ros& ros, const Settings& settings)
      : ros_(ros),
        settings_(settings),
        analyzer_({Eigen::Vector3d::Zero(), degen::Viewpoint::automatic, settings.min_range}),
        line_(ros, "LiDAR degeneracy", settings.timeout),
        publish_arrows_(ros.template advertise<MarkerArray>("free_motions", 10)),
        publish_odometry_(ros.template advertise<Odometry>("odometry_with_covariance", 100)) {
    topics_ = subscribe_to_scans(ros, [this](const auto& scan) { publish({this->judge(scan), scan.header}); });
    ros.template subscribe<Odometry>("odometry", 100, [this](const Odometry& message) { on_odometry(message); });
    ros.each_second([this] { on_timer(); });
  }

 private:
  using Odometry = typename Ros::Odometry;
  using MarkerArray = typename Ros::MarkerArray;
  using Status = typename StatusLine<Ros>::Status;

  struct Judged {
    Verdict verdict;
    decltype(Odometry::header) header;
  };

  Verdict judge(const typename Ros::LaserScan& scan) { return judge_scan(scan, settings_.min_range); }

  template <class Message>
  Verdict judge(const Message& cloud) {
    const std::lock_guard lock(analyzer_mutex_);
    return judge_cloud(cloud, analyzer_);
  }

  void publish(const Judged& latest) {
    const std::lock_guard lock(mutex_);
    // One odd scan does not end a blind stretch.
    const bool can_tell = latest.verdict.trouble.empty();
    const bool was_freer = previous_.verdict.count(degen::State::free) > latest.verdict.count(degen::State::free);
    in_force_ = can_tell && was_freer && !line_.is_stale() ? previous_ : latest;
    if (can_tell) previous_ = latest;

    Status status;
    fill_status(in_force_.verdict, status);
    line_.publish(with_notes(status), in_force_.header.frame_id, latest.header.stamp);
    draw(in_force_.verdict);
  }

  void draw(const Verdict& verdict) {
    MarkerArray arrows;
    fill_arrows(verdict, in_force_.header, arrows);
    publish_arrows_(arrows);
  }

  [[nodiscard]] Status with_notes(Status status) const {
    if (!odometry_doubt_.empty()) add_value(status, "odometry", odometry_doubt_);
    if (!filler_.twist_note().empty()) add_value(status, "odometry", filler_.twist_note());
    return status;
  }

  void on_timer() {
    const std::lock_guard lock(mutex_);
    if (!line_.is_stale()) return;
    line_.warn("no scan on " + topics_);
    line_.publish_stale(with_notes(Status()), topics_);
    if (line_.has_had_scan()) draw({});
  }

  void on_odometry(Odometry message) {
    const std::lock_guard lock(mutex_);
    odometry_doubt_.clear();
    ScanCovariance scan;
    if (!line_.is_stale()) {
      scan = {covariance_of(in_force_.verdict, settings_.step_deviation), Ros::seconds(in_force_.header.stamp),
              mount_in(message)};
    }
    if (filler_.fill(message, Ros::seconds(message.header.stamp), scan)) {
      publish_odometry_(message);
    } else {
      odometry_doubt_ = "a message that is not finite, or has no rotation, was dropped";
    }
    for (const auto& note : with_notes(Status()).values) line_.warn(note.key + ": " + note.value);
  }

  /// As ScanCovariance::mount.
  std::optional<Eigen::Isometry3d> mount_in(const Odometry& odometry) {
    const std::string scan = frame_name(in_force_.header.frame_id);
    const std::string child = frame_name(odometry.child_frame_id);
    if (scan == child) return Eigen::Isometry3d::Identity();
    if (scan == frame_name(odometry.header.frame_id)) return std::nullopt;
    try {
      return look_up(ros_, scan, child);
    } catch (const std::runtime_error&) {
      odometry_doubt_ = "tf does not join '" + scan + "' to '" + child + "'; they are taken to be one frame";
      return Eigen::Isometry3d::Identity();
    }
  }

  Ros& ros_;
  const Settings settings_;
  std::string topics_;

  std::mutex analyzer_mutex_;  ///< Apart from the other, so that the odometry never waits for an analysis.
  degen::Analyzer analyzer_;

  std::mutex mutex_;
  Judged previous_;
  Judged in_force_;
  CovarianceFiller filler_;
  std::string odometry_doubt_;
  StatusLine<Ros> line_;
  Publish<MarkerArray> publish_arrows_;
  Publish<Odometry> publish_odometry_;
};

}  // namespace degen_ros
