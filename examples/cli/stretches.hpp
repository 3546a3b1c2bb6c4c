#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/source.hpp"

namespace cli {

/// The parts of a run in which something is free. One scan that holds the pose does not end a stretch.
class Stretches {
 public:
  template <class Report>
  void add(const Scan& scan, const Report& report) {
    if (scan.stamp) add_stamp(*scan.stamp);
    const Place here{scans_++, scan.index, scan.stamp,
                     scan.name == scan.file ? std::filesystem::path(scan.file).filename().string() : ""};
    if (report.status != degen::Status::ok || !report.degenerate()) return;
    ++degenerate_;
    if (all_.empty() || here.position > all_.back().last.position + 2) all_.push_back({here, here, ""});
    Stretch& stretch = all_.back();
    stretch.last = here;
    // Taken ever more seldom, so that it ends up from the stretch's second half and not from its rim.
    const std::size_t length = here.position - stretch.first.position + 1;
    if ((length & (length - 1)) == 0) stretch.what = on_one_line(report);
  }

  void print(const std::string& path, const char* noun) const {
    std::cout << printable(path) << ": " << degenerate_ << " of " << scans_ << ' ' << noun << " are degenerate\n";
    for (const Stretch& stretch : all_) std::cout << "  " << printable(words_for(stretch)) << '\n';
  }

  /// "first" and "last" count the scans that were added, from `offset` on.
  [[nodiscard]] Json as_json(std::size_t offset) const {
    Json list = Json::array();
    for (const Stretch& stretch : all_) {
      list.push_back({{"first", offset + stretch.first.position},
                      {"last", offset + stretch.last.position},
                      {"text", words_for(stretch)}});
    }
    return list;
  }

  /// Whether the stamps tell the time: most are later than the one before. Some logs repeat one, or run backwards.
  [[nodiscard]] bool stamps_advance() const {
    return latest_ > start_.value_or(latest_) && 2 * steps_forward_ >= scans_;
  }

  /// Seconds from the first scan that was added.
  [[nodiscard]] double since_start(double stamp) const { return stamp - start_.value_or(stamp); }

 private:
  struct Place {
    std::size_t position;  ///< Among the scans that were added.
    std::size_t number;    ///< As its source counts, and as its name says.
    std::optional<double> stamp;
    std::string file;  ///< Empty unless it has one of its own.
  };

  struct Stretch {
    Place first;
    Place last;
    std::string what;
  };

  void add_stamp(double stamp) {
    if (!start_) start_ = latest_ = stamp;
    steps_forward_ += stamp > latest_ ? 1 : 0;
    latest_ = stamp;
  }

  [[nodiscard]] std::string words_for(const Place& place) const {
    const std::string label = place.stamp && stamps_advance() ? fixed(since_start(*place.stamp), 1) + " s" : place.file;
    return "scan " + std::to_string(place.number) + (label.empty() ? "" : " (" + label + ")");
  }

  [[nodiscard]] std::string words_for(const Stretch& stretch) const {
    return (stretch.first.position == stretch.last.position
                ? words_for(stretch.first)
                : "from " + words_for(stretch.first) + " to " + words_for(stretch.last)) +
           ": " + stretch.what;
  }

  std::vector<Stretch> all_;
  std::optional<double> start_;
  double latest_ = 0;
  std::size_t steps_forward_ = 0;
  std::size_t scans_ = 0;
  std::size_t degenerate_ = 0;
};

}  // namespace cli
