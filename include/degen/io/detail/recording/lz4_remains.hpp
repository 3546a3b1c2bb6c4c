#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "degen/io/detail/recording/wire.hpp"

// lz4's own decoder gives nothing of a block that is cut short, and a bag's block can hold seconds of scans.

namespace degen::detail {

/// The compressed block that a frame ends within, or nothing.
inline std::string_view cut_lz4_block(std::string_view frame) try {
  constexpr std::uint32_t is_stored = 1U << 31U;
  Wire wire(frame);
  wire.take(4);
  const unsigned flags = wire.get<std::uint8_t>();
  wire.take(2 + (flags & 8U) + 4 * (flags & 1U));  // The rest of the descriptor, with a size and a dictionary.
  for (std::uint32_t size = 0; (size = wire.get<std::uint32_t>()) != 0;) {
    if ((size & ~is_stored) > wire.left()) return size < is_stored ? wire.take(wire.left()) : std::string_view();
    wire.take((size & ~is_stored) + (flags & 16U) / 4);  // With its checksum.
  }
  return {};
} catch (const Damage&) {
  return {};
}

/// Appends a block's sequences, each some literals and a copy of earlier output, for as long as they are whole.
inline void append_lz4_sequences(std::string_view block, std::uint64_t limit, std::string& out) try {
  Wire wire(block);
  const auto length = [&](std::uint64_t value) {
    for (bool goes_on = value == 15; goes_on;) {
      const auto more = wire.get<std::uint8_t>();
      value += more;
      goes_on = more == 255;
    }
    return value;
  };
  while (out.size() < limit) {
    const unsigned token = wire.get<std::uint8_t>();
    const std::uint64_t literals = length(token >> 4U);
    out += wire.take(std::min<std::uint64_t>({literals, wire.left(), limit - out.size()}));
    const std::size_t back = wire.get<std::uint16_t>();
    if (back == 0 || back > out.size()) return;
    for (std::uint64_t left = length(token & 15U) + 4; left > 0 && out.size() < limit; --left)
      out.push_back(out[out.size() - back]);
  }
} catch (const Damage&) {
  return;
}

}  // namespace degen::detail
