// The libFuzzer target for every parser. DEGEN_FUZZ_EXTENSION picks one; run.sh sets it.

#include <cstdint>
#include <cstdlib>

#include "parse_bytes.hpp"
#include "parse_recording.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const char* chosen = std::getenv("DEGEN_FUZZ_EXTENSION");
  const std::string extension = chosen != nullptr ? chosen : "pcd";
  if (degen::is_recording("input." + extension)) {
    testing::parse_recording(extension, {data, data + size});
  } else {
    testing::parse_bytes("input." + extension, {data, data + size});
  }
  return 0;
}
