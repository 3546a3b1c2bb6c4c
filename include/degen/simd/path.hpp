#pragma once

#include <cstdint>
#include <ostream>

#if defined(__GNUC__) && defined(__x86_64__)
#define DEGEN_DETAIL_X86
#elif defined(__GNUC__) && defined(__aarch64__)
#define DEGEN_DETAIL_NEON
#endif

namespace degen {

/// The instruction set that the kernels run on. It is chosen at run time, so no compiler flag is needed.
enum class SimdPath : std::uint8_t { scalar, sse2, neon, avx2, avx512 };

inline const char* to_string(SimdPath path) {
  constexpr const char* names[] = {"scalar", "sse2", "neon", "avx2", "avx512"};
  return names[static_cast<int>(path)];
}

inline std::ostream& operator<<(std::ostream& out, SimdPath path) { return out << to_string(path); }

/// Whether this processor can run a path. Asking a function for one that it cannot run throws std::invalid_argument.
inline bool is_supported(SimdPath path) {
#if defined(DEGEN_DETAIL_X86)
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (path == SimdPath::avx512) return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  if (path == SimdPath::avx2) return avx2;
  if (path == SimdPath::sse2) return true;
#elif defined(DEGEN_DETAIL_NEON)
  if (path == SimdPath::neon) return true;
#endif
  return path == SimdPath::scalar;
}

/// The widest path of this processor: the one that runs unless the caller names another.
inline SimdPath best_simd_path() {
  for (const SimdPath path : {SimdPath::avx512, SimdPath::avx2, SimdPath::neon, SimdPath::sse2}) {
    if (is_supported(path)) return path;
  }
  return SimdPath::scalar;
}

}  // namespace degen
