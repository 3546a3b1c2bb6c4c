#pragma once

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <memory>
#include <string>
#include <string_view>

#include "degen/io/detail/recording/lz4_remains.hpp"
#include "degen/io/detail/text.hpp"

namespace degen::detail {

/// Decompresses chunks. Its buffer grows with what really comes out, not with what a file claims.
class Decompressor {
 public:
  /// As much as can be had of `packed`, up to `limit` bytes: all of a sound chunk, and the start of a broken one. Valid
  /// until the next call.
  std::string_view unpack(std::string_view method, std::string_view packed, std::uint64_t limit) {
    check_claim(limit);
    if (method == "zstd") return unpack_zstd(packed, limit);
    if (method == "lz4") return unpack_lz4(packed, limit);
    if (method == "bz2") return unpack_bz2(packed, limit);
    throw Damage("a chunk is compressed as " + excerpt(method) + ", not as bz2, lz4 or zstd");
  }

 private:
  static constexpr std::size_t first_size = 1U << 16U;
  static constexpr int largest_window_log = 25;  ///< 32 MiB, which zstd keeps within up to its level 20.

  void grow(std::uint64_t limit) {
    buffer_.resize(std::min<std::uint64_t>(limit, std::max(2 * buffer_.size(), first_size)));
  }

  /// step(in, in_size, out, out_size) leaves in the two sizes what it used, and returns false at an error.
  template <class Step>
  std::string_view run(std::string_view packed, std::uint64_t limit, const Step& step) {
    std::size_t filled = 0;
    for (bool goes_on = true; goes_on && filled < limit;) {
      if (filled == buffer_.size()) grow(limit);
      std::size_t read = packed.size();
      std::size_t written = std::min<std::uint64_t>(buffer_.size(), limit) - filled;
      goes_on = step(packed.data(), read, buffer_.data() + filled, written) && read + written > 0;
      packed.remove_prefix(read);
      filled += written;
    }
    return {buffer_.data(), filled};
  }

  /// zstd's streaming decoder allocates whatever window a frame asks for, so it gets only the broken chunks.
  std::string_view unpack_zstd(std::string_view packed, std::uint64_t limit) {
    const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
    if (!context) throw std::bad_alloc();
    for (;; grow(limit)) {
      const std::size_t room = std::min<std::uint64_t>(buffer_.size(), limit);
      const std::size_t size = ZSTD_decompressDCtx(context.get(), buffer_.data(), room, packed.data(), packed.size());
      if (ZSTD_isError(size) == 0) return {buffer_.data(), size};
      if (ZSTD_getErrorCode(size) != ZSTD_error_dstSize_tooSmall || room == limit) break;
    }
    ZSTD_DCtx_reset(context.get(), ZSTD_reset_session_only);
    ZSTD_DCtx_setParameter(context.get(), ZSTD_d_windowLogMax, largest_window_log);
    return run(packed, limit, [&](const char* in, std::size_t& read, void* out, std::size_t& written) {
      ZSTD_inBuffer from{in, read, 0};
      ZSTD_outBuffer to{out, written, 0};
      const bool is_sound = ZSTD_isError(ZSTD_decompressStream(context.get(), &to, &from)) == 0;
      read = from.pos;
      written = to.pos;
      return is_sound;
    });
  }

  std::string_view unpack_lz4(std::string_view packed, std::uint64_t limit) {
    LZ4F_dctx* made = nullptr;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&made, LZ4F_VERSION)) != 0) throw std::bad_alloc();
    const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context(made,
                                                                                       LZ4F_freeDecompressionContext);
    const std::string_view whole =
        run(packed, limit, [&](const char* in, std::size_t& read, void* out, std::size_t& written) {
          return LZ4F_isError(LZ4F_decompress(context.get(), out, &written, in, &read, nullptr)) == 0;
        });
    const std::string_view rest = cut_lz4_block(packed);
    if (rest.empty()) return whole;
    buffer_.resize(whole.size());
    append_lz4_sequences(rest, limit, buffer_);
    return buffer_;
  }

  std::string_view unpack_bz2(std::string_view packed, std::uint64_t limit) {
    bz_stream stream{};
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
    const std::unique_ptr<bz_stream, decltype(&BZ2_bzDecompressEnd)> context(&stream, BZ2_bzDecompressEnd);
    return run(packed, limit, [&](const char* in, std::size_t& read, char* out, std::size_t& written) {
      stream.next_in = const_cast<char*>(in);
      stream.avail_in = static_cast<unsigned>(read);
      stream.next_out = out;
      stream.avail_out = static_cast<unsigned>(written);
      const int result = BZ2_bzDecompress(&stream);
      read -= stream.avail_in;
      written -= stream.avail_out;
      return result == BZ_OK;
    });
  }

  std::string buffer_;
};

}  // namespace degen::detail
