#pragma once

#include <Eigen/Core>

#include "degen/core/language.hpp"

// A public header has two parts: declarations, and under DEGEN_DEFINITIONS what only their definitions need. With
// DEGEN_COMPILED, which the target degen::compiled sets, the second part is left to the files in src/.
// Much in `detail` is a `template <class = void>` for one reason: a file that does not use it then skips compiling it.
#if !defined(DEGEN_COMPILED)
#define DEGEN_DEFINITIONS
#define DEGEN_INLINE inline
#else
#define DEGEN_INLINE
#endif

#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
#error "degen needs Eigen's column-major default: drop EIGEN_DEFAULT_TO_ROW_MAJOR, and give your own types RowMajor"
#endif

// Files that align Eigen's types differently, as with and without -march=native, crash on each other's copies of an
// inline function. So each alignment's copy of the function below defines one and the same symbol, and two of them do
// not link.
#if defined(__ELF__) && defined(__GNUC__)
#define DEGEN_DETAIL_DEFINE_SYMBOL(name) __asm__ volatile(".globl " name "\n.hidden " name "\n" name ":")
#else
#define DEGEN_DETAIL_DEFINE_SYMBOL(name)
#endif

namespace degen::detail {

template <int Fixed = EIGEN_MAX_STATIC_ALIGN_BYTES, int Heap = EIGEN_DEFAULT_ALIGN_BYTES>
[[gnu::noinline]] void require_one_alignment() {
  DEGEN_DETAIL_DEFINE_SYMBOL("degen_needs_the_same_march_flags_and_Eigen_alignment_in_all_files");
}

#ifdef DEGEN_COMPILED
/// Such a file holds no engine that would call it.
[[gnu::used]] static const auto alignment_of_this_file = &require_one_alignment<>;
#endif

}  // namespace degen::detail
