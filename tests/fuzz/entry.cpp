// What libFuzzer calls. tests/fuzz/run names the target and a scratch folder in the environment.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  static const auto& target = slpforge::testing::fuzz_targets().at(std::getenv("FUZZ_TARGET"));
  static const std::filesystem::path scratch = std::getenv("FUZZ_SCRATCH");
  target({reinterpret_cast<const char*>(bytes), size}, scratch);
  return 0;
}
