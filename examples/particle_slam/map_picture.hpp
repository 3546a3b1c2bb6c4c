#pragma once

#include <degen/io/write_file.hpp>
#include <string>
#include <vector>

#include "grid_map.hpp"

// The map as a PNG, stored without compression so that the example needs no image library.

namespace slam {

inline std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U), static_cast<char>(value >> 8U),
          static_cast<char>(value)};
}

inline std::string png_chunk(const std::string& type, const std::string& data) {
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

/// Unseen cells are grey, empty ones white, walls black, and the path red. A pixel is a cell.
inline void write_map_picture(const std::string& file, const GridMap& map, const std::vector<Eigen::Vector3d>& path) {
  const Eigen::AlignedBox2d bounds = map.bounds().isEmpty() ? Eigen::AlignedBox2d(Eigen::Vector2d(0, 0)) : map.bounds();
  const int width = static_cast<int>(bounds.sizes().x() / GridMap::resolution) + 1;
  const int height = static_cast<int>(bounds.sizes().y() / GridMap::resolution) + 1;
  const Eigen::Vector2d corner = bounds.corner(Eigen::AlignedBox2d::TopLeft);
  std::string rows(static_cast<std::size_t>(width + 1) * height, '\0');  // Each starts with a byte for "no filter".
  const auto pixel = [&](int row, int column) -> char& {
    return rows[static_cast<std::size_t>(width + 1) * row + column + 1];
  };
  for (int k = 0; k < width * height; ++k) {
    const int row = k / width;
    const GridMap::Cell cell = map.at(corner + GridMap::resolution * Eigen::Vector2d(k % width, -row));
    pixel(row, k % width) = cell.visits == 0 ? '\0' : 5 * cell.hits > cell.visits ? '\2' : '\1';
  }
  for (const Eigen::Vector3d& pose : path) {
    const Eigen::Vector2d place = (pose.head<2>() - corner) / GridMap::resolution;
    if (bounds.contains(pose.head<2>())) pixel(static_cast<int>(-place.y()), static_cast<int>(place.x())) = '\3';
  }
  degen::write_file(file, [&](std::ostream& out) {
    out << "\x89PNG\r\n\x1A\n"
        << png_chunk("IHDR", big_endian(width) + big_endian(height) + std::string{8, 3, 0, 0, 0})
        << png_chunk("PLTE", "\xC8\xC8\xC8\xFF\xFF\xFF\x10\x10\x10\xE0\x20\x20") << png_chunk("IDAT", zlib_stored(rows))
        << png_chunk("IEND", "");
  });
}

}  // namespace slam
