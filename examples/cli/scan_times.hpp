#pragma once

#include <algorithm>
#include <degen/io/trajectory.hpp>
#include <functional>
#include <optional>
#include <vector>

#include "scans.hpp"

// When each scan of a folder was taken, in seconds.

namespace cli {

using Files = std::vector<std::filesystem::path>;

/// "1317384506.40" and "scan_1673400472138016708" are times; "12" and "0000000012" are only counts.
inline std::optional<double> time_in_name(const std::filesystem::path& file) {
  std::string stem = file.stem().string();
  if (degen::detail::ends_with(degen::detail::lower_case(stem), ".pcd")) stem.resize(stem.size() - 4);
  const std::string tail = stem.substr(stem.find_last_not_of("0123456789.") + 1);
  double value = 0;
  if (!degen::detail::parse_number(tail, value) || (value < 1e9 && tail.find('.') == std::string::npos))
    return std::nullopt;
  return degen::detail::in_seconds(value);
}

/// KITTI's times.txt, in the folder or beside it. Nothing when it is absent, or does not fit the scans.
inline std::vector<double> times_from_list(const Files& files) {
  const std::filesystem::path folder = std::filesystem::absolute(files[0]).parent_path().lexically_normal();
  for (const auto& path : {folder / "times.txt", (folder / ".." / "times.txt").lexically_normal()}) {
    std::vector<double> times;
    const bool read =
        std::filesystem::exists(path) && attempt(path.string(), [&] {
          degen::detail::read_file(path, [&](degen::detail::Input& input) {
            input.detect_encoding();
            for (std::vector<std::string_view> words; input.next_words(words);) {
              if (words[0][0] != '#')
                times.push_back(degen::detail::in_seconds(input.number(degen::detail::plain_number(words.back()))));
            }
          });
        });
    if (read && times.size() == files.size()) return times;
    if (read) complain("warning: " + path.string() + ": ignored, since it does not have one line for each scan");
  }
  return {};
}

/// From times.txt, or else from the files' names. Empty unless every scan has one, and they rise.
inline std::vector<double> scan_times(const Files& files) {
  std::vector<double> times = times_from_list(files);
  for (std::size_t i = times.size(); i < files.size(); ++i) {
    const std::optional<double> time = time_in_name(files[i]);
    if (!time) return {};
    times.push_back(*time);
  }
  const bool rising =
      std::adjacent_find(times.begin(), times.end(), [](double a, double b) { return !(a < b); }) == times.end();
  return rising ? times : std::vector<double>();
}

/// What a sweep's own point times say.
struct SweepTiming {
  std::optional<double> middle;    ///< Seconds since 1970, where they count from then.
  std::optional<double> duration;  ///< Seconds. Its unit is the one that makes a sweep last from 2 ms to 2 s.

  explicit SweepTiming(const degen::Cloud& cloud) {
    double first = 1e300;
    double last = -1e300;
    for (Eigen::Index i = 0; i < cloud.times.size(); ++i) {
      if (!std::isfinite(cloud.times[i]) || !degen::detail::is_usable(cloud.points.col(i))) continue;
      first = std::min(first, cloud.times[i]);
      last = std::max(last, cloud.times[i]);
    }
    if (first > 1e9 && first <= last) middle = degen::detail::in_seconds((first + last) / 2);
    for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
      if ((last - first) * unit >= 0.002 && (last - first) * unit < 2) duration = (last - first) * unit;
    }
  }
};

}  // namespace cli
