#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "degen/io/read_carmen.hpp"
#include "degen/io/scan_times.hpp"
#include "degen/run/detail/recorded_scans.hpp"

// Needs lz4, zstd, bzip2, zlib and SQLite, as io/recording.hpp does.

namespace degen {

struct ScanSelection {
  std::string topic = {};  ///< A recording's LiDAR topic, where it has several.
  /// Stamps; or, where one of them lies before the first scan's, seconds from that.
  std::optional<double> from = std::nullopt;
  std::optional<double> to = std::nullopt;
  bool only_clouds = false;  ///< A recording's 2D scans are no choice.
};

/// One scan, as it was stored.
struct StoredScan {
  std::string file;
  std::string name;             ///< The file, and where in it the scan lies.
  std::size_t index = 0;        ///< Among a folder's or a log's scans; of a recording's, among those that are selected.
  std::optional<double> stamp;  ///< Seconds.
  std::string error;            ///< "path: cause", if it could not be read. It is then empty.
  std::string frame;            ///< In a recording.
  Cloud cloud;
  std::optional<PlanarScan> planar;            ///< In place of the cloud.
  std::optional<Eigen::Vector3d> logged_pose;  ///< A CARMEN log's x, y and heading.
};

/// The scans of a file, a folder, a CARMEN log or a recording, one at a time and in order.
class ScanReader {
 public:
  /// Throws ReadError.
  explicit ScanReader(const std::filesystem::path& path, const ScanSelection& selection = {})
      : ScanReader(path, selection, false) {}

  /// Several files as one run.
  static ScanReader of_files(const std::vector<std::filesystem::path>& files, const ScanSelection& selection = {}) {
    detail::require(!files.empty(), "degen: a run needs at least one file");
    ScanReader reader;
    reader.path_ = files.front().string();
    reader.take_files(files);
    reader.select(selection);
    return reader;
  }

  /// False at the end. Throws ReadError there if there was no scan at all.
  bool next(StoredScan& scan) {
    if (!next_unloaded(scan)) return false;
    load(scan);
    return true;
  }

  /// As next(), but a scan that has a file of its own gets its cloud only from load().
  bool next_unloaded(StoredScan& scan) {
    if (recorded_ ? read_message(*recorded_, scan) : read_entry(scan)) return has_given_ = true;
    if (has_given_) return false;
    throw ReadError(path_, is_ranged_ ? "has no scan in that range of time" : "has no scan that can be read");
  }

  /// Any thread may call this, also while another takes the next scans.
  void load(StoredScan& scan) const {
    if (files_.empty()) return;
    try {
      scan.cloud = read_cloud(scan.file);
    } catch (const ReadError& error) {
      scan.error = error.what();
    }
  }

  [[nodiscard]] const std::string& path() const { return path_; }

  /// Of all scans, selected or not.
  [[nodiscard]] std::size_t size() const {
    return recorded_ ? recorded_->topic().message_count : std::max(log_.size(), files_.size());
  }

  /// One a scan; empty for a log or a recording.
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }

  /// Empty unless it is a recording.
  [[nodiscard]] std::string topic() const { return recorded_ ? recorded_->topic().name : ""; }

  /// For its other topics. Null unless it is a recording.
  [[nodiscard]] const Recording* recording() const { return recorded_ ? &recorded_->recording() : nullptr; }

  /// Whether its scans come as `planar`.
  [[nodiscard]] bool is_planar() const {
    return !log_.empty() || (recorded_ && recorded_->topic().kind == TopicKind::planar_scan);
  }

  /// Every file that it reads, for check_outputs().
  [[nodiscard]] std::vector<std::filesystem::path> inputs() const {
    if (recorded_) return detail::files_of_recording(path_);
    if (files_.empty()) return {path_};
    std::vector<std::filesystem::path> all = detail::time_lists_for(files_[0]);
    all.insert(all.end(), files_.begin(), files_.end());
    return all;
  }

  /// "path: cause", for what has been found wrong so far. A scan's own are in its cloud.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = recorded_ ? recorded_->recording().warnings() : time_warnings_;
    const std::string& doubt = (recorded_ ? recorded_->selected() : selected_).doubt;
    if (!doubt.empty()) all.push_back(path_ + ": " + doubt);
    return all;
  }

 private:
  friend class Run;

  ScanReader() = default;

  ScanReader(const std::filesystem::path& path, const ScanSelection& selection, bool prefers_clouds)
      : path_(path.string()) {
    if (is_recording(path)) {
      recorded_.emplace(path, selection.topic,
                        selection.only_clouds ? detail::Offer::clouds
                        : prefers_clouds      ? detail::Offer::clouds_first
                                              : detail::Offer::all,
                        selection.from, selection.to);
    } else if (detail::is_one_of(detail::extension_of(path), {".clf", ".log", ".carmen"}) && !selection.only_clouds) {
      log_ = read_carmen(path);
      for (const LaserRecord& record : log_) times_.push_back(record.time);
    } else {
      take_files(list_scans(path));
    }
    select(selection);
  }

  /// The mean seconds between scans, where that is known.
  [[nodiscard]] std::optional<double> period() const {
    if (size() < 2 || (!recorded_ && times_.empty())) return std::nullopt;
    return (recorded_ ? recorded_->duration() : times_.back() - times_.front()) / static_cast<double>(size() - 1);
  }

  void take_files(const std::vector<std::filesystem::path>& files) {
    files_ = files;
    ScanTimes found = read_scan_times(files_);
    times_ = std::move(found.times);
    time_warnings_ = std::move(found.warnings);
  }

  void select(const ScanSelection& selection) {
    is_ranged_ = selection.from || selection.to;
    if (recorded_ || !is_ranged_) return;
    if (times_.empty()) throw ReadError(path_, "--from and --to need the scans' times");
    selected_ = {selection.from, selection.to, times_.front(), times_.back() - times_.front()};
  }

  bool read_entry(StoredScan& scan) {
    while (next_ < times_.size() && !selected_.range.holds(times_[next_])) ++next_;
    if (next_ >= size()) return false;
    scan = {};
    scan.index = next_++;
    if (!times_.empty()) scan.stamp = times_[scan.index];
    if (!log_.empty()) {
      scan.file = path_;
      scan.name = path_ + ", scan " + std::to_string(scan.index);
      scan.planar = log_[scan.index].scan;
      scan.logged_pose = log_[scan.index].pose;
      return true;
    }
    scan.file = scan.name = files_[scan.index].string();
    return true;
  }

  bool read_message(detail::RecordedScans& recorded, StoredScan& scan) {
    Message* const message = recorded.next();
    if (message == nullptr) return false;
    scan.file = path_;
    scan.index = next_++;
    scan.name = path_ + ", scan " + std::to_string(scan.index);
    scan.stamp = message->time;
    scan.error.clear();
    scan.frame = message->frame;
    scan.planar = is_planar() ? std::optional(message->scan) : std::nullopt;
    scan.logged_pose.reset();
    is_planar() ? void(scan.cloud = {}) : std::swap(scan.cloud, message->cloud);
    scan.cloud.viewpoint.setIdentity();
    scan.cloud.warnings.clear();
    return true;
  }

  std::string path_;
  std::vector<std::filesystem::path> files_;
  std::vector<LaserRecord> log_;
  std::vector<double> times_;
  std::vector<std::string> time_warnings_;
  std::optional<detail::RecordedScans> recorded_;
  detail::TimeSelection selected_;
  std::size_t next_ = 0;
  bool is_ranged_ = false;
  bool has_given_ = false;
};

}  // namespace degen
