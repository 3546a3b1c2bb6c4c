#pragma once

#include <degen/io/read_carmen.hpp>
#include <degen/io/recording.hpp>
#include <degen/io/scan_times.hpp>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "scans.hpp"

namespace cli {

/// One scan of a file, a folder, a log or a recording.
struct Scan {
  std::string file;
  std::string name;       ///< The file, and where in it the scan lies.
  std::size_t index = 0;  ///< Among those of its source.
  std::optional<double> stamp;
  bool is_read = true;
  std::string frame;
  degen::Cloud cloud;
  std::optional<degen::PlanarScan> planar;  ///< In place of the cloud.
  std::optional<Eigen::Vector3d> logged_pose;
};

inline std::string list_of(const std::vector<degen::Topic>& topics) {
  std::string list;
  for (const degen::Topic& topic : topics) list += (list.empty() ? "" : ", ") + topic.name + " (" + topic.type + ")";
  return list.empty() ? "nothing" : list;
}

/// The scans of one path, in order.
class Source {
 public:
  using Visit = std::function<bool(Scan&)>;  ///< False ends the reading.

  /// With `only_clouds`, 2D scans are no choice.
  Source(const std::string& path, const SourceArguments& arguments, bool only_clouds)
      : path_(path), arguments_(arguments) {
    if (degen::is_recording(path)) {
      topic_ = choose_topic(recording_.emplace(path), only_clouds);
    } else if (!only_clouds && is_carmen_log(path)) {
      log_ = degen::read_carmen(path);
    } else {
      take_files(degen::list_scans(path));
    }
  }

  /// Several files as one run.
  Source(const Files& files, const SourceArguments& arguments) : path_(files.front().string()), arguments_(arguments) {
    take_files(files);
  }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const Files& files() const { return files_; }
  [[nodiscard]] degen::Recording* recording() { return recording_ ? &*recording_ : nullptr; }
  [[nodiscard]] const degen::Topic& topic() const { return topic_; }
  [[nodiscard]] bool is_planar() const { return !log_.empty() || topic_.kind == degen::TopicKind::planar_scan; }
  [[nodiscard]] std::size_t size() const {
    return recording_ ? topic_.message_count : std::max(log_.size(), files_.size());
  }

  /// The mean seconds between scans, where that is known.
  [[nodiscard]] std::optional<double> period() const {
    if (size() < 2 || (!recording_ && times_.empty())) return std::nullopt;
    return (recording_ ? recording_->end() - recording_->start() : times_.back() - times_.front()) /
           static_cast<double>(size() - 1);
  }

  /// A range of time is in seconds from the start, or on the source's own clock where it is later than that.
  [[nodiscard]] std::pair<double, double> range_from(double start) const {
    const auto on_clock = [&](double time) { return time >= start && start > 1e6 ? time : start + time; };
    return {arguments_.from ? on_clock(*arguments_.from) : -1e300, arguments_.to ? on_clock(*arguments_.to) : 1e300};
  }

  void say_warnings() {
    for (const std::string& warning : recording_ ? recording_->warnings() : time_warnings_) {
      if (said_.insert(warning).second) complain("warning: " + warning);
    }
  }

  /// An unreadable file is named, and comes as an empty scan. Returns whether all were read; a visitor that fails on a
  /// scan clears `is_read`.
  bool for_each(const Visit& visit) {
    std::size_t count = 0;
    bool sound = true;
    const Visit counted = [&](Scan& scan) {
      ++count;
      const bool goes_on = visit(scan);
      sound = sound && scan.is_read;
      return goes_on;
    };
    if (recording_) read_recording(*recording_, counted);
    if (!recording_) log_.empty() ? read_files(counted) : read_log(counted);
    if (count == 0)
      throw degen::ReadError(path_, arguments_.from || arguments_.to ? "has no scan in that range of time"
                                                                     : "has no scan that can be read");
    return sound;
  }

