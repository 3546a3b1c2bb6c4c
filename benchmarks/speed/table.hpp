#pragma once

#include <degen/degen.hpp>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace speed {

/// A job of ours and its baseline, timed in the same run.
struct Row {
  std::string job;
  std::string baseline;
  double target;  ///< The least ratio of the baseline's time to ours; 0 for a row that only informs.
  std::function<void()> run_ours;
  std::function<void()> run_baseline;
};

using Table = std::vector<Row>;

struct Frame {
  std::string name;
  Eigen::Matrix3Xf points;
};

/// The fixed frames: simulated, and real ones when their folder is given.
struct Frames {
  std::filesystem::path data;
  std::vector<Frame> streets;    ///< 64 beams, about 120,000 points.
  std::vector<Frame> corridors;  ///< 16 beams, about 28,000 points.
  std::vector<Frame> maps;
};

void add_kernel_rows(Table& table);
void add_analyze_rows(const Frames& frames, Table& table);
void add_method_rows(const Frames& frames, Table& table);
void print_slowest_scans(const Frames& frames);
void print_working_memory(const Frames& frames);

}  // namespace speed
