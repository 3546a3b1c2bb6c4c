#pragma once

#include <degen/registration/odometry.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "output.hpp"

namespace cli {

/// Hands an IMU's samples to the odometry scan by scan, and refuses one that never meets them.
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

  /// After the run.
  void finish() const {
    if (samples_.empty()) return;
    if (!span_) throw degen::ReadError(file_, "an IMU needs the scans' times: a times.txt, or times in their names");
    require_overlap(span_->first, span_->second);
  }

 private:
  static constexpr double lead = 1;  ///< Seconds past a scan's time: more than a sweep lasts.

  void require_overlap(double first, double last) const {
    if (first <= samples_.back().time && last >= samples_.front().time) return;
    throw degen::ReadError(file_, "its times, " + fixed(samples_.front().time, 3) + " to " +
                                      fixed(samples_.back().time, 3) + " s, do not meet the scans', " +
                                      fixed(first, 3) + " to " + fixed(last, 3) + " s");
  }

  std::string file_;
  std::vector<degen::ImuSample> samples_;
  std::optional<double> duration_;
  std::size_t next_ = 0;
  std::optional<std::pair<double, double>> span_;  ///< The first and the latest scan's time.
};

}  // namespace cli
