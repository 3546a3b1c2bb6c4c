#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace degen::detail {

/// Three bytes of LZF repeat at most 264.
inline constexpr std::size_t lzf_max_ratio = 88;

/// Unpacks LZF into `out`. False unless the data is sound and fills `out` exactly.
inline bool lzf_unpack(std::string_view in, std::string& out) {
  std::size_t read = 0;
  std::size_t written = 0;
  const auto next = [&]() -> std::size_t { return static_cast<unsigned char>(in[read++]); };
  while (read < in.size()) {
    const std::size_t control = next();
    const std::size_t kind = control >> 5U;
    if (kind == 0) {
      const std::size_t run = control + 1;
      if (run > in.size() - read || run > out.size() - written) return false;
      written += in.copy(&out[written], run, read);
      read += run;
      continue;
    }
    if (in.size() - read < (kind == 7 ? 2U : 1U)) return false;
    const std::size_t run = kind + 2 + (kind == 7 ? next() : 0);
    const std::size_t back = ((control & 31U) << 8U) + next() + 1;
    if (back > written || run > out.size() - written) return false;
    for (const std::size_t end = written + run; written < end; ++written) out[written] = out[written - back];
  }
  return written == out.size();
}

}  // namespace degen::detail
