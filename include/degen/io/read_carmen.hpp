#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/planar_scan.hpp"
#include "degen/core/types.hpp"
#include "degen/io/detail/input.hpp"

namespace degen {

/// One scan of a log. Poses are (x, y, heading), in metres and radians.
struct LaserRecord {
  PlanarScan scan;
  Eigen::Vector3d pose = Eigen::Vector3d(0, 0, 0);      ///< The scanner's: raw odometry, or corrected in some logs.
  Eigen::Vector3d odometry = Eigen::Vector3d(0, 0, 0);  ///< The robot's.
  double time = 0;                                      ///< Seconds.
};

namespace detail {

/// The words of one message, read from the left.
class CarmenLine {
 public:
  CarmenLine(const Input& input, const std::vector<std::string_view>& words) : input_(input), words_(words) {}

  void skip(std::uint64_t count) {
    if (count > words_.size() - at_) input_.fail_at_line("truncated: the message has fewer values than it promises");
    at_ += count;
  }

  std::string_view word() {
    skip(1);
    return words_[at_ - 1];
  }

  double finite() {
    const double value = input_.number(word());
    if (!is_finite(value) || std::abs(value) > 1e20) input_.fail_at_line(excerpt(words_[at_ - 1]) + " is not finite");
    return value;
  }

  std::vector<double> list() {
    const std::uint64_t count = input_.count(word());
    skip(count);
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) values[i] = input_.number(words_[at_ - count + i]);
    return values;
  }

  void read_poses(LaserRecord& record) {
    for (Eigen::Vector3d* pose : {&record.pose, &record.odometry}) *pose = {finite(), finite(), finite()};
  }

 private:
  const Input& input_;
  const std::vector<std::string_view>& words_;
  std::size_t at_ = 1;
};

/// What a log's PARAM lines say of the front scanner; 0 where they say nothing.
struct FrontLaser {
  double max_range = PlanarScan().max_range;
  double field_of_view = 0;  ///< Radians.
  double resolution = 0;     ///< Radians.

  void take(std::string_view name, double value) {
    if (name == "robot_front_laser_max") max_range = std::min(max_range, value);
    if (name == "laser_front_laser_fov" && value <= 360) field_of_view = value > 2 * pi ? value * degree : value;
    if (name == "laser_front_laser_resolution" && value <= 10) resolution = value * degree;
  }
};

/// FLASER gives no angles. Unless the log states them, 400 beams span 100 degrees, and any others half a turn. The last
/// one is left out when their number is even.
inline LaserRecord read_flaser(CarmenLine line, const FrontLaser& laser) {
  LaserRecord record{{line.list(), 0, 0, laser.max_range}};
  const auto steps = static_cast<double>(std::max<std::size_t>(record.scan.ranges.size() / 2 * 2, 1));
  const double span = laser.field_of_view > 0 ? laser.field_of_view
                      : laser.resolution > 0  ? steps * laser.resolution
                      : steps == 400          ? 100 * degree
                                              : pi;
  record.scan.first_angle = -span / 2;
  record.scan.angle_step = span / steps;
  line.read_poses(record);
  record.time = line.finite();
  return record;
}

inline LaserRecord read_robotlaser(CarmenLine line) {
  LaserRecord record;
  line.skip(1);
  record.scan.first_angle = line.finite();
  line.skip(1);
  record.scan.angle_step = line.finite();
  record.scan.max_range = std::min(line.finite() - 0.1, 80.0);  // No return is often logged just under the maximum.
  line.skip(2);
  record.scan.ranges = line.list();
  line.list();
  line.read_poses(record);
  line.skip(5);
  record.time = line.finite();
  return record;
}

inline std::vector<LaserRecord> parse_carmen(Input& input) {
  input.begin_text();
  std::vector<LaserRecord> front;
  std::vector<LaserRecord> robot;
  FrontLaser laser;
  for (std::vector<std::string_view> words; input.next_words(words);) {
    if (words[0] == "FLASER") front.push_back(read_flaser({input, words}, laser));
    if (words[0] == "ROBOTLASER1") robot.push_back(read_robotlaser({input, words}));
    double stated = 0;
    if (words.size() > 2 && words[0] == "PARAM" && parse_number(words[2], stated) && is_positive(stated))
      laser.take(words[1], stated);
  }
  if (front.empty() && robot.empty()) input.fail("not a CARMEN log: it has no FLASER or ROBOTLASER1 line");
  // Newer logs give each scan in both forms.
  std::vector<LaserRecord> records = std::move(robot.size() >= front.size() ? robot : front);
  for (LaserRecord& record : records) limit_to_real_returns(record.scan);
  return records;
}

}  // namespace detail

/// Reads the front scanner's sweeps from a CARMEN log, and passes over other messages. Throws ReadError.
inline std::vector<LaserRecord> read_carmen(const std::filesystem::path& path) {
  return detail::read_file(path, detail::parse_carmen);
}

}  // namespace degen
