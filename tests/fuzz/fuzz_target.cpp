// The libFuzzer target for every parser. DEGEN_FUZZ_EXTENSION picks one; run.sh sets it.

#include <cstdint>
#include <cstdlib>

#include "parse_bytes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const char* extension = std::getenv("DEGEN_FUZZ_EXTENSION");
  testing::parse_bytes(std::string("input.") + (extension != nullptr ? extension : "pcd"), {data, data + size});
  return 0;
}
