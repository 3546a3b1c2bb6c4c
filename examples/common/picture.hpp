#pragma once

#include <cstdint>
#include <degen/io/write_png.hpp>
#include <string_view>

namespace cli {

/// A picture to draw on, in the colours of a palette.
class Picture {
 public:
  /// The palette has three bytes for each colour, and must outlive it. All starts in the first.
  Picture(int width, int height, std::string_view palette)
      : pixels_(degen::GreyImage::Zero(height, width)), palette_(palette) {}

  void set(int row, int column, int colour) {
    if (row >= 0 && row < pixels_.rows() && column >= 0 && column < pixels_.cols())
      pixels_(row, column) = static_cast<std::uint8_t>(colour);
  }

  void write(const std::filesystem::path& file) const { degen::write_png(file, pixels_, palette_); }

 private:
  degen::GreyImage pixels_;
  std::string_view palette_;
};

}  // namespace cli
