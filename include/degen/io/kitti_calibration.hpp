#pragma once

#include <optional>
#include <vector>

#include "degen/io/trajectory.hpp"

namespace degen {

/// The LiDAR's pose in the camera's frame: the line `Tr` of a KITTI calib.txt, if it has one. Throws ReadError.
inline std::optional<Eigen::Isometry3d> read_kitti_calibration(const std::filesystem::path& path) {
  return detail::read_file(path, [](detail::Input& input) -> std::optional<Eigen::Isometry3d> {
    input.begin_text();
    for (std::vector<std::string_view> words; input.next_words(words);) {
      if (words.size() != 13 || (words[0] != "Tr:" && words[0] != "Tr")) continue;
      double values[12];
      for (int k = 0; k < 12; ++k) values[k] = input.number(words[k + 1]);
      if (!detail::all_finite(values, 12)) input.fail_at_line("a value is not finite");
      return detail::kitti_pose(input, values);
    }
    return std::nullopt;
  });
}

}  // namespace degen
