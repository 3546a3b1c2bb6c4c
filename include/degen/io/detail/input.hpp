#pragma once

#include <iconv.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "degen/io/detail/text.hpp"
#include "degen/io/errors.hpp"

namespace degen::detail {

inline constexpr std::uint64_t max_rows = 250'000'000;      ///< Points or poses in a file.
inline constexpr std::size_t max_record_bytes = 1U << 20U;  ///< A line of text, or one point's record.
inline constexpr std::size_t max_header_lines = 10'000;

/// A stream of known size, read through a small buffer as lines or as bytes. Its errors name the file.
class Input {
 public:
  Input(std::istream& stream, std::uint64_t size, std::filesystem::path path)
      : stream_(stream), unread_(size), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& cause) const { throw ReadError(path_, cause); }
  [[noreturn]] void fail_at_line(const std::string& cause) const {
    fail("line " + std::to_string(line_number_) + ": " + cause);
  }

  void warn(const std::string& cause) { warnings_.push_back(path_.string() + ": " + cause); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }
  /// Whether the file ends within the latest line.
  [[nodiscard]] bool is_line_open() const { return is_line_open_; }
  [[nodiscard]] std::uint64_t remaining() const { return unread_ + (end_ - at_); }

  /// Up to `count` bytes, which stay unread. Like every view from here, it lasts until the next call.
  std::string_view peek(std::size_t count) {
    while (end_ - at_ < count && unread_ > 0) refill(count - (end_ - at_));
    return std::string_view(buffer_.data(), end_).substr(at_, count);
  }

  const char* take(std::size_t count) {
    if (count > remaining() || peek(count).size() < count) fail("truncated: the file ends in the middle of its data");
    at_ += count;
    return buffer_.data() + at_ - count;
  }

  void skip(std::uint64_t count) {
    for (; count > chunk; count -= chunk) take(chunk);
    take(count);
  }

  /// Refuses a header that promises more than the file can hold, before anything is allocated for it.
  void expect(std::uint64_t rows, std::uint64_t least_bytes_each, const char* noun, std::uint64_t slack = 0) const {
    if (least_bytes_each > 0 && rows > (remaining() + slack) / least_bytes_each) {
      fail("truncated: the header promises " + std::to_string(rows) + " " + noun + ", but only " +
           std::to_string(remaining()) + " bytes follow");
    }
    check_limit(rows, noun);
  }

  void check_limit(std::uint64_t rows, const char* noun) const {
    if (rows > max_rows) fail(std::string("holds more than the limit of ") + std::to_string(max_rows) + " " + noun);
  }

  /// For a text file: takes its byte-order mark, and gives UTF-8 from here on.
  void begin_text() {
    if (peek(3) == "\xEF\xBB\xBF") return skip(3);
    if (peek(2) != "\xFF\xFE" && peek(2) != "\xFE\xFF") return;
    std::string wide(peek(remaining()));
    buffer_.resize(wide.size() / 2 * 3);
    char* from = wide.data();
    char* to = buffer_.data();
    std::size_t unread = wide.size();
    std::size_t room = buffer_.size();
    const std::unique_ptr<std::remove_pointer_t<iconv_t>, decltype(&iconv_close)> utf16(iconv_open("UTF-8", "UTF-16"),
                                                                                        iconv_close);
    iconv(utf16.get(), &from, &unread, &to, &room);
    if (unread > 0) fail("starts as UTF-16, but cannot be decoded as that; save it as UTF-8");
    end_ = buffer_.size() - room;
    at_ = 0;
  }

  /// The next line, ended by LF, CRLF or CR. False at the end of the file.
  bool next_line(std::string_view& line) {
    if (peek(1).empty()) return false;
    ++line_number_;
    std::size_t length = 0;
    for (std::size_t window = 256;; window *= 2) {
      const std::string_view ahead = peek(window);
      while (length < ahead.size() && ahead[length] != '\n' && ahead[length] != '\r') ++length;
      if (length > max_record_bytes) fail_at_line("longer than the limit of 1 MiB; is this a text file?");
      if (length < window) break;
    }
    const std::string_view whole = peek(length + 2);
    line = whole.substr(0, length);
    if (line_number_ == 1 && line.find('\0') != line.npos)
      fail("holds binary data, or UTF-16 without its byte-order mark; text must be UTF-8");
    is_line_open_ = whole.size() == length;
    at_ += std::min(whole.size(), length + (whole.substr(length) == "\r\n" ? 2 : 1));
    return true;
  }

  /// The words of the next line that has any.
  bool next_words(std::vector<std::string_view>& words) {
    for (std::string_view line; next_line(line);) {
      split_words(line, words);
      if (!words.empty()) return true;
    }
    return false;
  }

  [[nodiscard]] double number(std::string_view word) const {
    double value = 0;
    if (!parse_number(word, value)) fail_at_line(excerpt(word) + " is not a number");
    return value;
  }

  [[nodiscard]] std::uint64_t count(std::string_view word) const {
    std::uint64_t value = 0;
    if (!parse_count(word, value)) fail_at_line(excerpt(word) + " is not a count");
    return value;
  }

 private:
  static constexpr std::size_t chunk = 1U << 16U;

  void refill(std::size_t wanted) {
    const std::size_t kept = end_ - at_;
    std::memmove(buffer_.data(), buffer_.data() + at_, kept);
    at_ = 0;
    const auto count = static_cast<std::size_t>(std::min<std::uint64_t>(unread_, (wanted + chunk - 1) / chunk * chunk));
    end_ = kept + count;
    if (buffer_.size() < end_) buffer_.resize(end_);
    if (!stream_.read(&buffer_[kept], static_cast<std::streamsize>(count))) fail("reading failed part of the way");
    unread_ -= count;
  }

  std::istream& stream_;
  std::uint64_t unread_;
  std::filesystem::path path_;
  std::string buffer_;
  std::size_t at_ = 0;
  std::size_t end_ = 0;  ///< Of what has been read. The buffer keeps its size, since growing it would fill it.
  std::uint64_t line_number_ = 0;
  bool is_line_open_ = false;
  std::vector<std::string> warnings_;
};

/// Opens a file and returns parse(input).
template <class Parse>
auto read_file(const std::filesystem::path& path, const Parse& parse) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error) throw ReadError(path, "cannot open: " + error.message());
  if (std::filesystem::is_directory(status)) throw ReadError(path, "is a folder, not a file");
  if (!std::filesystem::is_regular_file(status)) throw ReadError(path, "is not a regular file");
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw ReadError(path, "cannot open: " + std::generic_category().message(errno));
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error || size == 0) throw ReadError(path, "the file is empty");
  try {
    Input input(stream, size, path);
    return parse(input);
  } catch (const std::bad_alloc&) {
    throw ReadError(path, "not enough memory to hold its contents");
  }
}

}  // namespace degen::detail
