#pragma once

#include <bzlib.h>
#include <lz4.h>
#include <lz4frame.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>

#include "degen/io/detail/recording/wire.hpp"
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
  static constexpr std::uint64_t largest_lz4_block = 4U << 20U;  ///< Bytes, by its frame format.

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
    // The frame's decoder gives nothing of a block that is cut short, and a bag's block can hold seconds of scans.
    const std::string_view block = cut_lz4_block(packed);
    if (block.empty()) return whole;
    const auto room = static_cast<int>(std::min(limit - whole.size(), largest_lz4_block));
    buffer_.resize(whole.size() + room);
    // A cut within a sequence's lengths is an error, so the block is shortened until it ends elsewhere.
    int written = -1;
    for (std::size_t dropped = 0; written < 0 && dropped < block.size(); dropped = 2 * dropped + 1) {
      written = LZ4_decompress_safe_partial(block.data(), buffer_.data() + whole.size(),
                                            static_cast<int>(block.size() - dropped), room, room);
    }
    return {buffer_.data(), whole.size() + std::max(written, 0)};
  }

  /// The compressed block that a frame ends within, or nothing.
  static std::string_view cut_lz4_block(std::string_view frame) try {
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
