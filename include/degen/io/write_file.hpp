#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <locale>
#include <optional>
#include <random>
#include <string>

#include "degen/io/errors.hpp"

namespace degen {
namespace detail {

/// Where a path's links lead, whether or not a file is there. Nothing for an open descriptor, as /dev/stdout is.
inline std::optional<std::filesystem::path> destination_of(std::filesystem::path path) {
  constexpr int most_links = 40;  // As the system allows.
  std::error_code error;
  for (int links = 0; std::filesystem::is_symlink(path, error); ++links) {
    const std::filesystem::path folder =
        std::filesystem::canonical(std::filesystem::absolute(path).parent_path(), error);
    if (links == most_links || folder.string().rfind("/proc/", 0) == 0) return std::nullopt;
    path = folder / std::filesystem::read_symlink(path, error);
  }
  return path;
}

}  // namespace detail

/// Calls write(stream) so that the file appears whole or not at all: it is written beside its place, then renamed.
/// Throws WriteError.
template <class Write>
void write_file(const std::filesystem::path& path, const Write& write) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status)) throw WriteError(path, "cannot write: it is a folder");
  // A pipe, a device or a descriptor cannot be replaced, and a link should lead to the new file.
  const std::optional<fs::path> destination = detail::destination_of(path);
  const bool in_place = !destination || (fs::exists(status) && !fs::is_regular_file(status));
  const fs::path target = destination.value_or(path);
  const fs::path draft =
      in_place ? path : target.parent_path() / (".degen-" + std::to_string(std::random_device()()) + ".part");
  try {
    errno = 0;
    std::ofstream stream(draft, std::ios::binary | (destination ? std::ios::trunc : std::ios::app));
    stream.imbue(std::locale::classic());
    if (stream) write(stream);
    if (stream) stream.close();
    if (!stream) throw WriteError(path, "cannot write: " + std::generic_category().message(errno != 0 ? errno : EIO));
    if (in_place) return;
    if (fs::exists(status)) fs::permissions(draft, status.permissions(), error);
    fs::rename(draft, target, error);
    if (error) throw WriteError(path, "cannot write: " + error.message());
  } catch (...) {
    if (!in_place) fs::remove(draft, error);
    throw;
  }
}

}  // namespace degen
