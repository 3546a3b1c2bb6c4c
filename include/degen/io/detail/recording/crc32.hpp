#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace degen::detail {

/// zlib's CRC-32, sixteen bytes at a time: table k advances a byte over k more.
inline std::uint32_t crc32(std::string_view bytes) {
  constexpr std::size_t slices = 16;
  static constexpr auto tables = [] {
    std::array<std::array<std::uint32_t, 256>, slices> made{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
      std::uint32_t crc = byte;
      for (auto& table : made) {
        for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) * 0xEDB88320U);
        table[byte] = crc;
      }
    }
    return made;
  }();
  std::uint32_t crc = ~0U;
  for (; bytes.size() >= slices; bytes.remove_prefix(slices)) {
    std::uint32_t next = 0;
#pragma GCC unroll 16
    for (std::size_t k = 0; k < slices; ++k)
      next ^= tables[slices - 1 - k][(static_cast<std::uint8_t>(bytes[k]) ^ (k < 4 ? crc >> (8 * k) : 0)) & 0xFFU];
    crc = next;
  }
  for (const char byte : bytes) crc = (crc >> 8U) ^ tables[0][(crc ^ static_cast<std::uint8_t>(byte)) & 0xFFU];
  return ~crc;
}

}  // namespace degen::detail
