#pragma once

#include <zstd.h>

#include <filesystem>
#include <fstream>
#include <memory>
#include <random>
#include <string>

#include "degen/io/errors.hpp"

namespace degen::detail {

/// A file that zstd has compressed whole, unpacked into the temporary folder for as long as this lives: a recording is
/// read out of order, and more than once.
class UnpackedFile {
 public:
  explicit UnpackedFile(const std::filesystem::path& packed) {
    namespace fs = std::filesystem;
    std::error_code error;
    const fs::path folder = fs::temp_directory_path(error) / ("degen-" + std::to_string(std::random_device()()));
    if (error || !fs::create_directory(folder, error))
      throw ReadError(packed, "is compressed whole, and there is no temporary folder to unpack it in; set TMPDIR");
    folder_.reset(new fs::path(folder), [](const fs::path* made) {
      std::error_code ignored;
      fs::remove_all(*made, ignored);
      delete made;
    });
    fs::permissions(folder, fs::perms::owner_all, error);
    if (!unpack(packed))
      throw ReadError(packed, "is compressed whole, and " + folder.parent_path().string() +
                                  " has no room to unpack it; set TMPDIR, or use `zstd -d`");
  }

  [[nodiscard]] std::filesystem::path path() const { return *folder_ / "recording"; }

  /// Else it holds what could be had.
  [[nodiscard]] bool is_whole() const { return is_whole_; }

 private:
  bool unpack(const std::filesystem::path& packed) {
    const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
    if (!context) throw std::bad_alloc();
    std::ifstream in(packed, std::ios::binary);
    std::ofstream out(path(), std::ios::binary);
    std::string read(ZSTD_DStreamInSize(), 0);
    std::string written(ZSTD_DStreamOutSize(), 0);
    std::size_t awaited = 1;
    while (out && ZSTD_isError(awaited) == 0 &&
           in.read(read.data(), static_cast<std::streamsize>(read.size())).gcount() > 0) {
      ZSTD_inBuffer from{read.data(), static_cast<std::size_t>(in.gcount()), 0};
      for (bool is_full = false; (from.pos < from.size || (is_full && awaited > 0)) && ZSTD_isError(awaited) == 0;) {
        ZSTD_outBuffer to{written.data(), written.size(), 0};
        awaited = ZSTD_decompressStream(context.get(), &to, &from);
        out.write(written.data(), static_cast<std::streamsize>(to.pos));
        is_full = to.pos == to.size;
      }
    }
    is_whole_ = awaited == 0;
    return static_cast<bool>(out.flush());
  }

  std::shared_ptr<const std::filesystem::path> folder_;
  bool is_whole_ = false;
};

}  // namespace degen::detail
