#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <locale>
#include <random>
#include <string>

#include "degen/io/errors.hpp"

namespace degen {

/// Calls write(stream) so that the file appears whole or not at all: it is written beside its place, then renamed.
/// Throws WriteError.
template <class Write>
void write_file(const std::filesystem::path& path, const Write& write) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status)) throw WriteError(path, "cannot write: it is a folder");
  // A pipe or a device cannot be replaced, and a link should lead to the new file.
  const bool in_place = fs::exists(status) && !fs::is_regular_file(status);
  fs::path target = fs::canonical(path, error);
  if (error || in_place) target = path;
  const fs::path draft =
      in_place ? path : target.parent_path() / (".degen-" + std::to_string(std::random_device()()) + ".part");
  try {
    errno = 0;
    std::ofstream stream(draft, std::ios::binary);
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
