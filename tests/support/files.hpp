#pragma once

#include <degen/io/list_scans.hpp>
#include <degen/io/write_pcd.hpp>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>

#include "support/testing.hpp"

namespace testing {

/// A folder that lasts as long as the test.
class Scratch {
 public:
  Scratch() { std::filesystem::create_directories(folder); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  std::filesystem::path write(const std::string& name, const std::string& bytes) {
    std::ofstream(folder / name, std::ios::binary) << bytes;
    return folder / name;
  }

  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("degen-test-" + std::to_string(std::random_device()()));
};

template <class Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

inline degen::Cloud read_bytes(const std::string& name, const std::string& bytes) {
  return degen::read_cloud(Scratch().write(name, bytes));
}

inline void check_refused(const std::string& name, const std::string& bytes, const std::string& cause) {
  const std::string error = error_of([&] { read_bytes(name, bytes); });
  CAPTURE(error, cause);
  CHECK(contains(error, name));
  CHECK(contains(error, cause));
}

}  // namespace testing
