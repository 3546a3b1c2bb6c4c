#pragma once

#include <optional>
#include <string>
#include <vector>

#include "source.hpp"

namespace cli {

/// The parts of a run in which something is free. One scan that holds the pose does not end a stretch.
class Stretches {
 public:
  template <class Report>
  void add(const Scan& scan, const Report& report) {
    if (!start_) start_ = scan.stamp;
    const Place here{scans_++, scan.stamp ? fixed(*scan.stamp - start_.value_or(0), 1) + " s"
                                          : std::filesystem::path(scan.file).filename().string()};
    if (report.status != degen::Status::ok || !report.degenerate()) return;
    ++degenerate_;
    if (all_.empty() || here.number > all_.back().last.number + 2) all_.push_back({here, here, ""});
    Stretch& stretch = all_.back();
    stretch.last = here;
    // Taken ever more seldom, so that it ends up from the stretch's second half and not from its rim.
    const std::size_t length = here.number - stretch.first.number + 1;
    if ((length & (length - 1)) == 0) stretch.what = on_one_line(report);
  }

  void print(const std::string& path, const char* noun) const {
    std::cout << printable(path) << ": " << degenerate_ << " of " << scans_ << ' ' << noun << " are degenerate\n";
    for (const Stretch& stretch : all_) std::cout << "  " << printable(words_for(stretch)) << '\n';
  }

  [[nodiscard]] Json as_json() const {
    Json list = Json::array();
    for (const Stretch& stretch : all_) list.push_back({{"first", stretch.first.number}, {"text", words_for(stretch)}});
    return list;
  }

 private:
  struct Place {
    std::size_t number;
    std::string label;
  };

  struct Stretch {
    Place first;
    Place last;
    std::string what;
  };

  static std::string words_for(const Stretch& stretch) {
    const auto words = [](const Place& place) {
      return "scan " + std::to_string(place.number) + " (" + place.label + ")";
    };
    return (stretch.first.number == stretch.last.number
                ? words(stretch.first)
                : "from " + words(stretch.first) + " to " + words(stretch.last)) +
           ": " + stretch.what;
  }

  std::vector<Stretch> all_;
  std::optional<double> start_;
  std::size_t scans_ = 0;
  std::size_t degenerate_ = 0;
};

}  // namespace cli
