#pragma once

#include <png.h>

#include <filesystem>
#include <string>
#include <string_view>

#include "degen/core/camera.hpp"
#include "degen/io/write_file.hpp"

// Link with -lpng.

namespace degen {

/// Writes greys, whole or not at all; or with a `palette`, of red, green and blue bytes for each colour, their numbers.
/// Throws WriteError.
inline void write_png(const std::filesystem::path& path, const GreyImage& pixels, std::string_view palette = {}) {
  png_image header{};
  header.version = PNG_IMAGE_VERSION;
  header.width = static_cast<png_uint_32>(pixels.cols());
  header.height = static_cast<png_uint_32>(pixels.rows());
  header.format = palette.empty() ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB_COLORMAP;
  header.colormap_entries = static_cast<png_uint_32>(palette.size() / 3);
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(header);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&header, bytes.data(), &size, 0, pixels.data(), 0, palette.data()) == 0)
    throw WriteError(path, std::string("cannot write: ") + header.message);
  write_file(path, [&](std::ostream& out) { out.write(bytes.data(), static_cast<std::streamsize>(size)); });
}

}  // namespace degen
