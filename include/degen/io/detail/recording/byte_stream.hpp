#pragma once

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <string>
#include <string_view>

#include "degen/io/detail/recording/wire.hpp"
#include "degen/io/errors.hpp"

namespace degen::detail {

/// A file, or a decompressed chunk, read a record at a time. Views last until the next call.
class ByteStream {
 public:
  ByteStream(std::istream& file, std::uint64_t size) : file_(file.rdbuf()), size_(size) { seek(0); }
  explicit ByteStream(std::string_view memory) : memory_(memory), size_(memory.size()) {}

  [[nodiscard]] bool is_file() const { return file_ != nullptr; }
  [[nodiscard]] std::uint64_t position() const { return at_; }
  [[nodiscard]] std::uint64_t left() const { return size_ - at_; }

  std::string_view take(std::uint64_t count) {
    need(count);
    check_claim(count);
    at_ += count;
    if (!is_file()) return memory_.substr(at_ - count, count);
    if (buffer_.size() < count) buffer_.resize(count);
    const auto wanted = static_cast<std::streamsize>(count);
    if (file_->sgetn(buffer_.data(), wanted) != wanted) throw Damage("reading failed part of the way");
    return {buffer_.data(), count};
  }

  template <class T>
  T get() {
    return Wire(take(sizeof(T))).get<T>();
  }

  void skip(std::uint64_t count) {
    need(count);
    count < least_seek ? void(take(count)) : seek(at_ + count);
  }

  void seek(std::uint64_t position) {
    if (position > size_) throw Damage("it is cut short");
    at_ = position;
    if (is_file()) file_->pubseekpos(static_cast<std::streamoff>(position), std::ios::in);
  }

 private:
  static constexpr std::uint64_t least_seek = 1U << 14U;  ///< Bytes. A seek throws the file's buffer away.

  void need(std::uint64_t count) const {
    if (count > left()) throw Damage("it is cut short");
  }

  std::streambuf* file_ = nullptr;
  std::string_view memory_;
  std::uint64_t size_;
  std::uint64_t at_ = 0;
  std::string buffer_;
};

struct OpenFile {
  explicit OpenFile(const std::filesystem::path& path)
      : file(path, std::ios::binary | std::ios::ate), stream(file, size_of(path)) {}

  std::ifstream file;
  ByteStream stream;

 private:
  std::uint64_t size_of(const std::filesystem::path& path) {
    if (!file) throw ReadError(path, "cannot be opened again");
    return static_cast<std::uint64_t>(file.tellg());
  }
};

}  // namespace degen::detail
