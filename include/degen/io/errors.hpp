#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

#include "degen/core/language.hpp"

namespace degen {

/// A file could not be read. what() is "path: cause".
struct ReadError : std::runtime_error {
  ReadError(const std::filesystem::path& path, const std::string& cause)
      : std::runtime_error(path.string() + ": " + cause) {}
};

/// A file could not be written; what stood at its path is untouched. what() is "path: cause".
struct WriteError : std::runtime_error {
  WriteError(const std::filesystem::path& path, const std::string& cause)
      : std::runtime_error(path.string() + ": " + cause) {}
};

}  // namespace degen
