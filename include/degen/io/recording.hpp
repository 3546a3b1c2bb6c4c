#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "degen/io/detail/recording/playback.hpp"
#include "degen/io/list_scans.hpp"

// Needs lz4, zstd, bzip2, zlib and SQLite, and no ROS: link with -llz4 -lzstd -lbz2 -lz -lsqlite3.

namespace degen {
namespace detail {

/// By name: .bag.active is what a crash leaves, and .zstd a file that ROS 2 has compressed whole.
inline bool is_named_as_recording(std::filesystem::path path) {
  if (is_one_of(extension_of(path), {".active", ".zstd", ".zst"})) path.replace_extension();
  return is_one_of(extension_of(path), {".bag", ".db3", ".mcap"});
}

/// What `rosbag reindex` and `zstd -d` leave beside the file that they make.
inline bool is_superseded(const std::filesystem::path& file) {
  std::filesystem::path newer = file;
  newer.replace_extension();
  if (extension_of(newer) == ".orig") {
    newer.replace_extension(file.extension());
  } else if (extension_of(file) != ".zstd" && extension_of(file) != ".zst") {
    return false;
  }
  std::error_code error;
  return std::filesystem::exists(newer, error);
}

/// A folder's, in natural order; none where it holds scans too.
inline std::vector<std::filesystem::path> recording_files(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return {path};
  std::map<std::string, std::filesystem::path> found;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (is_one_of(extension_of(name), {".pcd", ".ply", ".bin"})) return {};
    if (name[0] != '.' && is_named_as_recording(name) && !is_superseded(entry->path()))
      found[natural_key(entry->path().stem().string()) + '/' + name] = entry->path();
  }
  std::vector<std::filesystem::path> files;
  files.reserve(found.size());
  for (const auto& entry : found) files.push_back(entry.second);
  return files;
}

}  // namespace detail

/// Whether a path is a ROS 1 bag, an MCAP or a .db3 file, or a folder of those without scans. It goes by names.
inline bool is_recording(const std::filesystem::path& path) {
  const std::vector<std::filesystem::path> files = detail::recording_files(path);
  return !files.empty() && detail::is_named_as_recording(files[0]);
}

/// Some topics' messages in order: next(message) is false at the end.
using Playback = detail::Playback;

/// A ROS 1 or ROS 2 recording: one file, or a folder of its parts. Messages are streamed, so memory does not grow with
/// it.
class Recording {
 public:
  /// Throws ReadError. Of a recording that is cut short, it gives all whole messages, and a warning.
  explicit Recording(const std::filesystem::path& path) {
    const std::vector<std::filesystem::path> files = detail::recording_files(path);
    if (files.empty()) throw ReadError(path, "the folder holds no recording");
    for (const std::filesystem::path& file : files) {
      try {
        add(parts_->files.emplace_back(file).catalog());
      } catch (const ReadError& error) {
        if (parts_->files.empty()) throw;
        unreadable_.emplace_back(error.what());  // A crash can leave the last part empty.
      }
    }
    std::stable_sort(parts_->files.begin(), parts_->files.end(),
                     [](const auto& a, const auto& b) { return a.catalog().start < b.catalog().start; });
    std::sort(topics_.begin(), topics_.end(), [](const Topic& a, const Topic& b) { return a.name < b.name; });
  }

  /// By name.
  [[nodiscard]] const std::vector<Topic>& topics() const { return topics_; }

  /// Null where there is none of that name. A leading slash does not matter.
  [[nodiscard]] const Topic* find(const std::string& name) const {
    const auto topic =
        std::find_if(topics_.begin(), topics_.end(), [&](const Topic& one) { return is_same(one.name, name); });
    return topic != topics_.end() ? &*topic : nullptr;
  }

  /// When the first and the last message were recorded, in seconds.
  [[nodiscard]] double start() const { return start_ <= end_ ? start_ : 0; }
  [[nodiscard]] double end() const { return start_ <= end_ ? end_ : 0; }

  /// The same messages as read() gives, one for each call of next(message). Several may run side by side.
  [[nodiscard]] Playback play(const std::vector<std::string>& topics, double from = -1e300, double to = 1e300) const {
    return {parts_, {topics, from, to}};
  }

  /// Calls visit(message) for those of some topics that were recorded between two times, in the order of those times,
  /// until it returns false. It may take from the message. One that cannot be decoded is passed over, with a warning.
  void read(const std::vector<std::string>& topics, const std::function<bool(Message&)>& visit, double from = -1e300,
            double to = 1e300) {
    Message message;
    for (Playback playback = play(topics, from, to); playback.next(message);) {
      if (!visit(message)) return;
    }
  }

  /// "path: cause", for what has been found broken so far.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = unreadable_;
    for (const detail::RecordingFile& file : parts_->files) {
      if (!file.damage().empty())
        all.push_back(file.path().string() + ": " + file.damage() + "; its whole messages are used");
    }
    for (const auto& [topic, cause] : parts_->undecoded)
      all.push_back(parts_->files[0]
                        .path()
                        .string()
                        .append(": messages of ")
                        .append(topic)
                        .append(" were passed over: ")
                        .append(cause));
    return all;
  }

 private:
  static bool is_same(std::string_view a, std::string_view b) {
    return detail::without_slash(a) == detail::without_slash(b);
  }

  void add(const detail::Catalog& catalog) {
    start_ = std::min(start_, catalog.start);
    end_ = std::max(end_, catalog.end);
    for (const auto& entry : catalog.channels) {
      const Topic& topic = entry.second.topic;
      const auto known = std::find_if(topics_.begin(), topics_.end(), [&](const Topic& one) {
        return is_same(one.name, topic.name) && one.type == topic.type;
      });
      known == topics_.end() ? topics_.push_back(topic) : void(known->message_count += topic.message_count);
    }
  }

  std::shared_ptr<detail::RecordingParts> parts_ = std::make_shared<detail::RecordingParts>();
  std::vector<Topic> topics_;
  double start_ = 1e300;
  double end_ = -1e300;
  std::vector<std::string> unreadable_;
};

}  // namespace degen
