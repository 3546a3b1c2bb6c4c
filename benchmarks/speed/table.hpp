#pragma once

#include <functional>
#include <string>
#include <vector>

#include "inputs.hpp"

namespace speed {

using Job = std::function<void()>;

/// A job of ours and what it is held against, timed in the same run.
struct Row {
  std::string job;
  Job ours;
  std::string beside = {};
  Job baseline = {};
  Job on_a_tenth = {};  ///< Ours, on a tenth of the input.
  double items = 1;     ///< Sweeps or poses, among which the time is shared.
};

using Table = std::vector<Row>;

void add_kernel_rows(Table& table);
void add_sweep_rows(const Inputs& inputs, Table& table);
void add_run_rows(const Inputs& inputs, Table& table);

}  // namespace speed
