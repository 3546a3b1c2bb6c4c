#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "degen/io/write_file.hpp"

namespace degen {

/// Call before the work. Throws std::invalid_argument if an output is one of the inputs or another output, by any
/// spelling or link, and WriteError if its folder is missing. Empty paths, pipes and devices are passed over.
inline void check_outputs(const std::vector<std::filesystem::path>& outputs,
                          const std::vector<std::filesystem::path>& inputs) {
  namespace fs = std::filesystem;
  std::error_code error;
  std::vector<fs::path> taken;
  for (const fs::path& output : outputs) {
    if (output.empty() || fs::is_other(fs::status(output, error))) continue;
    const fs::path place = fs::weakly_canonical(fs::absolute(detail::destination_of(output).value_or(output)), error);
    if (!error && !fs::is_directory(place.parent_path(), error))
      throw WriteError(output, "cannot write: its folder does not exist");
    for (const fs::path& input : inputs) {
      if (fs::is_regular_file(output, error) && fs::equivalent(input, output, error))
        throw std::invalid_argument("degen: " + output.string() + " is the input " + input.string() +
                                    ", and would be overwritten");
    }
    for (const fs::path& other : taken) {
      if (other == place || fs::equivalent(other, place, error))
        throw std::invalid_argument("degen: " + output.string() + " is named twice, and would be overwritten");
    }
    taken.push_back(place);
  }
}

}  // namespace degen
