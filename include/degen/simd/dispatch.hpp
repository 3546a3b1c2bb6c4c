#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

#include "degen/core/types.hpp"
#include "degen/simd/detail/kernel_data.hpp"
#include "degen/simd/path.hpp"

// The kernels are written once, in kernels/, and compiled here once for each instruction set. Including them under a
// target pragma, rather than inlining one template, gives their helpers that target too: without it GCC splits wide
// comparisons into scalars, and Clang refuses to pass wide vectors. They use no Eigen type, so Eigen's alignment and
// the host's ABI stay as they are.

namespace degen::detail {

namespace scalar {
inline constexpr std::size_t register_bytes = 0;
#include "degen/simd/kernels/all.inl"
}  // namespace scalar

#if defined(DEGEN_DETAIL_X86) || defined(DEGEN_DETAIL_NEON)
namespace baseline {
inline constexpr std::size_t register_bytes = 16;
#include "degen/simd/kernels/all.inl"
}  // namespace baseline
#endif

#ifdef DEGEN_DETAIL_X86

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
namespace avx2 {
inline constexpr std::size_t register_bytes = 32;
#include "degen/simd/kernels/all.inl"
}  // namespace avx2
#ifdef __clang__
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx2,fma,avx512f,avx512dq"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq")
#endif
namespace avx512 {
inline constexpr std::size_t register_bytes = 64;
#include "degen/simd/kernels/all.inl"
}  // namespace avx512
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

#endif

inline void require_supported(SimdPath path) {
  require(is_supported(path), "degen: this processor cannot run the SIMD path that was asked for");
}

/// Calls run(tag). A kernel called with that tag is found, by argument-dependent lookup, in the path's namespace.
template <class Run>
void dispatch([[maybe_unused]] SimdPath path, const Run& run) {
#ifdef DEGEN_DETAIL_X86
  if (path == SimdPath::avx512) return run(avx512::Tag{});
  if (path == SimdPath::avx2) return run(avx2::Tag{});
#endif
#if defined(DEGEN_DETAIL_X86) || defined(DEGEN_DETAIL_NEON)
  if (path != SimdPath::scalar) return run(baseline::Tag{});
#endif
  run(scalar::Tag{});
}

}  // namespace degen::detail
