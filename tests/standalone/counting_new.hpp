#pragma once

namespace testing {

/// How often this thread has called operator new.
long allocations();

}  // namespace testing
