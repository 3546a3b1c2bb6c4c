#pragma once

#include <degen/registration/odometry.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "output.hpp"

namespace cli {

/// Hands an IMU's samples to the odometry scan by scan, and says when it is of no use.
class ImuFeed {
 public:
  /// The name is a file's or a topic's. `duration` is the scans', in seconds, where that is known.
  ImuFeed(std::string name, std::vector<degen::ImuSample> samples, std::optional<double> duration)
      : file_(std::move(name)), samples_(std::move(samples)), duration_(duration) {}

  void feed(degen::Odometry& odometry, std::optional<double> time) {
    if (time && !span_ && duration_ && !samples_.empty()) require_overlap(*time, *time + *duration_);
    for (; time && next_ < samples_.size() && samples_[next_].time < *time + lead; ++next_)
      odometry.add_imu(samples_[next_]);
    if (time) span_ = {span_ ? span_->first : *time, *time};
  }

  /// After each scan.
  void note(const degen::Odometry& odometry) {
    if (samples_.empty() || scans_++ == 0 || odometry.prediction().by_imu) return;
    const bool is_covered = odometry.imu().motion_over(-odometry.prediction().duration).has_value();
    Misses& misses = is_covered ? distrusted_ : uncovered_;
    if (misses.count++ == 0) misses.first_time = odometry.prediction().time.value_or(0);
  }

  /// After the run.
  void finish() const {
    if (samples_.empty()) return;
    if (!span_) throw degen::ReadError(file_, "an IMU needs the scans' times: a times.txt, or times in their names");
    require_overlap(span_->first, span_->second);
    warn(uncovered_, "has no samples for ", "");
    // Each start after a gap costs a scan.
    if (distrusted_.count > uncovered_.count)
      warn(distrusted_, "disagrees with ",
           ". Check --extrinsic, its clock, and that its rates are in radians a second");
  }

 private:
  static constexpr double lead = 1;  ///< Seconds past a scan's time: more than a sweep lasts.

  struct Misses {
    std::size_t count = 0;
    double first_time = 0;
  };

  void require_overlap(double first, double last) const {
    if (first <= samples_.back().time && last >= samples_.front().time) return;
    throw degen::ReadError(file_, "its times, " + fixed(samples_.front().time, 3) + " to " +
                                      fixed(samples_.back().time, 3) + " s, do not meet the scans', " +
                                      fixed(first, 3) + " to " + fixed(last, 3) + " s");
  }

  void warn(const Misses& misses, const char* cause, const char* advice) const {
    if (misses.count == 0) return;
    complain("warning: " + file_ + ": " + cause + std::to_string(misses.count) + " of " + std::to_string(scans_) +
             " scans, first at " + fixed(misses.first_time, 3) + " s, which went without it" + advice);
  }

  std::string file_;
  std::vector<degen::ImuSample> samples_;
  std::optional<double> duration_;
  std::size_t next_ = 0;
  std::size_t scans_ = 0;
  std::optional<std::pair<double, double>> span_;  ///< The first and the latest scan's time.
  Misses uncovered_;
  Misses distrusted_;
};

}  // namespace cli
