#pragma once

#include <degen/mitigate/switching.hpp>
#include <map>

#include "common/output.hpp"

namespace lidar_slam {

struct CameraFault {
  std::string kind;  ///< A few words, by which faults are counted.
  std::string details;
};

/// Says when the camera fails, why, and when the switching node takes it back.
class CameraLog {
 public:
  /// The failure check that a motion does not pass, if there is one.
  static std::optional<CameraFault> fault_of(const degen::SecondOdometry& seen) {
    using Check = degen::SwitchingCheck;
    const degen::SwitchingOptions limits;
    const std::optional<Check> check = degen::failed_check(seen, limits);
    if (!check) return std::nullopt;
    if (*check == Check::features) {
      return CameraFault{"too few tracked features", std::to_string(seen.tracked_features.value_or(0)) + ", where " +
                                                         std::to_string(limits.min_features) + " are needed"};
    }
    if (*check == Check::rotation) {
      return CameraFault{"too large a rotation",
                         "over " + cli::fixed(limits.max_rotation / cli::degree, 0) + " degrees a scan"};
    }
    // Without an IMU there are no biases to fail.
    return CameraFault{"too large a translation", "over " + cli::fixed(limits.max_translation, 0) + " m a scan"};
  }

  /// For each sweep. A first picture gives neither a motion nor a fault.
  void add(std::size_t scan, double time, const std::optional<degen::SecondOdometry>& seen,
           std::optional<CameraFault> fault) {
    ++scans_;
    if (seen && !fault) fault = fault_of(*seen);
    node_.initial_guess(degen::Matrix6d::Identity(), Eigen::Isometry3d::Identity(), seen);
    const std::string when = " at " + cli::fixed(time, 3) + " s, scan " + std::to_string(scan);
    if (fault) {
      ++scans_by_fault_[fault->kind];
      if (!has_failed()) failed_at_ = scans_;
      failures_ += has_failed() ? 0 : 1;
      if (fault->kind != last_kind_)
        say("warning: the camera failed" + when + ": " + fault->kind + ": " + fault->details);
      last_kind_ = fault->kind;
    } else if (!node_.second_has_failed()) {
      ++sound_;
      if (has_failed())
        say("the camera came back" + when + ", after " + std::to_string(scans_ - failed_at_) + " scans");
      last_kind_.clear();
    }
  }

  [[nodiscard]] bool was_ever_sound() const { return sound_ > 0; }

  [[nodiscard]] std::string summary() const {
    std::string text = "camera: sound for " + std::to_string(sound_) + " of " + std::to_string(scans_) + " scans; " +
                       std::to_string(failures_) + (failures_ == 1 ? " failure" : " failures");
    for (const auto& [kind, scans] : scans_by_fault_) text += "; " + kind + " in " + std::to_string(scans);
    return text + (has_failed() ? "; it did not come back" : "");
  }

 private:
  static constexpr int most_lines = 40;  ///< A camera that flickers must not bury the other warnings.

  [[nodiscard]] bool has_failed() const { return !last_kind_.empty(); }

  void say(const std::string& line) {
    if (++lines_ <= most_lines) cli::complain(line);
    if (lines_ == most_lines + 1) cli::complain("warning: the camera's further failures are only counted");
  }

  degen::SwitchingNode
      node_;  ///< Gets the readings that the fusion's own node does, and so fails and recovers with it.
  std::map<std::string, std::size_t> scans_by_fault_;
  std::string last_kind_;  ///< Empty while the camera is sound.
  std::size_t scans_ = 0;
  std::size_t sound_ = 0;
  std::size_t failures_ = 0;
  std::size_t failed_at_ = 0;
  int lines_ = 0;
};

}  // namespace lidar_slam
