#pragma once

// nanoflann, also where exceptions are switched off.

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#include <nanoflann.hpp>
#else

// All that any of its releases includes comes first, so that the macro below meets nanoflann's own text alone.
#include <algorithm>
#include <array>
#include <atomic>
#include <cassert>
#include <chrono>
#include <cmath>
#include <functional>
#include <future>
#include <istream>
#include <limits>
#include <stack>
#include <unordered_set>
#include <vector>

#include "degen/core/types.hpp"

namespace degen::detail {

struct Abort {
  void operator<<(const std::exception& error) const { require(false, error.what()); }
};

}  // namespace degen::detail

#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wkeyword-macro"
#endif
#define throw ::degen::detail::Abort() <<
#include <nanoflann.hpp>
#undef throw
#ifdef __clang__
#pragma clang diagnostic pop
#endif

#endif
