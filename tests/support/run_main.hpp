#pragma once

#include "support/testing.hpp"

namespace testing {

/// Runs an example's main, without arguments.
inline int run_main(int (*program)()) { return program(); }
inline int run_main(int (*program)(int, char**)) { return program(1, nullptr); }

}  // namespace testing
