#pragma once

#include <png.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "degen/core/camera.hpp"
#include "degen/io/detail/input.hpp"

// The picture of a ROS map, as map_server sees it: the samples as they are stored, and a colour as their mean.

namespace degen::detail {

struct MapPicture {
  GreyImage grey;
  GreyImage alpha = {};  ///< Empty where the file has none.
};

/// The next number of a PGM file's header, or of its pixels as text.
inline std::uint64_t next_pgm_number(Input& input) {
  std::string word;
  for (bool in_comment = false; !input.peek(1).empty() && word.size() < 20;) {
    const char c = *input.take(1);
    in_comment = c == '#' || (in_comment && c != '\n' && c != '\r');
    if (!in_comment && !is_blank(c)) word += c;
    if (!in_comment && is_blank(c) && !word.empty()) break;
  }
  std::uint64_t number = 0;
  if (!parse_count(word, number))
    input.fail(word.empty() ? "ends early" : "has " + excerpt(word) + " in place of a number");
  return number;
}

inline GreyImage parse_pgm(Input& input) {
  const bool is_text = input.peek(2) == "P2";
  input.skip(2);
  const std::uint64_t width = next_pgm_number(input);
  const std::uint64_t height = next_pgm_number(input);
  const std::uint64_t white = next_pgm_number(input);
  constexpr std::uint64_t widest = 1'000'000;
  if (width > widest || height > widest || white == 0 || white > 65535)
    input.fail("has a senseless size or range of greys");
  const std::size_t bytes = is_text || white < 256 ? 1 : 2;
  input.expect(width * height, bytes, "pixels");
  GreyImage image(height, width);
  for (Eigen::Index i = 0; i < image.size(); ++i) {
    std::uint64_t value = is_text ? next_pgm_number(input) : 0;
    for (std::size_t k = 0; k < bytes && !is_text; ++k)
      value = 256 * value + static_cast<unsigned char>(*input.take(1));
    image.data()[i] = static_cast<std::uint8_t>((255 * std::min(value, white) + white / 2) / white);
  }
  return image;
}

/// libpng's simplified interface would convert gamma, which shifts the greys that a map's thresholds go by.
class PngDecoder {
 public:
  explicit PngDecoder(Input& input) : input_(input), unread_(input.peek(input.remaining())) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, [](png_structp png, png_bytep to, std::size_t count) {
      std::string_view& unread = static_cast<PngDecoder*>(png_get_io_ptr(png))->unread_;
      if (count > unread.size()) png_error(png, "the file is cut short");
      unread.remove_prefix(unread.copy(reinterpret_cast<char*>(to), count));
    });
  }

  PngDecoder(const PngDecoder&) = delete;
  PngDecoder& operator=(const PngDecoder&) = delete;
  ~PngDecoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  MapPicture decode() {
    constexpr std::uint64_t best_ratio = 1032;  // Of deflate.
    attempt([&] { png_read_info(png_, info_); });
    const std::size_t width = png_get_image_width(png_, info_);
    const std::size_t height = png_get_image_height(png_, info_);
    input_.check_limit(width * height, "pixels");
    if (height * png_get_rowbytes(png_, info_) > best_ratio * input_.remaining())
      input_.fail("truncated: the header promises " + std::to_string(width * height) + " pixels");
    attempt([&] {
      png_set_expand(png_);
      png_set_scale_16(png_);
      png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    const int channels = png_get_channels(png_, info_);
    GreyImage samples(height * width, channels);
    std::vector<png_bytep> rows(height);
    for (std::size_t row = 0; row < height; ++row) rows[row] = samples.data() + row * width * channels;
    attempt([&] { png_read_image(png_, rows.data()); });

    const int colours = channels < 3 ? 1 : 3;
    MapPicture picture{GreyImage(height, width), channels > colours ? GreyImage(height, width) : GreyImage()};
    for (Eigen::Index i = 0; i < samples.rows(); ++i) {
      const int sum = samples.row(i).head(colours).cast<int>().sum();
      picture.grey.data()[i] = static_cast<std::uint8_t>((sum + colours / 2) / colours);
      if (channels > colours) picture.alpha.data()[i] = samples(i, colours);
    }
    return picture;
  }

 private:
  /// libpng leaves by longjmp, so `calls` must hold nothing that has a destructor.
  template <class Calls>
  void attempt(const Calls& calls) {
    if (setjmp(png_jmpbuf(png_)) != 0) input_.fail("is a broken PNG file: " + error_);
    calls();
  }

  static void keep_error(png_structp png, png_const_charp message) {
    *static_cast<std::string*>(png_get_error_ptr(png)) = message;
    png_longjmp(png, 1);
  }

  static void ignore_warning(png_structp /*png*/, png_const_charp /*message*/) {}

  const Input& input_;
  std::string_view unread_;
  std::string error_;
  png_structp png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, &error_, keep_error, ignore_warning);
  png_infop info_ = png_create_info_struct(png_);
};

inline MapPicture parse_map_picture(Input& input) {
  if (input.peek(4) == "\x89PNG") return PngDecoder(input).decode();
  if (input.peek(2) != "P2" && input.peek(2) != "P5") input.fail("is no PGM or PNG picture; convert it to one");
  return {parse_pgm(input)};
}

}  // namespace degen::detail
