#pragma once

#include <cstdint>
#include <degen/io/write_file.hpp>
#include <string>

// Pictures with a palette, stored without compression so that the examples need no image library.

namespace png {

inline std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U), static_cast<char>(value >> 8U),
          static_cast<char>(value)};
}

inline std::string chunk(const std::string& type, const std::string& data) {
  std::uint32_t crc = ~0U;
  for (const char byte : type + data) {
    crc ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ (crc % 2 * 0xEDB88320U);
  }
  return big_endian(data.size()) + type + data + big_endian(~crc);
}

inline std::string zlib_stored(const std::string& bytes) {
  std::string stream = "\x78\x01";
  for (std::size_t at = 0; at < bytes.size(); at += 65535) {
    const std::size_t size = std::min<std::size_t>(65535, bytes.size() - at);
    stream += {static_cast<char>(at + size == bytes.size()), static_cast<char>(size), static_cast<char>(size >> 8U),
               static_cast<char>(~size), static_cast<char>(~size >> 8U)};
    stream.append(bytes, at, size);
  }
  std::uint32_t low = 1;
  std::uint32_t high = 0;
  for (const char byte : bytes) {
    low = (low + static_cast<unsigned char>(byte)) % 65521;
    high = (high + low) % 65521;
  }
  return stream + big_endian(high << 16U | low);
}

class Picture {
 public:
  /// The palette has three bytes for each colour. All starts in the first.
  Picture(int width, int height, std::string palette)
      : width_(width),
        height_(height),
        palette_(std::move(palette)),
        rows_(static_cast<std::size_t>(width + 1) * height, '\0') {}

  void set(int row, int column, int colour) {
    if (row >= 0 && row < height_ && column >= 0 && column < width_)
      rows_[static_cast<std::size_t>(width_ + 1) * row + column + 1] = static_cast<char>(colour);
  }

  void write(const std::filesystem::path& file) const {
    degen::write_file(file, [&](std::ostream& out) {
      out << "\x89PNG\r\n\x1A\n"
          << chunk("IHDR", big_endian(width_) + big_endian(height_) + std::string{8, 3, 0, 0, 0})
          << chunk("PLTE", palette_) << chunk("IDAT", zlib_stored(rows_)) << chunk("IEND", "");
    });
  }

 private:
  int width_;
  int height_;
  std::string palette_;
  std::string rows_;  ///< Each starts with a byte for "no filter".
};

}  // namespace png
