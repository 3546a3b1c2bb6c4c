#pragma once

#include <cstddef>
#include <functional>

namespace degen {

/// Calls work(i) once for each i below `count`, in any order and on any threads, and returns when all are done. The
/// library starts no threads, so this is where a program brings in its own, or shows progress.
using ForEach = std::function<void(std::size_t count, const std::function<void(std::size_t)>& work)>;

namespace detail {

/// One after another, if there is no ForEach.
inline void run_all(const ForEach& for_each, std::size_t count, const std::function<void(std::size_t)>& work) {
  if (for_each) return for_each(count, work);
  for (std::size_t i = 0; i < count; ++i) work(i);
}

}  // namespace detail
}  // namespace degen