 private:
  [[nodiscard]] degen::Topic choose_topic(const degen::Recording& recording, bool only_clouds) const {
    const degen::Topic* named = recording.find(arguments_.topic);
    std::vector<degen::Topic> choices;
    for (const degen::Topic& topic : recording.topics()) {
      const bool is_scan =
          topic.kind == degen::TopicKind::cloud || (topic.kind == degen::TopicKind::planar_scan && !only_clouds);
      if (is_scan && topic.message_count > 0 && (arguments_.topic.empty() || &topic == named)) choices.push_back(topic);
    }
    if (choices.size() == 1) return choices[0];
    if (choices.size() > 1)
      throw degen::ReadError(path_, "has several LiDAR topics; choose one with --topic: " + list_of(choices));
    for (const std::string& warning : recording.warnings()) complain("warning: " + warning);
    throw degen::ReadError(path_, std::string("has no ") + (only_clouds ? "3D cloud" : "cloud or 2D scan") +
                                      (arguments_.topic.empty() ? "" : " on " + arguments_.topic) + "; it holds " +
                                      list_of(recording.topics()));
  }

  void take_files(const Files& files) {
    files_ = files;
    degen::ScanTimes found = degen::read_scan_times(files_);
    times_ = std::move(found.times);
    time_warnings_ = std::move(found.warnings);
  }

  void read_files(const Visit& visit) const {
    if (times_.empty() && (arguments_.from || arguments_.to))
      throw degen::ReadError(path_, "--from and --to need the scans' times");
    const auto [from, to] = range_from(times_.empty() ? 0 : times_.front());
    for (std::size_t i = 0; i < files_.size(); ++i) {
      if (!times_.empty() && (times_[i] < from || times_[i] > to)) continue;
      Scan scan;
      scan.file = scan.name = files_[i].string();
      scan.index = i;
      if (!times_.empty()) scan.stamp = times_[i];
      scan.is_read = attempt(scan.file, [&] { scan.cloud = read_scan(scan.file); });
      if (!visit(scan)) return;
    }
  }

  void read_log(const Visit& visit) const {
    const auto [from, to] = range_from(log_.front().time);
    for (std::size_t i = 0; i < log_.size(); ++i) {
      Scan scan{path_,       path_ + ", scan " + std::to_string(i), i, log_[i].time, true, "", {}, log_[i].scan,
                log_[i].pose};
      if (log_[i].time >= from && log_[i].time <= to && !visit(scan)) return;
    }
  }

  void read_recording(degen::Recording& recording, const Visit& visit) {
    const auto [from, to] = range_from(recording.start());
    Scan scan;
    scan.file = path_;
    recording.read(
        {topic_.name},
        [&](degen::Message& message) {
          if (message.kind != topic_.kind) return true;
          scan.name = path_ + ", scan " + std::to_string(scan.index);
          scan.is_read = true;
          scan.stamp = message.time;
          scan.frame = message.frame;
          if (is_planar()) scan.planar = message.scan;
          std::swap(scan.cloud, message.cloud);
          scan.cloud.viewpoint.setIdentity();
          const bool goes_on = visit(scan);
          ++scan.index;
          return goes_on;
        },
        from, to);
    say_warnings();
  }

  std::string path_;
  SourceArguments arguments_;
  Files files_;
  std::vector<double> times_;
  std::vector<std::string> time_warnings_;
  std::vector<degen::LaserRecord> log_;
  std::optional<degen::Recording> recording_;
  degen::Topic topic_;
  std::set<std::string> said_;
};

/// Calls visit(source) for each path; one that fails is named. Returns the exit code.
inline int for_each_source(const std::vector<std::string>& paths, const SourceArguments& arguments, bool only_clouds,
                           const std::function<bool(Source&)>& visit) {
  bool sound = true;
  for (const std::string& path : paths) {
    bool is_whole = false;
    attempt(path, [&] {
      Source source(path, arguments, only_clouds);
      is_whole = visit(source);
    });
    sound = sound && is_whole;
  }
  return sound ? 0 : 1;
}

/// The keys that say which scan a line of JSON is about.
inline Json identify(const Source& source, const Scan& scan) {
  Json line{{"file", scan.file}};
  if (source.files().empty()) line.update({{"scan", scan.index}, {"time", scan.stamp.value_or(0)}});
  if (!source.topic().name.empty()) line["topic"] = source.topic().name;
  if (scan.logged_pose) line["pose"] = to_json(*scan.logged_pose);
  return line;
}

}  // namespace cli
