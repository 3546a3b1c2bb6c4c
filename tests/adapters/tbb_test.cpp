#include <degen/adapters/tbb.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("TBB does each piece of work once, and passes an exception on", "[tbb]") {
  for (const int threads : {0, 1, 64}) {
    std::vector<int> calls(1000);
    degen::tbb_for_each(threads)(calls.size(), [&](std::size_t i) { ++calls[i]; });
    CHECK(calls == std::vector<int>(1000, 1));
    const auto fails = [](std::size_t i) { degen::detail::require(i != 700, "the 700th"); };
    CHECK(refusal_of([&] { degen::tbb_for_each(threads)(1000, fails); }) == "the 700th");
  }
}

}  // namespace testing
