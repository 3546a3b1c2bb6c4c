#pragma once

#include <chrono>
#include <degen/io/trajectory.hpp>
#include <filesystem>

#include "common/output.hpp"

namespace cli {

/// Saves the poses so far now and then, so that not even a kill loses the run. An earlier file of the output's name is
/// not touched before the end: they then go beside it. A run that fails takes them away again.
class Checkpoint {
 public:
  Checkpoint(const std::filesystem::path& out, degen::TrajectoryFormat format) : out_(out), format_(format) {
    if (out.empty() || may_be_stream(out)) return;
    file_ = out;
    while (std::filesystem::exists(std::filesystem::symlink_status(file_))) file_ += ".partial";
  }

  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;

  ~Checkpoint() {
    std::error_code ignored;
    if (!file_.empty()) std::filesystem::remove(file_, ignored);
  }

  /// Every second, or less often if that would take over a twentieth of the time.
  void offer(const degen::Trajectory& trajectory) {
    const Clock::time_point start = Clock::now();
    if (file_.empty() || start < due_) return;
    try {
      degen::write_trajectory(file_, trajectory, format_);
    } catch (const degen::WriteError& error) {
      throw degen::WriteError(out_, error.what() + file_.string().size() + 2);  // The output would fare no better.
    }
    due_ = start + std::max<Clock::duration>(std::chrono::seconds(1), 20 * (Clock::now() - start));
  }

  /// Call once the output is written.
  void release() {
    if (file_ == out_) file_.clear();
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::filesystem::path out_;
  std::filesystem::path file_;
  degen::TrajectoryFormat format_;
  Clock::time_point due_;
};

}  // namespace cli
