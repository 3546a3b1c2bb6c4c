#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "degen/core/scalar_type.hpp"

namespace degen::detail {

inline constexpr std::uint64_t max_message_bytes = 1U << 29U;  ///< A message, or a chunk before or after decompressing.

/// A recording, or one of its messages, is broken from here on.
struct Damage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void check_claim(std::uint64_t bytes) {
  if (bytes > max_message_bytes)
    throw Damage("a record claims " + std::to_string(bytes) + " bytes, over the limit of 512 MiB");
}

/// Reads numbers and strings from bytes: little-endian and packed, as in ROS 1 and MCAP, or as CDR.
class Wire {
 public:
  explicit Wire(std::string_view bytes) : bytes_(bytes) {}

  /// Four bytes give the encoding and the byte order. Numbers are aligned from there on.
  static Wire cdr(std::string_view bytes) {
    const std::string_view head = Wire(bytes).take(4);
    const int encoding = head[1] & ~1;
    if (head[0] != 0 || (encoding != 0 && encoding != 6 && encoding != 16))
      throw Damage("it is in neither plain CDR nor plain CDR2");
    Wire wire(bytes.substr(4));
    wire.swaps_ = ((head[1] & 1) == 0) != host_is_big_endian();
    wire.alignment_ = encoding == 0 ? 8 : 4;
    return wire;
  }

  [[nodiscard]] bool is_cdr() const { return alignment_ > 1; }
  [[nodiscard]] std::size_t left() const { return bytes_.size() - at_; }

  std::string_view take(std::uint64_t count) {
    if (count > left()) throw Damage("a record is shorter than its contents");
    at_ += count;
    return bytes_.substr(at_ - count, count);
  }

  template <class T>
  T get() {
    const std::size_t alignment = std::min(sizeof(T), alignment_);
    take((alignment - at_ % alignment) % alignment);
    char bytes[sizeof(T)] = {};
    take(sizeof(T)).copy(bytes, sizeof(T));
    if (swaps_) std::reverse(bytes, bytes + sizeof(T));
    return read_unaligned<T>(bytes);
  }

  /// The length of a list, which the rest must be able to hold.
  std::uint32_t length(std::size_t least_bytes_each) {
    const auto count = get<std::uint32_t>();
    if (count > left() / least_bytes_each) throw Damage("a list is longer than its record");
    return count;
  }

  /// The same for a list of structs, before which CDR2 puts its size.
  std::uint32_t length_of_structs(std::size_t least_bytes_each) {
    if (alignment_ == 4) get<std::uint32_t>();
    return length(least_bytes_each);
  }

  std::string_view bytes() { return take(length(1)); }

  std::string_view text() {
    const std::string_view whole = bytes();
    return whole.substr(0, whole.find('\0'));
  }

  /// Seconds, then nanoseconds.
  double time() {
    const double seconds = get<std::uint32_t>();
    return seconds + 1e-9 * get<std::uint32_t>();
  }

 private:
  std::string_view bytes_;
  std::size_t at_ = 0;
  std::size_t alignment_ = 1;
  bool swaps_ = host_is_big_endian();
};

}  // namespace degen::detail
