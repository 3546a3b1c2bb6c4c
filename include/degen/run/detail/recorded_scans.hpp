#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "degen/core/number_text.hpp"
#include "degen/io/detail/clock.hpp"
#include "degen/io/recording.hpp"

namespace degen::detail {

struct TimeRange {
  double from = -1e300;
  double to = 1e300;

  [[nodiscard]] bool holds(double time) const { return time >= from && time <= to; }
};

/// What --from and --to select. A time is a stamp if it can be one, and else counts from the first scan.
struct TimeSelection {
  TimeRange range;
  std::string doubt;  ///< Which reading was taken, if the other would do too.

  TimeSelection() = default;
  TimeSelection(const std::optional<double>& from, const std::optional<double>& to, double start, double duration) {
    constexpr double printed = 5e-4;     // Seconds that a stamp loses to three decimals.
    constexpr double same_clock = 0.25;  // Seconds. A first stamp so near 0 leaves the readings a scan or two apart.
    const auto can_count = [&](const std::optional<double>& time) { return time && *time <= duration; };
    const auto is_early = [&](const std::optional<double>& time) { return can_count(time) && *time < start - printed; };
    const bool are_counts = is_early(from) || is_early(to);
    const auto on_clock = [&](double time) {
      return (are_counts && time <= duration) || time < start - duration ? start + time : time;
    };
    range = {from ? on_clock(*from) - printed : -1e300, to ? on_clock(*to) + printed : 1e300};
    const auto can_be_either = [&](const std::optional<double>& time) { return can_count(time) && !is_early(time); };
    if (start > same_clock && (can_be_either(from) || can_be_either(to))) {
      doubt = "its stamps start at " + two_decimals(start) + " s; --from and --to were taken as " +
              (are_counts ? "seconds from then, and not as stamps" : "stamps, and not as seconds from then");
    }
  }
};

inline std::string list_of(const std::vector<Topic>& topics) {
  std::string list;
  for (const Topic& topic : topics) list += (list.empty() ? "" : ", ") + topic.name + " (" + topic.type + ")";
  return list.empty() ? "nothing" : list;
}

/// Its parts, and what lies with them: a database's log, the superseded copies, metadata.yaml.
inline std::vector<std::filesystem::path> files_of_recording(const std::filesystem::path& path) {
  std::error_code error;
  std::vector<std::filesystem::path> files{path, path.string() + "-wal", path / "metadata.yaml"};
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end; entry.increment(error)) {
    if (is_named_as_recording(entry->path()) || ends_with(entry->path().string(), "-wal"))
      files.push_back(entry->path());
  }
  return files;
}

/// Which of a recording's topics may be its LiDAR's.
enum class Offer : std::uint8_t { all, clouds_first, clouds };

/// The messages of a recording's LiDAR topic whose stamps lie in a range.
class RecordedScans {
 public:
  RecordedScans(const std::filesystem::path& path, const std::string& topic, Offer offered,
                const std::optional<double>& from, const std::optional<double>& to)
      : recording_(path), topic_(choose(path, topic, offered)), playback_(recording_.play({topic_.name})) {
    if (!from && !to) return;
    if (!playback_.next(message_)) return;
    goes_by_stamps_ = message_.time > 0;  // Else they were never filled in.
    const double start = goes_by_stamps_ ? message_.time : message_.log_time;
    const double delay = message_.log_time - start;
    // A date, where the stamps are on another clock, is the recorder's.
    const auto stamp_for = [&](const std::optional<double>& time) {
      return time && *time > earliest_date && start < earliest_date ? std::optional(*time - delay) : time;
    };
    selected_ = {stamp_for(from), stamp_for(to), start, duration()};
    // A recording that was made from another, played at another speed, is read whole.
    const double slack = std::abs(delay) < most_delay ? most_delay : 1e300;
    playback_ = recording_.play({topic_.name}, selected_.range.from - slack, selected_.range.to + slack);
  }

  [[nodiscard]] const Recording& recording() const { return recording_; }
  [[nodiscard]] const Topic& topic() const { return topic_; }
  [[nodiscard]] const TimeSelection& selected() const { return selected_; }
  [[nodiscard]] double duration() const { return recording_.end() - recording_.start(); }

  /// Null at the end.
  Message* next() {
    while (playback_.next(message_)) {
      if (message_.kind == topic_.kind && selected_.range.holds(goes_by_stamps_ ? message_.time : message_.log_time))
        return &message_;
    }
    return nullptr;
  }

 private:
  static constexpr double most_delay = 10;  ///< Seconds by which a scan may reach the recorder late.

  [[nodiscard]] Topic choose(const std::filesystem::path& path, const std::string& name, Offer offered) const {
    const Topic* named = recording_.find(name);
    std::vector<Topic> choices;
    const auto offer = [&](TopicKind kind) {
      for (const Topic& topic : recording_.topics()) {
        if (topic.kind == kind && topic.message_count > 0 && (name.empty() || &topic == named))
          choices.push_back(topic);
      }
    };
    offer(TopicKind::cloud);
    if (offered == Offer::all || (offered == Offer::clouds_first && choices.empty())) offer(TopicKind::planar_scan);
    if (choices.size() == 1) return choices[0];
    if (choices.size() > 1)
      throw ReadError(path, "has several LiDAR topics; choose one with --topic: " + list_of(choices));
    std::string cause = std::string("has no ") + (offered == Offer::clouds ? "3D cloud" : "cloud or 2D scan") +
                        (name.empty() ? "" : " on " + name) + "; it holds " + list_of(recording_.topics());
    for (const std::string& warning : recording_.warnings()) cause += "; " + warning;
    throw ReadError(path, cause);
  }

  Recording recording_;
  Topic topic_;
  Playback playback_;
  Message message_;
  TimeSelection selected_;
  bool goes_by_stamps_ = true;
};

}  // namespace degen::detail
